"""Fixed-point trigonometry. Angles are milliradians; sines are fractions of ONE."""

import math
from array import array

from pitchdog.core.native import const, micropython, ptr16

SHIFT = const(14)
ONE = const(16384)
QUARTER_TURN = const(1571)
HALF_TURN = const(3142)
FULL_TURN = const(6283)

_SINES = array("H", [round(ONE * math.sin(angle / 1000)) for angle in range(QUARTER_TURN + 1)])
# Sixteenths of a milliradian, for ratios in steps of 1/128; one spare entry lets a ratio of 1 interpolate.
_ARCTANGENTS = array("H", [round(16000 * math.atan(step / 128)) for step in range(130)])


@micropython.viper
def sine(angle: int) -> int:
    table = ptr16(_SINES)
    angle = angle % FULL_TURN
    sign = 1
    if angle > HALF_TURN:
        angle = FULL_TURN - angle
        sign = -1
    if angle > QUARTER_TURN:
        angle = HALF_TURN - angle
    return sign * table[angle]


def cosine(angle: int) -> int:
    return sine(QUARTER_TURN - abs(angle))


@micropython.viper
def arctangent(y: int, x: int) -> int:
    """As `math.atan2`, for arguments within +-65535."""
    table = ptr16(_ARCTANGENTS)
    rise = y if y >= 0 else 0 - y
    run = x if x >= 0 else 0 - x
    if rise + run == 0:
        return 0
    ratio = (rise << 14) // run if rise <= run else (run << 14) // rise
    low = table[ratio >> 7]
    angle = low + (((table[(ratio >> 7) + 1] - low) * (ratio & 127)) >> 7)
    if rise > run:
        angle = 25133 - angle
    if x < 0:
        angle = 50265 - angle
    angle = (angle + 8) >> 4
    return angle if y >= 0 else 0 - angle


@micropython.viper
def square_root(value: int) -> int:
    """Rounded down; 0 for a negative value."""
    if value <= 0:
        return 0
    root = 2
    while root * root <= value and root < 32768:
        root <<= 2
    while True:
        better = (root + value // root) >> 1
        if better >= root:
            return root
        root = better


@micropython.viper
def clamp(value: int, low: int, high: int) -> int:
    if value < low:
        return low
    return high if value > high else value


def milliradians(degrees: float) -> int:
    return round(math.radians(degrees) * 1000)
