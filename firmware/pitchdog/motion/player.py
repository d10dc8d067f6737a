"""Plays keyframe motions.

A motion's `steps` are rows of ROW numbers in one flat list. A keyframe is its frames, 1 to interpolate or 0 to jump,
then an angle or LEAVE for each joint. A transition is 0, the request that it waits for (-1 for any), the motion to go
on in (-1 to end), and the row there; the first two are places in the motion's `names`.
"""

from pitchdog.core.joints import JOINT_COUNT, NOD, PAN, TILT
from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.motion.interpolator import LEAVE, Interpolator

if TYPE_CHECKING:
    from array import array
    from typing import Any

ROW = const(17)


class Player:
    def __init__(self, motions: "dict[str, Any]") -> None:
        self._motions = motions
        self._interpolator = Interpolator()
        self.goal = self._interpolator.goal
        self.stop()

    def stop(self) -> None:
        self.playing: str | None = None
        self.row = self._frames_left = 0  # `row` is the next to begin

    def play(self, name: str, steps: "array[int] | None" = None) -> None:
        """`steps` stand in for the motion's own, and have no transitions."""
        self.playing, self._steps = name, steps
        self.row = self._frames_left = 0

    def is_between_keyframes(self) -> bool:
        return self._frames_left == 0

    def prepare(self, requested: str | None) -> bool:
        """Before each frame: goes on to the next keyframe if one has ended. False once the motion has."""
        while self._frames_left == 0 and self.playing is not None:
            motion = self._motions[self.playing]
            steps, start = self._steps or motion["steps"], self.row * ROW
            self.row += 1
            if start >= len(steps):
                self.playing = None
            elif steps[start]:
                self._frames_left = steps[start]
                self._interpolator.frames_left = steps[start] if steps[start + 1] else 1
                for joint in range(JOINT_COUNT):
                    self.goal[joint] = steps[start + 2 + joint]
            elif steps[start + 1] < 0 or motion["names"][steps[start + 1]] == requested:
                self.playing = None if steps[start + 2] < 0 else motion["names"][steps[start + 2]]
                self.row = steps[start + 3]
        return self.playing is not None

    def holds_head(self) -> bool:
        goal = self.goal
        return self.playing is not None and (goal[TILT] != LEAVE or goal[PAN] != LEAVE or goal[NOD] != LEAVE)

    def advance(self, joints: "array[int]") -> None:
        self._interpolator.frames_left = max(1, self._interpolator.frames_left)
        self._interpolator.advance(joints)
        self._frames_left -= 1
