"""Finds the ball among the orange blobs, by place, roundness and surroundings."""

from math import pi, sqrt

from pitchdog.core.native import TYPE_CHECKING, const, micropython
from pitchdog.core.percepts import BallPercept, Sighting
from pitchdog.core.tables import HEIGHT, WIDTH
from pitchdog.vision.blobs import Blob
from pitchdog.vision.camera import CameraMatrix
from pitchdog.vision.circle import RAYS
from pitchdog.vision.colors import GREEN, PINK, RED
from pitchdog.vision.outline import Outline
from pitchdog.vision.probes import share_along
from pitchdog.vision.ranges import RangeCurve
from pitchdog.vision.scene import Scene

if TYPE_CHECKING:
    from collections.abc import Iterator

    Circle = tuple[float, float, float]

_MOST_TRACED = const(3)  # tracing is the dear step
_LEAST_CONFIDENCE = 0.33
_LEAST_PROMISE = 0.45
_GREAT_PROMISE = 0.81
_LEAST_CONTRAST = const(10)  # in Cr, between the ball and what is round it
_SURE = 0.6
_RADIUS_ERROR_PX = 0.2
_POINTING_ERROR = 0.03  # rad; the body sways in ways that the joints do not show


class BallFinder:
    def __init__(self, ranges: memoryview) -> None:
        self._outline = Outline()
        self._curve = RangeCurve(ranges, "ball")
        self.ball: BallPercept | None = None

    def find(self, scene: Scene, blobs: list[Blob]) -> "Iterator[None]":
        """Sets `ball`. Of two likely balls the larger wins, being the nearer."""
        self.ball = None
        candidates = []
        for index, blob in enumerate(blobs):
            if index % 6 == 0:
                yield
            promise = _promise(scene, blob)
            if promise >= _LEAST_PROMISE:
                candidates.append((promise, blob))
        # The promising go first; among equals the larger.
        candidates.sort(key=lambda candidate: -candidate[1].area - 100_000 * (candidate[0] > _GREAT_PROMISE))
        for promise, blob in candidates[:_MOST_TRACED]:
            yield
            ball = self._judge(scene, blob, promise)
            if ball is not None and (self.ball is None or ball.confidence > self.ball.confidence + 0.15):
                self.ball = ball
                if ball.confidence >= _SURE:
                    return

    @micropython.native
    def _judge(self, scene: Scene, blob: Blob, promise: float) -> BallPercept | None:
        outline = self._outline
        outline.trace(scene, blob.x, blob.y, 1 + int(sqrt(blob.area)) // 5)
        if outline.contrast < _LEAST_CONTRAST:
            return None
        circle = outline.fit_circle()
        if circle is None or circle[2] > 2.5 + 1.5 * sqrt(blob.area):
            return None
        x, y, radius = circle
        used = outline.used
        roundness = 1 - outline.scatter / (0.58 + 0.045 * radius) - 0.12 * outline.unbounded - 0.025 * outline.hidden
        fill = blob.area / (pi * radius * radius * used / RAYS)
        confidence = promise * roundness * min(1.0, fill / 0.35) * min(1.0, outline.contrast / 22)
        if confidence < _LEAST_CONFIDENCE:
            return None
        confidence *= 0.65 + 0.35 * min(1.0, 2 * _carpet_around(scene, circle))
        if confidence < _LEAST_CONFIDENCE:
            return None
        ball = BallPercept(x, y, radius, confidence)
        if scene.camera is not None:
            ball.sighting = self._place(ball, scene.camera, scene.field["ball"]["radius_mm"], used / RAYS)
            if ball.sighting is None:
                return None
        return ball

    def _place(self, ball: BallPercept, camera: CameraMatrix, radius_mm: float, seen: float) -> Sighting | None:
        """Weighs the distance that the ball's size gives against the one that the ground gives."""
        bearing, slope = camera.look(ball.x, ball.y)
        # Away from the image's centre a sphere is drawn larger: by 1/cos across, and 1/cos^2 along the radius.
        radius = ball.radius / (1 + ((ball.x - WIDTH / 2) ** 2 + (ball.y - HEIGHT / 2) ** 2) / camera.focal**2) ** 0.75
        pinhole = radius_mm * sqrt(camera.focal**2 + radius * radius) / radius
        distance = self._curve.distance(radius, pinhole) / sqrt(1 + slope * slope)
        error = distance * (_RADIUS_ERROR_PX / radius + 0.02 + 0.2 * (1 - seen))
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


@micropython.native
def _promise(scene: Scene, blob: Blob) -> float:
    """0..1 by the cheap tests: shape, colour, and place against the field edge."""
    width, height = blob.right - blob.left, blob.bottom - blob.top
    size = max(width, height)
    if blob.area < 3 or blob.area < 0.3 * width * height or size > 3.5 * min(width, height):
        return 0.0
    reddish, blue, red = blob.coloring(scene.frame, scene.classes, RED | PINK)
    # Against the carpet, orange loses Cb as it gains Cr; the red of jerseys and cables hardly does.
    warmth = (scene.carpet_cb - blue) / max(red - scene.carpet_cr, 1)
    promise = min(1.0, 1.2 - reddish) * max(0.5, min(1.0, 0.5 + 5 * (warmth - 0.17)))
    # Not ruled out: whatever hides a corner of the carpet pulls the field edge down, as does a ball close up.
    if promise >= _LEAST_PROMISE and size < HEIGHT // 3 and scene.below_edge(blob.x, blob.y) < -size - 2:
        if (scene.share_below(blob.x, blob.y + size / 2 + 1, 20) or 0) < 0.6:
            return promise * (0.8 if blob.area >= 12 else 0.5)
        return promise * 0.9
    return promise


@micropython.native
def _carpet_around(scene: Scene, circle: "Circle") -> float:
    """0..1: how much of what lies below and beside the circle is carpet."""
    x, y, radius = circle
    start, reach = 1.1 * radius + 1, min(radius, 12) + 6
    shares = []
    for out_x, out_y in ((scene.down_x, scene.down_y), (scene.down_y, -scene.down_x), (-scene.down_y, scene.down_x)):
        share = share_along(scene.classes, x + start * out_x, y + start * out_y, reach * out_x, reach * out_y, GREEN)
        if share is not None:
            shares.append(share)
    return sum(shares) / len(shares) if shares else 0.5
