"""The roles that keep a place while another plays the ball."""

from math import atan2

from pitchdog.behavior.gaze import Gaze
from pitchdog.behavior.machine import Machine
from pitchdog.behavior.mind import Mind
from pitchdog.behavior.saving import Save, crossing
from pitchdog.behavior.travel import Travel
from pitchdog.core.geometry import length, limit
from pitchdog.core.native import const
from pitchdog.core.team_records import PLAYING

_LANE_HALF_MM = const(380)
_DEFENDER_REACH_MM = const(350)


class Station(Machine):
    """Called with a place in the field frame, and how near to it is near enough. There the robot faces the ball."""

    name = "station"
    initial = "go"

    def __init__(self, mind: Mind) -> None:
        super().__init__(mind)
        self._travel = mind.skill(Travel)

    def go(self, x: float, y: float, near: float) -> str | None:
        mind = self.mind
        if mind.location.confidence < 0.1 and not mind.sees_ball:
            mind.motion_request.walk(0, 0, 1)  # it would only walk further astray
            return None
        if length(x - mind.pose.x, y - mind.pose.y) < near:
            return self.now("stand")
        self._travel(x, y, self._facing(), mind.game.state == PLAYING and mind.assignment.behavior != "keeper")
        return None

    def stand(self, x: float, y: float, near: float) -> str | None:
        mind, facing = self.mind, self._facing()
        is_turning = abs(facing) > (0.08 if mind.motion_request.turn else 0.25)
        mind.motion_request.walk(0, 0, limit(2.5 * facing, 2.5) if is_turning else 0)
        return self.later("go") if length(x - mind.pose.x, y - mind.pose.y) > 2 * near else None

    def _facing(self) -> float:
        mind = self.mind
        ball = mind.known_ball() if mind.game.state == PLAYING else None
        if mind.assignment.behavior == "keeper":
            # Never so far round that the goal is left open behind it.
            direction = 0.0 if ball is None else mind.pose.heading + atan2(ball[1], ball[0])
            return limit(direction, 1.1) - mind.pose.heading
        x, y = ball or mind.pose.to_inner(300, 0)
        return atan2(y, x)


class Supporter(Machine):
    """Waits for a pass or a rebound, and keeps out of the way of a shot."""

    name = "supporter"
    initial = "position"

    def __init__(self, mind: Mind) -> None:
        super().__init__(mind)
        self._station, self._gaze = mind.skill(Station), mind.skill(Gaze)

    def position(self) -> None:
        mind = self.mind
        x, y, ball = mind.assignment.x, float(mind.assignment.y), mind.assignment.ball
        if ball is not None and x > ball[0] > -300:
            lane = ball[1] * (mind.goal_line - x) / (mind.goal_line - ball[0])
            if abs(y - lane) < _LANE_HALF_MM:
                y = lane + (_LANE_HALF_MM if y > lane else -_LANE_HALF_MM)
        self._station(x, y, 120)
        self._gaze(True)


class Defender(Machine):
    """Keeps its post, and stops a ball that rolls by."""

    name = "defender"
    initial = "post"

    def __init__(self, mind: Mind) -> None:
        super().__init__(mind)
        self._station, self._gaze, self._save = mind.skill(Station), mind.skill(Gaze), mind.skill(Save)

    def post(self) -> str | None:
        mind = self.mind
        if abs(mind.pose.heading) < 1 and crossing(mind, _DEFENDER_REACH_MM) is not None:
            return self.now("save")
        self._station(mind.assignment.x, mind.assignment.y, 100)
        self._gaze(True)
        return None

    def save(self) -> str | None:
        self._save(_DEFENDER_REACH_MM)
        return self.later("post") if self._save.is_over() else None
