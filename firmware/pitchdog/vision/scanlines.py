"""Reads the image along a grid that stands at right angles to the horizon."""

from array import array

from pitchdog.core.native import TYPE_CHECKING, const, micropython, ptr8, ptr16
from pitchdog.vision.pixel_loops import copy_line
from pitchdog.vision.scene import COLUMNS, SPAN, Scene

if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

ROW_SPACING = const(12)
ROWS = const(22)
SCALE = const(4096)  # positions in the kernels are in 1/SCALE pixel
_WIDTH = const(208)
_HEIGHT = const(160)
_SPAN = const(264)
_COLUMN_SPACING = const(8)
_CB_TABLE = const(132 * 256)
_CR_TABLE = const(2 * 132 * 256)
_ABOVE_HORIZON = const(12)  # pixels; the body sways by about this much unseen


@micropython.viper
def _clip(x: int, y: int, step_x: int, step_y: int, first: int) -> int:
    """The steps from `first` on that lie inside the image, as first << 9 | end."""
    end = _SPAN
    for axis in range(2):
        size = _WIDTH << 12 if axis == 0 else _HEIGHT << 12
        if step_x < 0:
            x = size - 1 - x
            step_x = 0 - step_x
        if step_x == 0:
            if x < 0 or x >= size:
                return 0
        else:
            low = (step_x - 1 - x) // step_x
            high = (size - 1 - x) // step_x + 1
            if low > first:
                first = low
            if high < end:
                end = high
        x = y
        step_x = step_y
    return first << 9 | end if first < end else 0


@micropython.viper
def _classify_along(frame: ptr8, classes: ptr8, x: int, y: int, step_x: int, step_y: int, steps: int, look_ups):
    """As `kernels.classify`, but only for the pixels on one line."""
    radii = ptr8(look_ups[0])
    correction = ptr8(look_ups[1])
    light = ptr8(look_ups[2])
    table = ptr8(look_ups[3])
    for _ in range(steps):
        pixel = (y >> 12) * _WIDTH + (x >> 12)
        pair = pixel >> 1 << 1
        row = radii[pair] << 8
        blue = light[256 + correction[_CB_TABLE + row + frame[2 * pair + 1]]]
        red = light[512 + correction[_CR_TABLE + row + frame[2 * pair + 3]]]
        classes[pixel] = table[light[correction[row + frame[2 * pixel]]] << 14 | blue << 7 | red]
        x += step_x
        y += step_y


@micropython.viper
def _read(
    frame: object, classes: object, x: int, y: int, step_x: int, step_y: int, top: int, out: object, tables: object
) -> int:
    """One line, whose step 0 is at (x, y). Returns the classes met << 18 | first << 9 | end."""
    steps = int(_clip(x, y, step_x, step_y, top))
    if steps == 0:
        return 0
    first = steps >> 9
    x += first * step_x
    y += first * step_y
    if tables:
        _classify_along(frame, classes, x, y, step_x, step_y, (steps & 511) - first, tables)
    return int(copy_line(frame, classes, x, y, step_x, step_y, out, first, steps & 511)) << 18 | steps


@micropython.viper
def _read_columns(lines, scene, x: int, y: int, down_x: int, down_y: int, top: int, first: int, end: int):
    """The columns first..end, as `_read` does. (x, y) is the level frame's origin."""
    frame = scene.frame
    classes = scene.classes
    columns = lines.columns
    tables = lines.tables
    colors = ptr8(lines.colors)
    firsts = ptr16(lines.firsts)
    ends = ptr16(lines.ends)
    for column in range(first, end):
        across = column * _COLUMN_SPACING + _COLUMN_SPACING // 2
        start_x = x + across * down_y
        steps = int(_read(frame, classes, start_x, y - across * down_x, down_x, down_y, top, columns[column], tables))
        colors[column] = steps >> 18
        firsts[column] = steps >> 9 & 511
        ends[column] = steps & 511


class ScanLines:
    """The samples of each line, as `kernels.copy_line` lays them out. A column's step is `down`; a row's `across`."""

    def __init__(self) -> None:
        self.columns = [bytearray(2 * SPAN) for _ in range(COLUMNS)]
        self.firsts = array("H", [0] * COLUMNS)  # the steps that were read, for each column
        self.ends = array("H", [0] * COLUMNS)
        self.colors = bytearray(COLUMNS)  # all the classes that each column met
        # Rows serve only the search for line points, so one buffer does for all.
        self.row = bytearray(2 * SPAN)
        # The radius, correction, light and colour tables, if the lines must classify their own pixels.
        self.tables: tuple[Any, ...] = ()

    def read_columns(self, scene: Scene, from_horizon: bool) -> "Iterator[None]":
        yield
        down_x, down_y = self._down_x, self._down_y = round(SCALE * scene.down_x), round(SCALE * scene.down_y)
        corner_x, corner_y = scene.to_image(0.5, 0.5)
        self._x, self._y = int(SCALE * corner_x), int(SCALE * corner_y)
        top = self.sky_limit(scene) if from_horizon else 0
        at_once = 7 if self.tables else COLUMNS
        for first in range(0, COLUMNS, at_once):
            if first:
                yield
            _read_columns(self, scene, self._x, self._y, down_x, down_y, top, first, min(first + at_once, COLUMNS))

    def read_row(self, scene: Scene, down: int) -> int:
        """After `read_columns`: fills `row`, and returns its steps as first << 9 | end."""
        x, y = self._x + down * self._down_x, self._y + down * self._down_y
        return _read(scene.frame, scene.classes, x, y, self._down_y, -self._down_x, 0, self.row, self.tables) & 0x3FFFF

    @staticmethod
    def sky_limit(scene: Scene) -> int:
        """The least `down` at which there can be carpet."""
        return max(0, min(SPAN, int(scene.horizon) - _ABOVE_HORIZON))
