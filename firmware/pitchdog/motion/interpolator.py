"""Moves joints from one key pose to the next, one 8 ms frame at a time."""

from pitchdog.core.joints import JOINT_COUNT, joint_array
from pitchdog.core.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from array import array

LEAVE = const(-32768)  # as a goal: this joint is somebody else's


class Interpolator:
    def __init__(self) -> None:
        self.goal = joint_array()
        self.frames_left = 0
        for joint in range(JOINT_COUNT):
            self.goal[joint] = LEAVE

    def advance(self, joints: "array[int]") -> None:
        """Covers an equal share of what remains, so the last frame lands exactly on the goal."""
        goal = self.goal
        frames = self.frames_left
        half = frames >> 1
        for joint in range(JOINT_COUNT):
            angle = goal[joint]
            if angle != LEAVE:
                joints[joint] += (angle - joints[joint] + half) // frames
        self.frames_left = frames - 1
