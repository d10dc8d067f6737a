"""The last word on every joint frame: range and speed."""

from pitchdog.core.fixed import clamp, milliradians
from pitchdog.core.joints import JOINT_COUNT
from pitchdog.core.native import TYPE_CHECKING
from pitchdog.core.ticks import TICK_MS

if TYPE_CHECKING:
    from array import array
    from typing import Any


def joint_ranges(robot: "dict[str, Any]") -> list[list[float]]:
    """Lowest and highest angle of each joint, in degrees."""
    ranges = [robot["head"][joint + "_deg"] for joint in ("tilt", "pan", "nod")]
    for leg in ("front_leg", "front_leg", "hind_leg", "hind_leg"):
        ranges += [robot[leg][joint + "_deg"] for joint in ("swing", "abduction", "knee")]
    return ranges


def joint_servos(robot: "dict[str, Any]") -> list[dict[str, float]]:
    return [robot["head_servo"]] * 3 + [robot["leg_servo"]] * 12


class Limits:
    def __init__(self, robot: "dict[str, Any]") -> None:
        self._lows = [milliradians(low) for low, _ in joint_ranges(robot)]
        self._highs = [milliradians(high) for _, high in joint_ranges(robot)]
        self._steps = [milliradians(servo["no_load_rpm"] * 6 * TICK_MS / 1000) for servo in joint_servos(robot)]

    def follow(self, wanted: "array[int]", sent: "array[int]") -> None:
        """Moves `sent` as far towards `wanted` as one frame allows."""
        lows, highs, steps = self._lows, self._highs, self._steps
        for joint in range(JOINT_COUNT):
            last = sent[joint]
            step = steps[joint]
            sent[joint] = clamp(clamp(wanted[joint], lows[joint], highs[joint]), last - step, last + step)
