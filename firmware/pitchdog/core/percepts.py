"""What vision reports.

Image coordinates run right and down from the top left corner, so the first pixel's centre is (0.5, 0.5).
"""

from pitchdog.core.native import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import Any


class Sighting:
    """A place on the ground, from the robot: mm and rad, each with its standard deviation."""

    def __init__(self, distance: float, bearing: float, distance_error: float, bearing_error: float) -> None:
        self.distance = distance
        self.bearing = bearing
        self.distance_error = distance_error
        self.bearing_error = bearing_error


class BallPercept:
    def __init__(self, x: float, y: float, radius: float, confidence: float) -> None:
        self.x = x  # pixels
        self.y = y
        self.radius = radius
        self.confidence = confidence
        self.sighting: Sighting | None = None  # None for a frame without a camera pose


class BeaconPercept:
    def __init__(self, top: str, bottom: str, x: float, y: float, confidence: float) -> None:
        self.top = top
        self.bottom = bottom
        self.x = x  # pixels, where the bands meet
        self.y = y
        self.confidence = confidence
        self.sighting: Sighting | None = None


class GoalPercept:
    def __init__(self, color: str, box: tuple[int, int, int, int], confidence: float) -> None:
        self.color = color
        self.box = box  # pixels: left, top, right, bottom
        self.confidence = confidence
        # As seen from the field; None for a post that is out of view.
        self.left_post: Sighting | None = None
        self.right_post: Sighting | None = None


def describe_percepts(source: "Any", across: float = 1.0, down: float = 1.0) -> "dict[str, Any]":
    """The `ball`, `goals` and `beacons` of `source` as plain data, with image coordinates scaled."""

    def at(x: float, y: float, confidence: float, details: "dict[str, Any]") -> "dict[str, Any]":
        details.update({"x": round(x * across, 1), "y": round(y * down, 1), "confidence": round(confidence, 2)})
        return details

    ball = source.ball
    goals = []
    for goal in source.goals:
        left, top, right, bottom = goal.box
        box = [round(value, 1) for value in (left * across, top * down, right * across, bottom * down)]
        goals.append(at((left + right) / 2, (top + bottom) / 2, goal.confidence, {"color": goal.color, "box": box}))
    return {
        "ball": ball and at(ball.x, ball.y, ball.confidence, {"r": round(ball.radius * (across * down) ** 0.5, 1)}),
        "goals": goals,
        "beacons": [
            at(beacon.x, beacon.y, beacon.confidence, {"top": beacon.top, "bottom": beacon.bottom})
            for beacon in source.beacons
        ],
        "lines": [],
    }
