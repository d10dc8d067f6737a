"""Our table files, and the folder of them that describes one camera at one venue."""

import struct
import zlib
from dataclasses import dataclass, field, fields
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pitchdog.core import tables
from pitchdog.core.errors import InputError
from pitchdog_host.calibrate.correction import identity_correction, radius_table
from pitchdog_host.files import read_bytes, write_atomically
from pitchdog_host.folders import Folder
from pitchdog_host.formats.foreign_tables import CUBE, READERS
from pitchdog_host.limits import TABLE_BYTES

_SHAPES = {
    "color": CUBE,
    "radius": (tables.HEIGHT, tables.WIDTH),
    "correction": (3, tables.RADII, 256),
    "carpet": (3,),
    "range": (len(tables.RANGED_OBJECTS), -1),
}


@dataclass(frozen=True)
class VisionTables:
    """Each default changes nothing: no correction, no following of the light, and ranges from the pinhole model."""

    color: NDArray[np.uint8] = field(default_factory=lambda: np.zeros(CUBE, np.uint8))  # [Y/2, Cb/2, Cr/2]
    radius: NDArray[np.uint8] = field(default_factory=radius_table)  # [row, column]
    correction: NDArray[np.uint8] = field(default_factory=identity_correction)  # [channel, radius, observed value]
    carpet: NDArray[np.uint8] = field(default_factory=lambda: np.zeros(3, np.uint8))
    range: NDArray[np.float32] = field(default_factory=lambda: np.zeros((len(tables.RANGED_OBJECTS), 6), "<f4"))

    def for_firmware(self) -> dict[str, memoryview]:
        return {kind.name: memoryview(getattr(self, kind.name).tobytes()) for kind in fields(self)}

    def to_files(self) -> dict[str, bytes]:
        return {f"{kind}.table": pack_table(kind, bytes(data)) for kind, data in self.for_firmware().items()}


def pack_table(kind: str, data: bytes) -> bytes:
    return struct.pack(tables.HEADER, tables.MAGIC, tables.FORMAT, kind.encode(), len(data), zlib.crc32(data)) + data


def table_path(folder: Path, kind: str) -> Path:
    return Folder(folder).place(f"{kind}.table")


def write_table(folder: Path, kind: str, contents: NDArray[np.generic]) -> None:
    write_atomically(table_path(folder, kind), pack_table(kind, contents.tobytes()))


def read_table(path: Path, kind: str) -> memoryview:
    return tables.unpack_table(memoryview(read_bytes(path, TABLE_BYTES)), kind, str(path))


def read_venue(folder: Path, color_file: Path | None = None) -> VisionTables:
    """The tables that the folder has so far, but not its colour table unless `color_file` names one."""
    paths = {kind: table_path(folder, kind) for kind in _SHAPES if kind != "color"}
    wanted = {kind: path for kind, path in paths.items() if path.exists()}
    if "radius" in wanted or "correction" in wanted:
        wanted |= {kind: paths[kind] for kind in ("radius", "correction")}
    if color_file is not None:
        wanted = {"color": color_file} | wanted
    arrays = {
        kind: np.frombuffer(read_table(path, kind), "<f4" if kind == "range" else np.uint8).reshape(_SHAPES[kind])
        for kind, path in wanted.items()
    }
    return VisionTables(**arrays)


def read_vision_tables(path: Path) -> VisionTables:
    """From a folder of our tables, our colour table (with those that lie beside it), or another team's table."""
    suffix = path.suffix.lower()
    if path.is_dir():
        return read_venue(path, table_path(path, "color"))
    if suffix in READERS:
        return VisionTables(READERS[suffix](path))
    if suffix != ".table" and path.exists():
        raise InputError(f"{path}: not a known kind of table; give a folder, or a .table, {', '.join(READERS)} file")
    return read_venue(path.parent, path)
