"""The one who may move things: judges goals, puts the ball back, and knocks robots over for trials."""

import math

import numpy as np

from pitchdog_host.sim.physics import Physics, RobotBody

_ROBOT_REACH_MM = 250
# The roll and pitch that lay a robot on each side.
LYING_SIDES = {
    "left": (-math.pi / 2, 0),
    "right": (math.pi / 2, 0),
    "back": (math.pi, 0),
    "front": (0, math.pi / 2),
    "tail": (0, -math.pi / 2),
}


def attack_direction(team: str) -> int:
    """The sign of x at the goal that a team attacks."""
    return 1 if team == "red" else -1


def goal_scored(physics: Physics) -> int:
    """The sign of x at the goal that the whole ball is in, or 0."""
    field, (x, y) = physics.field, physics.ball
    is_over = 0 < abs(x) - field.size_mm[0] / 2 - field.ball.radius_mm < field.goal.depth_mm
    return int(math.copysign(1, x)) if is_over and abs(y) < field.goal.width_mm / 2 else 0


def throw_in(physics: Physics, last_team: str) -> bool:
    """If the ball is out, puts it on the throw-in line to the cost of the team that last touched it."""
    field, (x, y) = physics.field, physics.ball
    end, side = (size / 2 + field.ball.radius_mm for size in field.size_mm)
    if (abs(x) <= end and abs(y) <= side) or goal_scored(physics):
        return False
    put_back(physics, last_team)
    return True


def put_back(physics: Physics, last_team: str) -> None:
    """A ball that has gone out. It is put beside any robot that stands on the spot."""
    field, (x, y) = physics.field, physics.ball
    end = field.size_mm[0] / 2 + field.ball.radius_mm
    corner_x, line_y = (size / 2 - inset for size, inset in zip(field.size_mm, field.throw_in_inset_mm, strict=True))
    forward = attack_direction(last_team)
    if abs(x) <= end:
        x -= 1000 * forward
    elif x * forward > 0:
        x = 0
    x, y = max(-corner_x, min(corner_x, x)), math.copysign(line_y, y)
    step = math.copysign(50, -x)
    while any(math.dist((x, y), (body.pose.x, body.pose.y)) < _ROBOT_REACH_MM for body in physics.robots):
        x += step
    physics.place_ball(x, y)


def knock_over(body: RobotBody, side: str, random: np.random.Generator) -> None:
    roll, pitch = LYING_SIDES[side]
    body.tip(roll + random.uniform(-0.25, 0.25), pitch + random.uniform(-0.15, 0.15))
