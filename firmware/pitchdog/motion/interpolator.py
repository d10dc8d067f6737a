"""Moves joints from one key pose to the next, one 8 ms frame at a time."""

from array import array

from pitchdog.core.native import const, micropython, ptr16

LEAVE = const(-32768)  # as a goal: this joint is somebody else's
_JOINTS = const(15)


@micropython.viper
def _approach(goal: ptr16, joints: ptr16, frames: int):
    for joint in range(_JOINTS):
        # The arrays are signed, and viper reads them unsigned. Moved up by 32768, LEAVE is zero.
        wanted = (goal[joint] + 32768) & 65535
        if wanted:
            angle = (joints[joint] + 32768) & 65535
            joints[joint] = angle + (wanted - angle + (frames >> 1)) // frames - 32768


class Interpolator:
    def __init__(self) -> None:
        self.goal = array("h", [LEAVE] * _JOINTS)
        self.frames_left = 0

    def advance(self, joints: "array[int]") -> None:
        """Covers an equal share of what remains, so the last frame lands exactly on the goal."""
        _approach(self.goal, joints, self.frames_left)
        self.frames_left -= 1
