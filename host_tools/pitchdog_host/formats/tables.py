"""Table files: ours, and Northern Bites' .mtb."""

import struct
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pitchdog.core import tables
from pitchdog.core.errors import InputError
from pitchdog.vision.colors import BLUE, GREEN, NAVY, ORANGE, PINK, RED, WHITE, YELLOW
from pitchdog_host.calibrate.correction import identity_correction, radius_table
from pitchdog_host.files import read_bytes, write_atomically

CUBE = (tables.COLOR_CELLS,) * 3

_MTB_CLASSES = {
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
_MTB_HIGHEST_CLASS = 40


@dataclass(frozen=True)
class VisionTables:
    radius: NDArray[np.uint8]  # [row, column]
    correction: NDArray[np.uint8]  # [channel, radius, observed value]
    color: NDArray[np.uint8]  # [Y/2, Cb/2, Cr/2]

    def for_firmware(self) -> dict[str, memoryview]:
        arrays = {"radius": self.radius, "correction": self.correction, "color": self.color}
        return {kind: memoryview(array.tobytes()) for kind, array in arrays.items()}


def write_table(folder: Path, kind: str, contents: NDArray[np.generic]) -> None:
    data = contents.tobytes()
    header = struct.pack(tables.HEADER, tables.MAGIC, tables.FORMAT, kind.encode(), len(data), zlib.crc32(data))
    write_atomically(folder / f"{kind}.table", header + data)


def read_table(path: Path, kind: str) -> memoryview:
    return tables.unpack_table(memoryview(read_bytes(path)), kind, str(path))


def read_correction(folder: Path) -> tuple[NDArray[np.uint8], NDArray[np.uint8]]:
    """The folder's radius and correction tables; if it has neither, ones that change nothing."""
    radius_file, correction_file = folder / "radius.table", folder / "correction.table"
    if not radius_file.exists() and not correction_file.exists():
        return radius_table(), identity_correction()
    radius = np.frombuffer(read_table(radius_file, "radius"), np.uint8)
    correction = np.frombuffer(read_table(correction_file, "correction"), np.uint8)
    return radius.reshape(tables.HEIGHT, tables.WIDTH), correction.reshape(3, tables.RADII, 256)


def read_vision_tables(path: Path) -> VisionTables:
    """From a folder of our tables, our colour table (with the correction that lies beside it), or an .mtb."""
    if path.suffix.lower() == ".mtb" and not path.is_dir():
        return VisionTables(radius_table(), identity_correction(), _read_mtb(path))
    color_file = path / "color.table" if path.is_dir() else path
    color = np.frombuffer(read_table(color_file, "color"), np.uint8).reshape(CUBE)
    return VisionTables(*read_correction(color_file.parent), color)


def _read_mtb(path: Path) -> NDArray[np.uint8]:
    cells = np.frombuffer(read_bytes(path), np.uint8)
    if cells.size != tables.SIZES["color"]:
        cause = "cut short" if cells.size < tables.SIZES["color"] else "too long"
        raise InputError(f"{path}: {cause}: {cells.size} bytes, and an .mtb table has {tables.SIZES['color']}")
    if cells.max() > _MTB_HIGHEST_CLASS:
        offset = int(np.argmax(cells > _MTB_HIGHEST_CLASS))
        raise InputError(f"{path}: damaged: byte {offset} is {cells[offset]}, which is no .mtb colour class")
    if not cells.any():
        raise InputError(f"{path}: empty: no cell has a colour class")
    classes = np.zeros(256, np.uint8)
    classes[list(_MTB_CLASSES)] = list(_MTB_CLASSES.values())
    # An .mtb has Cr before Cb.
    return classes[cells].reshape(CUBE).transpose(0, 2, 1).copy()
