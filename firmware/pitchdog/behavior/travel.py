"""Gets the robot to a place: round robots and the own penalty box, and out of a jam."""

from math import atan2, cos

from pitchdog.behavior.machine import Machine
from pitchdog.behavior.mind import Mind
from pitchdog.behavior.potentials import descent, outside_box
from pitchdog.core.geometry import length, limit
from pitchdog.core.models import NEVER
from pitchdog.core.native import const

_BOX_MARGIN_MM = const(190)  # for the localization's error
_EDGE_MARGIN_MM = const(90)
_ROBOT_REACH_MM = const(520)
_BALL_REACH_MM = const(800)
_SIDESTEP_MM = const(500)  # nearer than this, the robot keeps facing what it watches
_PROGRESS_MM = const(150)
_STUCK_MS = const(2500)
_PUSHING_MS = const(700)  # a shorter collision is a brush, and soon over
_TOUCHING_MM = const(330)  # to where a robot that is straight ahead is seen
_BACKING_MS = const(850)  # half of it goes on stopping
_ESCAPE_MS = const(1400)
_FELT_MS = const(2600)  # for which something walked into is avoided unseen
_FULL_SPEED = 600.0


def forbidden_box(mind: Mind) -> tuple[float, float] | None:
    """The x of its front and the y of its sides, with a margin. A keeper, or a robot on its own, may go anywhere."""
    if mind.assignment.behavior == "keeper" or mind.resources.settings["players"] == 1:
        return None
    depth, width = mind.field["penalty_box_mm"]
    return depth - mind.goal_line + _BOX_MARGIN_MM, width / 2 + _BOX_MARGIN_MM


def walk_in_bounds(mind: Mind, forward: float, left: float, turn: float) -> None:
    """Asks for a walk, less any part of it that would leave the carpet or enter the own box."""
    pose, carpet, box = mind.pose, mind.field["carpet_mm"], forbidden_box(mind)
    x, y = pose.to_outer(0.4 * forward, 0.4 * left)  # about where it could stop
    inside = limit(x, carpet[0] / 2 - _EDGE_MARGIN_MM), limit(y, carpet[1] / 2 - _EDGE_MARGIN_MM)
    if box is not None:
        inside = outside_box(box, inside[0], inside[1])
    if inside != (x, y) and mind.location.confidence > 0.1:
        forward, left = pose.to_inner(inside[0], inside[1])
        forward, left = forward / 0.4, left / 0.4
    mind.motion_request.walk(forward, left, turn)


class Travel(Machine):
    """Called with a place in the field frame, the bearing to face on arrival, and whether to keep off the ball.

    With no bearing, it does not slow down.
    """

    name = "travel"
    initial = "walk"

    def restart(self) -> None:
        self._mark = self.mind.pose
        self._marked_ms = self.mind.now
        self._pushing_ms = 0
        self._is_touching = self._is_crowded = False
        self._escape_side = 1
        self._is_blocked_ahead = True
        self._felt = 0.0, 0.0  # odometry frame
        self._felt_ms = NEVER

    def walk(self, x: float, y: float, facing: float | None, avoids_ball: bool) -> str | None:
        mind = self.mind
        pose, field = mind.pose, mind.behavior_state.potentials
        field.box = forbidden_box(mind)
        x, y = field.goal = (x, y) if field.box is None else outside_box(field.box, x, y)
        field.repulsors = self._repulsors(avoids_ball)
        distance = length(x - pose.x, y - pose.y)
        way_x, way_y = descent(field, pose.x, pose.y)
        way_x, way_y = pose.to_inner(pose.x + way_x, pose.y + way_y)
        bearing = atan2(way_y, way_x)
        speed = _FULL_SPEED if facing is None else min(_FULL_SPEED, 2 * distance)
        # Backing up is nearly as quick as turning twice, and keeps the ball in view.
        if facing is not None and distance < _SIDESTEP_MM * (1 + 1.5 * max(0.0, -cos(bearing - facing))):
            walk_in_bounds(mind, speed * way_x, speed * way_y, limit(2.5 * facing, 2))
        else:
            ahead = max(0.0, way_x)
            walk_in_bounds(mind, speed * ahead * ahead, 0.25 * speed * way_y * ahead, limit(3 * bearing, 3))
        if length(pose.x - self._mark.x, pose.y - self._mark.y) > _PROGRESS_MM or distance < 2 * _PROGRESS_MM:
            self._mark, self._marked_ms = pose, mind.now
        if side := mind.collision.blocked_side:
            self._felt, self._felt_ms = mind.odometry.to_outer(220, 90 * side), mind.now
            self._is_blocked_ahead, self._escape_side = True, -side
            return self.later("escape")
        # Neither the legs nor the camera notice every moment of a jam, and the legs alone are often wrong.
        is_pushing = mind.collision.is_colliding or (self._is_touching and way_x > 0.3)
        weight = -2 if not is_pushing else 4 if self._is_crowded else 1
        self._pushing_ms = max(0, self._pushing_ms + weight * mind.period_ms // 4)
        if self._pushing_ms > _PUSHING_MS or mind.now - self._marked_ms > _STUCK_MS:
            near = [pose.to_inner(x, y) for x, y, _ in field.repulsors]
            near = [place for place in near if place[0] > 0 and length(place[0], place[1]) < _SIDESTEP_MM]
            self._is_blocked_ahead = bool(near) or self._escape_side < 0
            self._escape_side = (-1 if near[0][1] > 0 else 1) if near else -self._escape_side
            return self.later("escape")
        return None

    def escape(self, *_: object) -> str | None:
        """From a local minimum, or from a robot that it has walked into. What it cannot see, it tries by turns."""
        if self._is_blocked_ahead and self.state_ms() < _BACKING_MS:
            walk_in_bounds(self.mind, -320, 70 * self._escape_side, 0)
        else:
            walk_in_bounds(self.mind, 120, 250 * self._escape_side, 0)
        self._marked_ms, self._pushing_ms = self.mind.now, 0
        return self.later("walk") if self.state_ms() > (_ESCAPE_MS if self._is_blocked_ahead else _BACKING_MS) else None

    def _repulsors(self, avoids_ball: bool) -> list[tuple[float, float, float]]:
        mind = self.mind
        pose, odometry, now = mind.pose, mind.odometry, mind.now
        found: list[tuple[float, float, float]] = []
        self._is_touching = self._is_crowded = False
        for robot in mind.others.opponents + mind.others.teammates:
            if now - robot.seen_ms < 1500 and abs(robot.x - odometry.x) + abs(robot.y - odometry.y) < 800:
                x, y = odometry.to_inner(robot.x, robot.y)
                self._is_crowded = self._is_crowded or length(x, y) < _SIDESTEP_MM
                if now - robot.seen_ms < 400 and 0 < x < _TOUCHING_MM and abs(y) < 180:
                    self._is_touching = True
                # A robot is seen by its near side, and its middle is further off.
                found.append(pose.to_outer(x + 80, y) + (_ROBOT_REACH_MM,))
        for mate in mind.links.teammates:
            if mate.is_alive and mate.is_in_play and abs(mate.x - pose.x) + abs(mate.y - pose.y) < 800:
                found.append((mate.x, mate.y, _ROBOT_REACH_MM))
        if now - self._felt_ms < _FELT_MS:
            found.append(pose.to_outer(*odometry.to_inner(*self._felt)) + (_ROBOT_REACH_MM,))
        ball = mind.assignment.ball
        if avoids_ball and ball is not None:
            found.append((ball[0], ball[1], _BALL_REACH_MM))
        return found
