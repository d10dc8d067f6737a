"""Plays a keyframe motion."""

from pitchdog.core.joints import JOINT_COUNT, NOD, PAN, TILT
from pitchdog.core.native import TYPE_CHECKING
from pitchdog.motion.interpolator import LEAVE, Interpolator

if TYPE_CHECKING:
    from array import array


class Player:
    """A keyframe is [frames, 1 to interpolate or 0 to jump, then an angle or LEAVE for each joint]."""

    def __init__(self) -> None:
        self._interpolator = Interpolator()
        self.play([])

    def play(self, keyframes: list[list[int]]) -> None:
        self._keyframes = keyframes
        self._next = 0
        self._frames_left = 0

    def is_playing(self) -> bool:
        return self._frames_left > 0 or self._next < len(self._keyframes)

    def holds_head(self) -> bool:
        """Whether the keyframe that plays next sets any head joint."""
        if not self.is_playing():
            return False
        keyframe = self._keyframes[self._next - 1 if self._frames_left else self._next]
        return keyframe[2 + TILT] != LEAVE or keyframe[2 + PAN] != LEAVE or keyframe[2 + NOD] != LEAVE

    def advance(self, joints: "array[int]") -> None:
        interpolator = self._interpolator
        if self._frames_left == 0:
            keyframe = self._keyframes[self._next]
            self._next += 1
            self._frames_left = keyframe[0]
            interpolator.frames_left = keyframe[0] if keyframe[1] else 1
            for joint in range(JOINT_COUNT):
                interpolator.goal[joint] = keyframe[2 + joint]
        interpolator.frames_left = max(1, interpolator.frames_left)
        interpolator.advance(joints)
        self._frames_left -= 1
