"""The shapes of the look-up tables, and the header that every table file has."""

import struct
from binascii import crc32

from pitchdog.core.errors import InputError
from pitchdog.core.native import const

WIDTH = const(208)
HEIGHT = const(160)
FRAME_BYTES = const(66560)  # Y0 Cb Y1 Cr for each pair of pixels
RADII = const(132)  # a corner pixel's distance from the centre rounds to 131
COLOR_CELLS = const(128)  # along each of Y, Cb and Cr, in that order

LEAD_LIMIT = const(4)  # goals either way
MINUTES = const(21)
OPPONENT_LEVELS = const(5)
PLAYERS = const(4)
STRATEGY_ROW = "<9h"  # attack in thousandths, then x and y of each player in mm
STRATEGY_ROW_BYTES = const(18)

RANGED_OBJECTS = ("ball", "beacon", "goal")
RANGE_ROW = "<6f"  # the least and greatest size measured, then a cubic's coefficients; zeros for no curve
RANGE_ROW_BYTES = const(24)

FORMAT = const(1)
MAGIC = b"PDOG"
HEADER = "<4sI16sII"  # magic, format, kind, length, CRC-32 of the contents
HEADER_BYTES = const(32)

SIZES = {
    "radius": WIDTH * HEIGHT,
    "correction": 3 * RADII * 256,  # the tables for Y, Cb and Cr, each indexed by radius and observed value
    "color": COLOR_CELLS**3,
    "carpet": 3,  # the carpet's corrected Y, Cb and Cr when the colour table was made; zeros if not known
    "range": len(RANGED_OBJECTS) * RANGE_ROW_BYTES,
    "strategy": (2 * LEAD_LIMIT + 1) * MINUTES * OPPONENT_LEVELS * STRATEGY_ROW_BYTES,
}


def unpack_table(data: memoryview, kind: str, name: str) -> memoryview:
    """The contents of a table file, not copied. The kernels index them unchecked, so nothing doubtful may pass."""
    if len(data) < HEADER_BYTES:
        raise InputError(f"{name}: cut short: {len(data)} bytes are less than a table's header")
    magic, version, stored_kind, length, checksum = struct.unpack_from(HEADER, data)
    if magic != MAGIC:
        raise InputError(f"{name}: not a Pitchdog table")
    if version != FORMAT:
        raise InputError(f"{name}: table format {version}, but this release reads format {FORMAT}")
    if stored_kind.rstrip(b"\0") != kind.encode():
        raise InputError(f"{name}: not a {kind} table")
    contents = data[HEADER_BYTES:]
    if len(contents) != SIZES[kind] or length != SIZES[kind]:
        cause = "cut short" if len(contents) < SIZES[kind] else "damaged"
        raise InputError(f"{name}: {cause}: it holds {len(contents)} bytes, and a {kind} table has {SIZES[kind]}")
    if crc32(contents) != checksum:
        raise InputError(f"{name}: damaged: its checksum does not match")
    if kind == "radius" and max(contents) >= RADII:
        raise InputError(f"{name}: damaged: it holds a radius above {RADII - 1}")
    return contents
