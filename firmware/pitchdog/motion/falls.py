"""Tells from the accelerometer when the robot lies on the ground, and on which side."""

from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.core.ticks import TICK_MS

if TYPE_CHECKING:
    from array import array

GET_UPS = ("getup_back", "getup_left", "getup_right", "getup_front")
_UPRIGHT = const(9500)  # of `Body.gravity`'s 16000: tipped by less than 54 degrees
_SETTLING_MS = const(240)  # a roll must have ended before its get-up can be chosen


class FallDetector:
    def __init__(self) -> None:
        self.down_ms = 0

    def advance(self, gravity: "array[int]") -> str | None:
        """Once a tick. Returns the get-up that fits, if the robot has been down long enough."""
        self.down_ms = self.down_ms + TICK_MS if gravity[2] < _UPRIGHT else 0
        if self.down_ms < _SETTLING_MS:
            return None
        if -gravity[2] > abs(gravity[1]) and -gravity[2] > abs(gravity[0]) >> 1:
            return "getup_back"
        if abs(gravity[1]) > abs(gravity[0]):
            return "getup_right" if gravity[1] > 0 else "getup_left"
        return "getup_front"
