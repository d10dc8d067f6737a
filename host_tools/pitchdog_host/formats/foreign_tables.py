"""Other teams' colour tables. Each has its own order of axes and its own class numbers."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pitchdog.core.errors import InputError
from pitchdog.core.tables import COLOR_CELLS
from pitchdog.vision.colors import BLUE, BY_NAME, GREEN, NAVY, ORANGE, PINK, RED, UNKNOWN, WHITE, YELLOW
from pitchdog_host.files import read_bytes, read_text
from pitchdog_host.folders import Folder
from pitchdog_host.formats.text import numbered_lines
from pitchdog_host.limits import TABLE_BYTES

Cube = NDArray[np.uint8]
CUBE = (COLOR_CELLS,) * 3

# Northern Bites. The numbers left out, up to 40, are colours that no object on the field has.
_MTB = dict.fromkeys(range(41), UNKNOWN) | {
    1: WHITE,
    2: GREEN,
    3: BLUE,
    4: YELLOW,
    5: ORANGE,
    6: YELLOW | WHITE,
    7: BLUE | GREEN,
    8: ORANGE | RED,
    9: ORANGE | YELLOW,
    10: RED,
    11: NAVY,
    13: PINK,
}
# B-Human; 6 is black.
_C64 = dict(enumerate((UNKNOWN, ORANGE, YELLOW, BLUE, WHITE, GREEN, UNKNOWN, RED, NAVY)))
# rUNSWift; 2 is a beacon's green, 8 grey and 10 black. Bit 0x10 marks a class as uncertain.
_CAL_SURE = dict(enumerate((ORANGE, BLUE, UNKNOWN, YELLOW, PINK, NAVY, RED, GREEN, UNKNOWN, WHITE, UNKNOWN)))
_CAL = _CAL_SURE | {number | 0x10: color for number, color in _CAL_SURE.items()} | {127: UNKNOWN}
_TM_HEADER = re.compile(rb"TMAP\r?\n(YUV'?8)\r?\n(\d{1,3}) (\d{1,3}) (\d{1,3})\r?\n")
_COL_ROW = re.compile(r'(\d{1,3})\s*\([\d\s]+\)\s*"([^"]*)".*')


def read_mtb(path: Path) -> Cube:
    return _translate(path, _whole_cube(path), _MTB).transpose(0, 2, 1).copy()


def read_cal(path: Path) -> Cube:
    return _translate(path, _whole_cube(path), _CAL).transpose(0, 2, 1).copy()


def read_c64(path: Path) -> Cube:
    data = read_bytes(path, TABLE_BYTES)
    records = np.frombuffer(data[: len(data) // 5 * 5], [("length", "<u4"), ("color", "u1")])
    cells = int(records["length"].sum(dtype=np.int64))
    if cells != 64**3 or data[records.nbytes :] != bytes(4):
        cause = "cut short" if cells <= 64**3 else "damaged"
        raise InputError(f"{path}: {cause}: its runs hold {cells} cells; a .c64 has {64**3}, then four zero bytes")
    return _enlarge(_translate(path, records["color"].repeat(records["length"]).reshape(64, 64, 64), _C64))


def read_tm(path: Path) -> Cube:
    """Tekkotsu's. The names of its classes are in NAME.col, or else default.col, beside it."""
    data = read_bytes(path, TABLE_BYTES)
    header = _TM_HEADER.match(data)
    if header is None:
        raise InputError(f"{path}: not a Tekkotsu table: it must begin with TMAP, YUV8 or YUV'8, and three sizes")
    shape = tuple(int(size) for size in header.groups()[1:])
    if not all(size and COLOR_CELLS % size == 0 for size in shape):
        raise InputError(f"{path}: its sizes {shape} do not divide {COLOR_CELLS}")
    body = data[header.end() :]
    # Some tables have one spare byte at the end.
    cells = _cells(path, body[:-1] if len(body) == np.prod(shape) + 1 else body, shape)
    cube = _enlarge(_translate(path, cells, _read_col(path)))
    return cube if header[1] == b"YUV'8" else cube.transpose(0, 2, 1).copy()


READERS: dict[str, Callable[[Path], Cube]] = {".mtb": read_mtb, ".c64": read_c64, ".tm": read_tm, ".cal": read_cal}


def to_mtb(cube: Cube) -> bytes:
    """A soft colour that the format lacks becomes the most telling of its parts."""
    numbers = {color: number for number, color in _MTB.items() if color}
    lookup = np.zeros(256, np.uint8)
    for color in range(1, 256):
        part = next(bit for bit in (ORANGE, PINK, YELLOW, BLUE, RED, NAVY, GREEN, WHITE) if color & bit)
        lookup[color] = numbers.get(color, numbers[part])
    return lookup[cube].transpose(0, 2, 1).tobytes()


def _read_col(table: Path) -> dict[int, int]:
    beside = Folder(table.parent)
    path = beside.find(f"{table.stem}.col") or beside.find("default.col")
    if path is None:
        raise InputError(f"{table}: needs the names of its classes, in {table.stem}.col or default.col beside it")
    classes = {}
    for number, line in numbered_lines(path, read_text(path)):
        if not line.startswith("#"):
            row = _COL_ROW.fullmatch(line)
            if row is None or int(row[1]) > 255:
                raise InputError(f'{path}:{number}: expected a class as: number (red green blue) "name" ...')
            classes[int(row[1])] = BY_NAME.get(row[2].strip().lower(), UNKNOWN)
    return classes


def _whole_cube(path: Path) -> Cube:
    return _cells(path, read_bytes(path, TABLE_BYTES), CUBE)


def _cells(path: Path, data: bytes, shape: tuple[int, ...]) -> Cube:
    size = int(np.prod(shape))
    if len(data) != size:
        cause = "cut short" if len(data) < size else "too long"
        raise InputError(f"{path}: {cause}: it holds {len(data)} cells, and should hold {size}")
    return np.frombuffer(data, np.uint8).reshape(shape)


def _translate(path: Path, cells: Cube, classes: dict[int, int]) -> Cube:
    present = np.flatnonzero(np.bincount(cells.ravel()))
    for number in present:
        if number not in classes:
            offset = int(np.argmax(cells.ravel() == number))
            raise InputError(f"{path}: damaged: cell {offset} is {number}, which is not one of its colour classes")
    if len(present) < 2:
        raise InputError(f"{path}: empty: all its cells have the same class")
    lookup = np.zeros(256, np.uint8)
    lookup[list(classes)] = list(classes.values())
    return lookup[cells]


def _enlarge(cube: Cube) -> Cube:
    for axis, size in enumerate(cube.shape):
        cube = cube.repeat(COLOR_CELLS // size, axis)
    return cube
