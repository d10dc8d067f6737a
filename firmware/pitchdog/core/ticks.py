"""Arithmetic on the microsecond counter, which wraps every 17.9 minutes.

Some ports have no `time` module, so the board supplies the counter and these stand in for `time.ticks_*`.
"""

from pitchdog.core.native import const, micropython

TICK_MS = const(8)
TICK_US = const(8000)
COUNTER_MASK = const(0x3FFFFFFF)
_HALF = const(0x20000000)


@micropython.viper
def ticks_add(ticks: int, delta: int) -> int:
    return (ticks + delta) & COUNTER_MASK


@micropython.viper
def ticks_diff(later: int, earlier: int) -> int:
    """Signed, and right for times less than 8.9 minutes apart."""
    return ((later - earlier + _HALF) & COUNTER_MASK) - _HALF
