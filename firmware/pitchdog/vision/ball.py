"""Finds the ball among the orange blobs."""

from math import cos, pi, sin, sqrt

from pitchdog.core.native import const
from pitchdog.core.percepts import BallPercept, Sighting
from pitchdog.core.tables import HEIGHT, WIDTH
from pitchdog.vision.blobs import Blob
from pitchdog.vision.camera import CameraMatrix
from pitchdog.vision.circle import fit_circle
from pitchdog.vision.colors import GREEN, ORANGE, WHITE
from pitchdog.vision.probes import reach_of_color, share_along

_RAYS = [(cos(step * pi / 8), sin(step * pi / 8)) for step in range(16)]
_SMALL_AREA = const(80)  # pixels; below this the area says more about the radius than the outline does
_LEAST_CONFIDENCE = 0.3
_RADIUS_ERROR_PX = 0.3
_POINTING_ERROR = 0.04  # rad; the body sways in ways that the joints do not show


def judge_ball(blob: Blob, classes: bytearray, camera: CameraMatrix | None, radius_mm: float) -> BallPercept | None:
    width, height = blob.right - blob.left, blob.bottom - blob.top
    is_cut = blob.left == 0 or blob.top == 0 or blob.right == WIDTH or blob.bottom == HEIGHT
    if blob.area < 0.35 * width * height or max(width, height) > (4 if is_cut else 2.2) * min(width, height):
        return None
    if is_cut and blob.area < _SMALL_AREA // 2:
        return None
    circle = _outline_circle(blob, classes) if is_cut or blob.area >= _SMALL_AREA else None
    if circle is None:
        if is_cut:
            return None
        circle = blob.x, blob.y, sqrt(blob.area / pi)
    x, y, radius = circle
    confidence = _on_carpet(classes, x, y, radius, (0.0, 1.0) if camera is None else camera.down)
    if not is_cut:
        confidence *= min(1.0, 1.5 * blob.area / (pi * (max(width, height) / 2) ** 2))
    if confidence < _LEAST_CONFIDENCE:
        return None
    ball = BallPercept(x, y, radius, confidence)
    if camera is not None:
        ball.sighting = _place(ball, camera, radius_mm, is_cut)
        if ball.sighting is None:
            return None
    return ball


def _outline_circle(blob: Blob, classes: bytearray) -> tuple[float, float, float] | None:
    """Fits the part of the outline that is the ball's own, not the edge of the image."""
    points = []
    x, y = int(256 * blob.x), int(256 * blob.y)
    gap = 2 + int(sqrt(blob.area)) // 6
    for step_x, step_y in _RAYS:
        steps = reach_of_color(classes, x, y, int(256 * step_x), int(256 * step_y), ORANGE, gap)
        if steps > 0:
            points.append((blob.x + (steps - 0.5) * step_x, blob.y + (steps - 0.5) * step_y))
    circle = fit_circle(points) if len(points) >= 5 else None
    return circle if circle is not None and circle[2] < WIDTH else None


def _on_carpet(classes: bytearray, x: float, y: float, radius: float, down: tuple[float, float]) -> float:
    """0..1: how much of what lies beside and below the circle is field."""
    down_x, down_y = down
    total = seen = 0.0
    for out_x, out_y in ((down_x, down_y), (down_y, -down_x), (-down_y, down_x)):
        start, reach = 1.2 * radius + 1, min(radius, 12) + 5
        line = (x + start * out_x, y + start * out_y, reach * out_x, reach * out_y)
        green = share_along(classes, *line, GREEN)
        if green is not None:
            # White is a line, or a robot or a wall: half a reason to believe.
            total += green + 0.4 * (share_along(classes, *line, WHITE) or 0)
            seen += 1
    below = share_along(classes, x + radius * down_x, y + radius * down_y, 16 * down_x, 16 * down_y, GREEN)
    # A ball at the carpet's far edge, or between feet, has green only below it.
    return max(total / seen if seen else 0.5, 0.8 * (below or 0))


def _place(ball: BallPercept, camera: CameraMatrix, radius_mm: float, is_cut: bool) -> Sighting | None:
    """Weighs the distance that the ball's size gives against the one that the ground gives."""
    bearing, slope = camera.look(ball.x, ball.y)
    # Away from the image's centre a sphere is drawn larger: by 1/cos across, and 1/cos^2 along the radius.
    stretch = (1 + ((ball.x - WIDTH / 2) ** 2 + (ball.y - HEIGHT / 2) ** 2) / camera.focal**2) ** 0.75
    tangent = ball.radius / (camera.focal * stretch)
    distance = radius_mm * sqrt(1 + tangent * tangent) / (tangent * sqrt(1 + slope * slope))
    error = distance * (_RADIUS_ERROR_PX / ball.radius + (0.1 if is_cut else 0.02))
    drop = camera.position[2] - radius_mm
    # Something orange that floats, or that is far too small for where it lies, is not the ball.
    if abs(slope * distance + drop) > 0.5 * drop + 4 * _POINTING_ERROR * distance:
        return None
    if slope < -0.1:
        by_ground = drop / -slope
        ground_error = _POINTING_ERROR * (by_ground * by_ground + drop * drop) / drop
        weight = error * error / (error * error + ground_error * ground_error)
        distance += weight * (by_ground - distance)
        error *= sqrt(1 - weight)
    distance, bearing = camera.place(bearing, distance)
    return Sighting(distance, bearing, error, 0.03)
