"""A potential field: the goal attracts; robots, the ball and the own penalty box repel. All is in the field frame."""

from pitchdog.core.geometry import length
from pitchdog.core.native import const
from pitchdog.core.team_records import Potentials

_BOX_REACH_MM = const(220)
_PUSH = 1.6  # of a repulsor that is touched, against an attraction of 1
_SWIRL = 2.2


def descent(field: Potentials, x: float, y: float) -> tuple[float, float]:
    """The unit vector along which to walk from a place.

    Whatever lies ahead also pushes sideways, round its nearer side. Without that swirl a robot would come to rest in
    front of an obstacle that is squarely in its way.
    """
    if field.goal is None:
        return 0.0, 0.0
    goal_x, goal_y = field.goal[0] - x, field.goal[1] - y
    distance = length(goal_x, goal_y) + 1
    goal_x, goal_y = goal_x / distance, goal_y / distance
    way_x, way_y = goal_x, goal_y
    for center_x, center_y, reach in field.repulsors:
        out_x, out_y = x - center_x, y - center_y
        gap = length(out_x, out_y) + 1
        # What lies beyond the goal must not keep the robot from it.
        if gap < reach and gap < distance + 100:
            out_x, out_y, nearness = out_x / gap, out_y / gap, 1 - gap / reach
            swirl = _SWIRL * nearness * max(0.0, -out_x * goal_x - out_y * goal_y)
            if out_x * goal_y - out_y * goal_x < 0:
                swirl = -swirl
            way_x += _PUSH * nearness * nearness * out_x - swirl * out_y
            way_y += _PUSH * nearness * nearness * out_y + swirl * out_x
    if field.box is not None:
        way_x, way_y = _round_box(field.box, field.goal, x, y, way_x, way_y)
    size = length(way_x, way_y) + 1e-6
    return way_x / size, way_y / size


def _round_box(
    box: tuple[float, float], goal: tuple[float, float], x: float, y: float, way_x: float, way_y: float
) -> tuple[float, float]:
    side = 1 if y > 0 else -1
    before, beside = x - box[0], side * y - box[1]
    if max(before, beside) > _BOX_REACH_MM:
        return way_x, way_y
    if before > beside:
        if before < 0:
            return 1.0, 0.5 * way_y
        if beside < 0 and way_x < 0 and goal[0] < box[0]:
            return way_x * before / _BOX_REACH_MM, 1.0 if goal[1] > y else -1.0
    elif beside < 0:
        return 0.5 * way_x + 0.2, side
    elif before < 0 and side * way_y < 0 and side * goal[1] < box[1]:
        # The only way round is by the front.
        return 1.0, way_y * beside / _BOX_REACH_MM
    return way_x, way_y


def outside_box(box: tuple[float, float], x: float, y: float) -> tuple[float, float]:
    """The nearest place that is not in it."""
    before, beside = x - box[0], abs(y) - box[1]
    if max(before, beside) >= 0:
        return x, y
    return (box[0], y) if before > beside else (x, box[1] if y > 0 else -box[1])
