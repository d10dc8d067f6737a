"""Looks for a ball that nobody knows of."""

from pitchdog.behavior.machine import Machine
from pitchdog.behavior.mind import Mind
from pitchdog.behavior.travel import Travel
from pitchdog.behavior.underneath import back_away
from pitchdog.core.geometry import length
from pitchdog.core.native import const
from pitchdog.core.records import SCAN_FOR_BALL

_SPIN_MS = const(4200)
_SPIN_SPEED = 1.5  # rad/s
_PATROL_MS = const(8000)
_BACKING_MS = const(1200)
_JUST_LOST_MS = const(4000)


class Search(Machine):
    """It turns on the spot, and then at the role's place and at that place's mirror images."""

    name = "search"
    initial = "back_off"

    def __init__(self, mind: Mind) -> None:
        super().__init__(mind)
        self._travel = mind.skill(Travel)

    def restart(self) -> None:
        self._stops = 0
        self._direction = 1 if (self.mind.known_ball() or (0, self.mind.ball_y))[1] > 0 else -1

    def back_off(self) -> str | None:
        """A ball that was lost close by is often under the chin."""
        mind = self.mind
        if mind.ball_distance > 500 or mind.ball_age > _JUST_LOST_MS or self.state_ms() > _BACKING_MS:
            return self.now("spin")
        back_away(mind)
        return None

    def spin(self) -> str | None:
        self.mind.motion_request.walk(0, 0, _SPIN_SPEED * self._direction)
        self.mind.head_request.look_at(700, 450 * self._direction, 0)
        return self.later("patrol") if self.state_ms() > _SPIN_MS else None

    def patrol(self) -> str | None:
        mind = self.mind
        x, y = mind.assignment.x, mind.assignment.y * (-1 if self._stops & 1 else 1)
        # A robot with no one to share the field with also takes the other half.
        if mind.assignment.role == "rover" and self._stops & 1:
            x = -x
        self._travel(x, y, None, False)
        mind.head_request.scan(SCAN_FOR_BALL)
        if length(x - mind.pose.x, y - mind.pose.y) < 350 or self.state_ms() > _PATROL_MS:
            self._stops += 1
            return self.later("spin")
        return None
