"""Colour classes. Each is one bit, so a table cell can say "orange or red"."""

from pitchdog.core.native import const

UNKNOWN = const(0)
GREEN = const(1)
WHITE = const(2)
ORANGE = const(4)
YELLOW = const(8)
BLUE = const(16)
PINK = const(32)
RED = const(64)
NAVY = const(128)

BY_NAME = {
    "green": GREEN,
    "white": WHITE,
    "orange": ORANGE,
    "yellow": YELLOW,
    "blue": BLUE,
    "pink": PINK,
    "red": RED,
    "navy": NAVY,
}
NAMES = {bit: name for name, bit in BY_NAME.items()}
