"""Rising from the ground and sinking back to it, slowly. Each move gives way once a tick."""

from array import array

from board.openmv_rt1062.bus import ServoBus
from board.openmv_rt1062.registers import FULL_PWM, GOAL_PWM
from pitchdog.core.fixed import milliradians
from pitchdog.core.joints import JOINT_COUNT, JOINTS, joint_array
from pitchdog.core.native import TYPE_CHECKING, const, micropython
from pitchdog.core.ticks import TICK_MS

if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

GENTLE_PWM = const(220)
_FADE_TICKS = const(32)


class Ramps:
    def __init__(self, bus: ServoBus, hardware: "dict[str, Any]") -> None:
        self._bus = bus
        self._start_ticks = hardware["safety"]["soft_start_ms"] // TICK_MS
        self._lower_ticks = hardware["safety"]["lowering_ms"] // TICK_MS
        self.rest = array("h", [milliradians(hardware["servos"][name]["rest_deg"]) for name in JOINTS])
        self.pose = joint_array()  # where a move has got to

    def rise(self, wanted: "array[int]") -> "Iterator[None]":
        """By way of the rest pose: straight from a heap, with paws tucked under, the robot may roll over."""
        start, ticks = self.pose[:], self._start_ticks // 2
        for tick in range(1, ticks + 1):
            self._bus.tell_all(GOAL_PWM, 2, GENTLE_PWM + (FULL_PWM - GENTLE_PWM) * tick // ticks)
            self._blend(start, self.rest, tick, ticks)
            yield
        for tick in range(1, ticks + 1):
            self._bus.tell_all(GOAL_PWM, 2, FULL_PWM)
            self._blend(self.rest, wanted, tick, ticks)
            yield

    def sink(self) -> "Iterator[None]":
        start = self.pose[:]
        for tick in range(1, self._lower_ticks + 1):
            self._blend(start, self.rest, tick, self._lower_ticks)
            yield

    def fade(self) -> "Iterator[None]":
        for tick in range(_FADE_TICKS, 0, -1):
            self._bus.tell_all(GOAL_PWM, 2, tick * 2 * GENTLE_PWM // _FADE_TICKS)
            yield

    @micropython.native
    def _blend(self, start: "array[int]", end: "array[int]", tick: int, ticks: int) -> None:
        part = (tick << 10) // ticks
        eased = (part * part >> 8) * (3072 - 2 * part) >> 10  # of 4096, starting and ending at rest
        pose = self.pose
        for joint in range(JOINT_COUNT):
            pose[joint] = start[joint] + ((end[joint] - start[joint]) * eased >> 12)
