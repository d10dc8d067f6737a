"""Where the referee's hands put robots."""

import math

from pitchdog.core.geometry import Pose
from pitchdog_host.formats.descriptions import FieldDescription
from pitchdog_host.match.fouls import is_in_own_box
from pitchdog_host.match.sheet import Player

_CLEARANCE_MM = 330  # between the middles of two robots
_BENCH_MM = 900  # beyond the carpet


def put_down(player: Player, pose: Pose, others: list[Player]) -> None:
    """The pose is in the player's own field frame. If the place is taken, it goes further to the side or back."""
    side = Pose(0, 0, 0 if player.squad.forward > 0 else math.pi)
    taken = [(other.robot.body.pose.x, other.robot.body.pose.y) for other in others if other is not player]
    step = (-100, 0) if abs(pose.heading) > 1 else (0, math.copysign(100, pose.y))
    while any(math.dist(side.to_outer(pose.x, pose.y), place) < _CLEARANCE_MM for place in taken):
        pose = Pose(pose.x + step[0], pose.y + step[1], pose.heading)
    player.robot.body.place(side.moved(pose))


def manual_pose(player: Player, has_kick_off: bool, field: FieldDescription) -> Pose:
    """Further back than a robot could walk to, except for the one that kicks off."""
    end, (depth, width) = field.size_mm[0] / 2, field.penalty_box_mm
    if player.is_keeper:
        return Pose(150 - end, 0)
    if has_kick_off and player is player.squad.players[-1]:
        return Pose(-field.center_circle_radius_mm - 200, 0)
    return Pose(depth + 250 - end, (0.25, 0.25, -0.6, 0.75)[player.number - 1] * width)


def is_placed_legally(player: Player, has_kick_off: bool, field: FieldDescription) -> bool:
    pose = player.robot.body.pose
    if player.robot.body.has_fallen or abs(pose.y) > field.size_mm[1] / 2 or abs(pose.x) > field.size_mm[0] / 2 + 100:
        return False
    if player.is_keeper or (player.squad.team.players > 1 and is_in_own_box(player, field)):
        return player.is_keeper and is_in_own_box(player, field)
    is_clear = math.hypot(pose.x, pose.y) > (200 if has_kick_off else field.center_circle_radius_mm + 300)
    return pose.x * player.squad.forward < 0 and is_clear


def bench_pose(player: Player, field: FieldDescription) -> Pose:
    return Pose(-500 * player.number, field.carpet_mm[1] / 2 + _BENCH_MM, math.pi / 2)


def return_pose(player: Player, ball_y: float, field: FieldDescription) -> Pose:
    """At halfway, facing in from the sideline that is further from the ball."""
    side = -math.copysign(1, ball_y * player.squad.forward)
    return Pose(0, side * field.size_mm[1] / 2, -side * math.pi / 2)
