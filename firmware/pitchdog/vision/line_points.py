"""Finds points on the field lines: bright stretches with carpet on both sides, along the scan lines.

Brightness decides and not the class, since a line that crosses the view at 2 m is a fifth of a pixel thick.
"""

from array import array

from pitchdog.core.native import const, micropython, ptr8, ptr16
from pitchdog.vision.pixel_loops import next_rise
from pitchdog.vision.scanlines import ROW_SPACING, ROWS, ScanLines
from pitchdog.vision.scene import Scene, extremes

CAPACITY = const(128)
FIELDS = const(4)  # of a point: across and down in quarter pixels, its width in pixels, and the line that has it
FREE = const(0)
_GREEN = const(1)
_WHITE = const(2)
_SPAN = const(264)
_COLUMNS = const(33)
_COLUMN_SPACING = const(8)
_LEAST_RISE = const(8)
_MOST_RISES = const(10)  # on one scan line; more is noise
_WIDEST = const(44)


@micropython.viper
def _scan(line: object, step: int, end: int, place: int, axis: int, edge: ptr16, points: ptr16, count: int) -> int:
    """Appends the points on one scan line, which lies at `place` and runs down (axis 1) or across (axis 0)."""
    samples = ptr8(line)
    step += 3
    for _ in range(_MOST_RISES):
        step = int(next_rise(line, step, end - 2))
        if step >= end - 2 or count == CAPACITY:
            break
        ground = samples[_SPAN + step - 2]
        rise = _LEAST_RISE + (ground >> 5)
        first = step
        weight = moment = white = colored = 0
        while step < end - 2 and step - first < _WIDEST and samples[_SPAN + step] - ground >= rise >> 1:
            weight += samples[_SPAN + step] - ground
            moment += (samples[_SPAN + step] - ground) * (step - first)
            if samples[step] & _WHITE:
                white += 1
            elif samples[step] > _GREEN:
                colored += 1
            step += 1
        width = step - first
        after = samples[_SPAN + step + 1]
        # Brighter than the carpet on both sides, and white if it is wide enough to have a colour.
        # More samples of the carpet than found the rise, since noise alone makes one every few dozen pixels.
        around = after + samples[_SPAN + step] + samples[_SPAN + first - 1] + samples[_SPAN + first - 3] - 4 * ground
        contrast = 4 * weight - around * width
        if samples[step + 1] & _GREEN and after - ground < 2 * rise and contrast >= 4 * rise + 2 * rise * (width - 1):
            if 2 * white >= width - 3 and 2 * colored <= width:
                along = 4 * first + 4 * moment // weight + 2
                across = 4 * place + 2 if axis else along
                down = along if axis else 4 * place + 2
                if down >> 2 > edge[across >> 5]:
                    points[FIELDS * count] = across
                    points[FIELDS * count + 1] = down
                    points[FIELDS * count + 2] = width
                    points[FIELDS * count + 3] = FREE
                    count += 1
        step += 1
    return count


@micropython.viper
def _scan_columns(columns, firsts: ptr16, ends: ptr16, edge: object, points: object) -> int:
    tops = ptr16(edge)
    count = 0
    for column in range(_COLUMNS):
        first = firsts[column] if firsts[column] >= tops[column] else tops[column] - 1
        if first < ends[column]:
            place = column * _COLUMN_SPACING + _COLUMN_SPACING // 2
            count = int(_scan(columns[column], first, ends[column], place, 1, edge, points, count))
    return count


class LinePoints:
    def __init__(self) -> None:
        self.points = array("H", [0] * (FIELDS * CAPACITY))
        self.count = 0

    def scan_columns(self, scene: Scene, lines: ScanLines) -> None:
        self.count = _scan_columns(lines.columns, lines.firsts, lines.ends, scene.edge, self.points)

    @micropython.native
    def scan_rows(self, scene: Scene, lines: ScanLines) -> None:
        """For the lines that run away from the camera, between the columns."""
        top, bottom = (extremes(scene.edge) >> 16) + 2, extremes(lines.ends) & 0xFFFF
        for down in range(top, min(bottom, top + ROWS * ROW_SPACING), ROW_SPACING):
            steps = lines.read_row(scene, down)
            self.count = _scan(lines.row, steps >> 9, steps & 511, down, 0, scene.edge, self.points, self.count)
