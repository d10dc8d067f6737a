"""Velocities that take the robot somewhere. Everything is in the robot frame: mm, rad, and those per second."""

from math import asin, atan2, cos, sin

from pitchdog.core.geometry import length, limit, wrap
from pitchdog.core.native import TYPE_CHECKING

if TYPE_CHECKING:
    Velocity = tuple[float, float, float]

_FULL_SPEED = 600.0  # more than any gait gives; the walk scales a request down as a whole
_ORBIT_MARGIN = 60.0
_OVERRUN = 12.0  # kicks start in mid-step, so there is no need to creep up to the spot
_ORBIT_SPEED = 1.0
SWING_RADIUS = 270.0
_WIDEST_LOOK = 0.85  # rad between body and ball; any more, and the head cannot look down at it


def walk_to(x: float, y: float) -> "Velocity":
    """Turns towards a place and walks there, slowing as it arrives."""
    bearing = atan2(y, x)
    speed = min(2 * length(x, y), _FULL_SPEED) * max(0.0, cos(bearing)) ** 2
    return speed, 0.0, limit(3 * bearing, 2.5)


def get_behind(ball_x: float, ball_y: float, aim: float, spot_x: float, spot_y: float) -> "Velocity":
    """Brings the ball to the spot before the paws with the body facing `aim`.

    With far to go it runs round the ball, which is half as fast again as circling sideways while facing it.
    """
    distance, bearing = length(ball_x, ball_y) + 1, atan2(ball_y, ball_x)
    spot_bearing = atan2(spot_y, spot_x)
    to_circle = wrap(aim + spot_bearing - bearing)
    share = min(1.0, max(0.0, (abs(to_circle) - 0.45) / 0.5))
    x, y, turn = _circle(distance, bearing, to_circle, length(spot_x, spot_y), spot_bearing)
    if share == 0:
        return x, y, turn
    run = _run_round(distance, bearing, 1 if to_circle > 0 else -1)
    return x + share * (run[0] - x), y + share * (run[1] - y), turn + share * (run[2] - turn)


def _run_round(distance: float, bearing: float, sense: int) -> "Velocity":
    tangent = asin(SWING_RADIUS / distance) if distance > SWING_RADIUS else 1.57 + (SWING_RADIUS - distance) / 200
    way, miss = bearing - sense * tangent, wrap(bearing - sense * min(tangent, _WIDEST_LOOK))
    speed = _FULL_SPEED * max(0.0, cos(miss))
    return speed * cos(way), speed * sin(way), limit(2.6 * miss + 0.7 * sense * speed * sin(tangent) / distance, 3)


def _circle(distance: float, bearing: float, to_circle: float, spot: float, spot_bearing: float) -> "Velocity":
    # Stay clear of the ball until nearly behind it.
    clearance = spot - _OVERRUN + _ORBIT_MARGIN * min(1.0, max(0.0, (abs(to_circle) - 0.22) / 0.3))
    inward = limit(3.3 * (distance - clearance), _FULL_SPEED) * max(0.0, cos(bearing)) ** 2
    orbit = limit(3.2 * to_circle, _ORBIT_SPEED) * min(1.0, max(0.0, (800 - distance) / 400))
    around = -limit(orbit * distance, 260)
    turn = limit(3.8 * (bearing - spot_bearing), 2.8) - around / max(distance, spot)
    return inward * cos(bearing) - around * sin(bearing), inward * sin(bearing) + around * cos(bearing), turn
