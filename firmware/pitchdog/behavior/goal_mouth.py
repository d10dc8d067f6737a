"""Where the opponent's goal is open. Angles are rad in the field frame; a lane is its right and left edge."""

from math import atan2, cos, sin

from pitchdog.behavior.mind import Mind
from pitchdog.core.geometry import Pose, length
from pitchdog.core.models import NEVER
from pitchdog.core.native import const

_DIVE_MM = const(120)
_STRIP_SHARE = 0.14  # of the goal's width
_NEAR_SHARE = 0.4
_OPENING_FRESH_MS = const(1600)
_CAMERA_AHEAD_MM = const(140)


class GoalMouth:
    def __init__(self, mind: Mind) -> None:
        self._mind = mind
        self._opening: list[tuple[float, float]] = []  # its right and left end, odometry frame
        self._opening_ms = self.seen_ms = NEVER

    def note_opening(self) -> None:
        """Remembers the open part of the opponent's goal, which is out of view when the ball is at the paws."""
        mind = self._mind
        color = "blue" if mind.game.side == "red" else "yellow"
        for goal in mind.percepts.goals:
            if goal.color == color and goal.posts:
                self.seen_ms = mind.percepts.time_ms
            if goal.color == color and goal.open_bearings is not None and len(goal.posts) == 2:
                reach = length(mind.goal_line - mind.pose.x, mind.pose.y) - _CAMERA_AHEAD_MM
                seen_from = mind.percepts.odometry.moved(Pose(_CAMERA_AHEAD_MM))
                left, right = goal.open_bearings
                self._opening = [seen_from.to_outer(reach * cos(side), reach * sin(side)) for side in (right, left)]
                self._opening_ms = mind.percepts.time_ms

    def past_keeper(self, goal: tuple[float, float], x: float, y: float) -> list[tuple[float, float]]:
        """The open part, if the keeper has been seen to stand well aside; or else the far half.

        A keeper that dives stops nearly all, wherever they go, and from the far half they rebound before an open goal.
        """
        mind, (right, left) = self._mind, goal
        strip = _STRIP_SHARE * (left - right)
        if mind.now - self._opening_ms < _OPENING_FRESH_MS:
            ends = [mind.pose.to_outer(*mind.odometry.to_inner(*end)) for end in self._opening]
            low, high = [atan2(end_y - y, end_x - x) for end_x, end_y in ends]
            # What is left of the opening once a keeper at its inner end has dived.
            dive = _DIVE_MM / length(mind.goal_line - x, y)
            if high > left - strip and right + strip < low < left - strip - dive:
                return [(low + dive, left)]
            if low < right + strip and left - strip > high > right + strip + dive:
                return [(right, high - dive)]
        inner = _NEAR_SHARE * (left - right) if abs(y) > 150 else strip
        return [(right + strip / 2, left - inner) if y > 0 else (right + inner, left - strip / 2)]
