"""Decides whether a kick can begin now, which, and in what direction. Everything is in the robot frame."""

from pitchdog.behavior.aiming import Plan
from pitchdog.behavior.mind import Mind
from pitchdog.core.geometry import limit, wrap
from pitchdog.core.native import const

_SWING_MS = const(200)  # from the start of a kick until it meets the ball
_CALM_STRAIN = 0.85
_HURRIED_STRAIN = 2.6


def begin_kick(mind: Mind, plan: Plan, overdue_ms: int) -> float | None:
    """If one reaches the ball and can send it into the lane; returns its direction. Overdue, the aim is less exact."""
    x, y = mind.ball_x, mind.ball_y
    if mind.ball.is_rolling:
        x, y = mind.odometry.to_inner(*mind.ball.predict(mind.now + _SWING_MS))
    wanted = wrap(plan.middle - mind.pose.heading)
    slack = max(0, overdue_ms) / 12_000 + (0.06 if plan.is_pressed else 0.01)
    allowed = min(slack, 0.5) + plan.half_width * (0.9 if plan.is_pressed else 0.6)
    least, best = _HURRIED_STRAIN if plan.is_pressed else _CALM_STRAIN + 3 * slack, None
    for kick in plan.usable:
        # In a duel, a poor kick now is worth more than a good one after the opponent's.
        if kick.reaches(x, y) or (plan.is_pressed and kick.reaches(x + 15, 0.8 * y)):
            # As much of a wide lane is used as keeps the kick from the edge of its range.
            eased = wanted - limit(wrap(wanted - kick.direction), max(0.0, 0.5 * plan.half_width - 0.03))
            direction = kick.nearest_direction(eased)
            if abs(wrap(wanted - direction)) < allowed and (strain := kick.strain(x, y, direction)) < least:
                least, best = strain, (kick.name, direction)
    if best is None:
        return None
    mind.motion_request.kick(best[0], x, y, best[1])
    return best[1]
