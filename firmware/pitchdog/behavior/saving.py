"""Gets in the way of a rolling ball. It goes by the robot's own sightings alone, and needs no localization."""

from math import log

from pitchdog.behavior.gaze import watch
from pitchdog.behavior.machine import Machine
from pitchdog.behavior.mind import Mind
from pitchdog.behavior.travel import walk_in_bounds
from pitchdog.core.geometry import length, limit
from pitchdog.core.models import ROLL_SECONDS
from pitchdog.core.native import const

_SLOWEST_MM_S = const(170)
_FRONT_MM = const(100)  # where the ball meets the robot
_BODY_HALF_MM = const(70)
_DIVE_S = 0.5  # before the ball arrives
_LONGEST_BLOCK_MS = const(1800)


def crossing(mind: Mind, widest: float) -> tuple[float, float] | None:
    """How far to the left an oncoming ball will pass, and in how many seconds. None if it stops short, or is wide."""
    speed_x, speed_y = mind.ball_velocity()
    if not mind.sees_ball or speed_x > -_SLOWEST_MM_S or mind.ball_x < _FRONT_MM:
        return None
    rolled = (mind.ball_x - _FRONT_MM) / -speed_x
    left = mind.ball_y + rolled * speed_y
    # The estimate of a shot's speed lags behind it, so one that seems to stop a little short still counts.
    if rolled > 2 * ROLL_SECONDS or abs(left) > widest:
        return None
    return left, -ROLL_SECONDS * log(max(0.1, 1 - rolled / ROLL_SECONDS))


class Save(Machine):
    """Called with how far to either side a ball may pass and still be worth it."""

    name = "save"
    initial = "sidestep"

    def restart(self) -> None:
        self._left = 0.0
        self._threatened_ms = self.mind.now

    def is_over(self) -> bool:
        return self.state == "over"

    def sidestep(self, widest: float) -> str | None:
        mind = self.mind
        watch(mind, mind.ball_x, mind.ball_y)
        threat = crossing(mind, widest)
        if threat is None:
            return self.later("over") if mind.now - self._threatened_ms > 250 else None
        self._left, self._threatened_ms = threat[0], mind.now
        if threat[1] < _DIVE_S:
            return self.now("block")
        walk_in_bounds(mind, 0, limit(4 * self._left, 255), 0)
        return None

    def block(self, _: float) -> str | None:
        mind = self.mind
        if self.is_entering:
            side = "" if abs(self._left) < 2 * _BODY_HALF_MM else "_left" if self._left > 0 else "_right"
            mind.motion_request.play("block" + side)
        watch(mind, max(mind.ball_x, 150), mind.ball_y)
        is_coming = mind.sees_ball and length(*mind.ball_velocity()) > _SLOWEST_MM_S
        if self.state_ms() > (_LONGEST_BLOCK_MS if is_coming else _LONGEST_BLOCK_MS // 2):
            return self.later("over")
        return None

    def over(self, _: float) -> None:
        self.mind.motion_request.walk(0, 0, 0)
