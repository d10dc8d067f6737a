"""Finds where the carpet ends. Nothing that matters stands beyond it."""

from array import array

from pitchdog.core.native import const, micropython, ptr16
from pitchdog.vision.pixel_loops import carpet_top
from pitchdog.vision.scanlines import ScanLines
from pitchdog.vision.scene import COLUMNS, Scene

_SPAN = const(264)
_COLUMNS = const(33)


@micropython.viper
def _find_tops(columns, firsts: ptr16, ends: ptr16, sky: int, tops: ptr16):
    for column in range(_COLUMNS):
        first = firsts[column] if firsts[column] > sky else sky
        tops[column] = int(carpet_top(columns[column], first, ends[column])) if first < ends[column] else _SPAN


@micropython.viper
def _hull(tops: ptr16, edge: ptr16, corners: ptr16):
    """The convex outline over the tops: the carpet is convex, and what stands on it only cuts notches."""
    count = 0
    for column in range(_COLUMNS):
        top = tops[column]
        # One column alone that reaches far up has met something green in the background.
        before = tops[column - 1] if column > 0 else _SPAN
        after = tops[column + 1] if column < _COLUMNS - 1 else _SPAN
        neighbour = before if before < after else after
        if top < neighbour - 6:
            top = neighbour - 6 if neighbour < _SPAN else _SPAN
        edge[column] = top
        if top < _SPAN:
            while count >= 2:
                first = corners[count - 2]
                last = corners[count - 1]
                if (edge[last] - edge[first]) * (column - first) < (top - edge[first]) * (last - first):
                    break
                count -= 1
            corners[count] = column
            count += 1
    for index in range(1, count):
        first = corners[index - 1]
        last = corners[index]
        for column in range(first + 1, last):
            edge[column] = edge[first] + (edge[last] - edge[first]) * (column - first) // (last - first)
    if count:
        for column in range(corners[0]):
            edge[column] = edge[corners[0]]
        for column in range(corners[count - 1] + 1, _COLUMNS):
            edge[column] = edge[corners[count - 1]]


class FieldEdge:
    def __init__(self) -> None:
        self.tops = array("H", [0] * COLUMNS)  # where each column's own carpet begins
        self._corners = array("H", [0] * COLUMNS)

    def find(self, scene: Scene, lines: ScanLines) -> None:
        """Sets `scene.edge`."""
        _find_tops(lines.columns, lines.firsts, lines.ends, lines.sky_limit(scene), self.tops)
        _hull(self.tops, scene.edge, self._corners)
