"""The second solution: classifies only a grid at right angles to the horizon, and windows round what that meets."""

from pitchdog.core.native import TYPE_CHECKING, const, micropython, ptr8, ptr32
from pitchdog.core.tables import HEIGHT, WIDTH
from pitchdog.vision.scanlines import ScanLines
from pitchdog.vision.scene import COLUMN_SPACING, COLUMNS, Scene
from pitchdog.vision.segmenter import Segmenter

if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

_OF_INTEREST = const(4 | 8 | 16 | 32)  # orange, yellow, blue, pink
_TILE = const(16)  # pixels; windows are made of square tiles
_TILES_ACROSS = const(13)
_TILES_DOWN = const(10)
_ROWS_PER_SLICE = const(3)  # of tiles


@micropython.viper
def _clear(words: ptr32, count: int):
    for index in range(0, count, 4):
        words[index] = words[index + 1] = words[index + 2] = words[index + 3] = 0


@micropython.viper
def _mark(samples: ptr8, first: int, end: int, x: int, y: int, step_x: int, step_y: int, tiles: ptr8):
    """Marks the tile of each interesting sample, and those round it. The line begins at (x, y), in 1/256 pixel."""
    while first < end:
        if samples[first] & _OF_INTEREST:
            column = (x + first * step_x) >> 12
            row = (y + first * step_y) >> 12
            for near_row in range(row - 1, row + 2):
                for near_column in range(column - 1, column + 2):
                    if near_row >= 0 and near_row < _TILES_DOWN and near_column >= 0 and near_column < _TILES_ACROSS:
                        tiles[near_row * _TILES_ACROSS + near_column] = 1
            first += 7
        first += 1


class GridSegmenter(Segmenter):
    """What fits between two columns can be missed: a ball beyond 2 m, or a beacon beyond 2.4 m."""

    def __init__(self, tables: "tuple[Any, ...]") -> None:
        super().__init__(tables)
        self._tiles = bytearray(_TILES_ACROSS * _TILES_DOWN)

    def segment(self, scene: Scene, lines: ScanLines) -> "Iterator[None]":
        tiles = self._tiles
        _clear(scene.classes, WIDTH * HEIGHT // 4)
        lines.tables = self.tables
        yield from lines.read_columns(scene, False)
        yield
        tiles[:] = bytes(len(tiles))
        step_x, step_y = round(256 * scene.down_x), round(256 * scene.down_y)
        x, y = [int(256 * value) for value in scene.to_image(COLUMN_SPACING / 2 + 0.5, 0.5)]
        for column in range(COLUMNS):
            _mark(lines.columns[column], lines.firsts[column], lines.ends[column], x, y, step_x, step_y, tiles)
            x += COLUMN_SPACING * step_y
            y -= COLUMN_SPACING * step_x
        for row in range(_TILES_DOWN):
            if row % _ROWS_PER_SLICE == 0:
                yield
            self._classify_tiles(scene, row)
        yield

    def _classify_tiles(self, scene: Scene, row: int) -> None:
        """From the row's first marked tile to its last, since each call costs as much as fifty pixels."""
        marked = [column for column in range(_TILES_ACROSS) if self._tiles[row * _TILES_ACROSS + column]]
        if marked:
            for start in range(row * _TILE * WIDTH, (row + 1) * _TILE * WIDTH, WIDTH):
                self.classify(scene, start + marked[0] * _TILE, start + (marked[-1] + 1) * _TILE)
