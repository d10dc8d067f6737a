"""Keeps goal: stands between the ball and the goal, blocks by the ball's velocity, and clears the box."""

from pitchdog.behavior.attacker import Attacker
from pitchdog.behavior.gaze import Gaze
from pitchdog.behavior.machine import Machine
from pitchdog.behavior.mind import Mind
from pitchdog.behavior.saving import Save, crossing
from pitchdog.behavior.station import Station
from pitchdog.core.geometry import length
from pitchdog.core.native import const

_OUT_MM = const(330)  # from the middle of the goal line; further out covers more, but leaves more to run back
_REACH_MM = const(480)
_CLEAR_MS = const(9000)


def keeper_place(mind: Mind, ball: tuple[float, float] | None) -> tuple[float, float]:
    """On the line that halves the ball's view of the goal."""
    x, y = (mind.goal_line + ball[0], ball[1]) if ball is not None else (1.0, 0.0)
    x, half_goal = max(x, 100.0), mind.field["goal"]["width_mm"] / 2
    to_left, to_right = length(x, y - half_goal), length(x, y + half_goal)
    middle = half_goal * (to_right - to_left) / (to_right + to_left)
    share = _OUT_MM / length(x, y - middle) if ball is not None else _OUT_MM / x
    side = middle + share * (y - middle)
    return max(140.0, share * x) - mind.goal_line, max(80 - half_goal, min(half_goal - 80, side))


class Keeper(Machine):
    name = "keeper"
    initial = "guard"

    def __init__(self, mind: Mind) -> None:
        super().__init__(mind)
        self._station, self._gaze = mind.skill(Station), mind.skill(Gaze)
        self._save, self._attacker = mind.skill(Save), mind.skill(Attacker)

    def guard(self) -> str | None:
        mind = self.mind
        if crossing(mind, _REACH_MM) is not None:
            return self.now("save")
        if mind.sees_ball and self._is_in_box(60) and length(*mind.ball_velocity()) < 250:
            return self.now("clear")
        ball = mind.known_ball()
        x, y = keeper_place(mind, None if ball is None else mind.pose.to_outer(ball[0], ball[1]))
        self._station(x, y, 35)
        # A shot from close by leaves no time to look back.
        self._gaze(not mind.sees_ball or mind.ball_distance > 2300 or mind.location.confidence < 0.2)
        return None

    def save(self) -> str | None:
        self._save(_REACH_MM)
        return self.later("guard") if self._save.is_over() else None

    def clear(self) -> str | None:
        mind = self.mind
        self._attacker()
        is_over = mind.ball_age > 1500 or not self._is_in_box(250) or self.state_ms() > _CLEAR_MS
        return self.later("guard") if is_over and not self._attacker.is_busy() else None

    def _is_in_box(self, margin: float) -> bool:
        mind = self.mind
        x, y = mind.pose.to_outer(mind.ball_x, mind.ball_y)
        depth, width = mind.field["penalty_box_mm"]
        return x < depth + margin - mind.goal_line and abs(y) < width / 2 + margin
