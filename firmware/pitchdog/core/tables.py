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
STRATEGY_CELLS = (2 * LEAD_LIMIT + 1) * MINUTES * OPPONENT_LEVELS  # two more rows hold attack 0 and attack 1

# The playbook follows those rows: its strategies, its roles, the names of its sub-roles, and each role's map.
FORMATIONS = ("normal", "kick_off", "their_kick_off", "goal_box", "finder")
ROLE_BEHAVIORS = ("attacker", "supporter", "defender", "finder")
FIELD_PLAYERS = const(3)
MOST_STRATEGIES = const(8)
MOST_ROLES = const(24)
MOST_SUB_ROLES = const(96)
NAME_BYTES = const(20)
BALL_COLUMNS = const(25)  # from the own end line to the other
BALL_ROWS = const(9)  # from the middle to the sideline on the ball's side
# Name, the highest attack level in thousandths (-1 if unused), and a role by [formation, players - 1, slot].
PLAY_BYTES = NAME_BYTES + 2 + len(FORMATIONS) * FIELD_PLAYERS * FIELD_PLAYERS
ROLE_BYTES = NAME_BYTES + 1  # name and behaviour
MAP_CELL = "<BBhh"  # sub-role, the player whose strategic place x counts from or 0, x and y in mm
MAP_CELL_BYTES = const(6)
PLAYS_AT = (STRATEGY_CELLS + 2) * STRATEGY_ROW_BYTES
ROLES_AT = PLAYS_AT + MOST_STRATEGIES * PLAY_BYTES
SUB_ROLES_AT = ROLES_AT + MOST_ROLES * ROLE_BYTES
MAPS_AT = SUB_ROLES_AT + MOST_SUB_ROLES * NAME_BYTES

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
    "strategy": MAPS_AT + MOST_ROLES * BALL_COLUMNS * BALL_ROWS * MAP_CELL_BYTES,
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
