"""The last word on every joint frame: range and speed."""

from array import array

from pitchdog.core.fixed import milliradians
from pitchdog.core.native import TYPE_CHECKING, const, micropython, ptr16
from pitchdog.core.ticks import TICK_MS

if TYPE_CHECKING:
    from typing import Any

_JOINTS = const(15)


def joint_ranges(robot: "dict[str, Any]") -> list[list[float]]:
    """Lowest and highest angle of each joint, in degrees."""
    ranges = [robot["head"][joint + "_deg"] for joint in ("tilt", "pan", "nod")]
    for leg in ("front_leg", "front_leg", "hind_leg", "hind_leg"):
        ranges += [robot[leg][joint + "_deg"] for joint in ("swing", "abduction", "knee")]
    return ranges


def joint_servos(robot: "dict[str, Any]") -> list[dict[str, float]]:
    return [robot["head_servo"]] * 3 + [robot["leg_servo"]] * 12


@micropython.viper
def _follow(wanted: ptr16, sent: ptr16, bounds: ptr16):
    """The joint arrays are signed, and viper reads them unsigned, so all angles are moved up by 32768."""
    for joint in range(_JOINTS):
        angle = (wanted[joint] + 32768) & 65535
        last = (sent[joint] + 32768) & 65535
        if angle < bounds[3 * joint]:
            angle = bounds[3 * joint]
        if angle > bounds[3 * joint + 1]:
            angle = bounds[3 * joint + 1]
        step = bounds[3 * joint + 2]
        if angle < last - step:
            angle = last - step
        if angle > last + step:
            angle = last + step
        sent[joint] = angle - 32768


class Limits:
    def __init__(self, robot: "dict[str, Any]") -> None:
        self._bounds = array("H")
        for (low, high), servo in zip(joint_ranges(robot), joint_servos(robot)):
            step = milliradians(servo["no_load_rpm"] * 6 * TICK_MS / 1000)
            self._bounds.extend(array("H", [32768 + milliradians(low), 32768 + milliradians(high), step]))

    def follow(self, wanted: "array[int]", sent: "array[int]") -> None:
        """Moves `sent` as far towards `wanted` as one frame allows."""
        _follow(wanted, sent, self._bounds)
