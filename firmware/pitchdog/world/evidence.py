"""What a locator is told, in terms that do not depend on where it came from."""

from math import sqrt

from pitchdog.core.geometry import Pose
from pitchdog.core.native import TYPE_CHECKING
from pitchdog.core.percepts import Sighting

if TYPE_CHECKING:
    Place = tuple[float, float]
    # A line of the field: the axis that is constant along it (0 for x), that constant, and its two ends on the other.
    FieldLine = tuple[int, float, float, float]

_MARGIN_MM = 1200.0


class Evidence:
    """Of one moment."""

    def __init__(self, odometry: Pose, time_ms: int) -> None:
        self.odometry = odometry
        self.time_ms = time_ms
        # Standard deviations of position and heading, by which a push, a fall or a person has moved the robot unseen.
        self.upset: tuple[float, float] | None = None
        self.landmarks: list[tuple[Place, Sighting]] = []
        self.corners: list[tuple[list[Place], Sighting]] = []  # each with the places that it could be
        self.lines: list[tuple[Sighting, Sighting]] = []  # two points on each

    def is_empty(self) -> bool:
        return not (self.landmarks or self.corners or self.lines)


class Terrain:
    """Where the robot can be, and how well it knows its own steps.

    Each error is the standard deviation that a metre, a radian or a second adds; it grows with their square root.
    The error with time stands for being pushed, and for errors of sight that persist.
    """

    def __init__(self, x_bounds: tuple[float, float], y_bounds: tuple[float, float], lines: "list[FieldLine]") -> None:
        self.x_bounds = x_bounds
        self.y_bounds = y_bounds
        self.lines = lines
        self.position_errors = (75.0, 40.0, 15.0)  # mm
        self.heading_errors = (0.18, 0.2, 0.03)  # rad
        self.memory_ms = 5000  # for how long sightings are kept for triangulation
        self.repeat_ms = 250  # within which a sighting must come again to count; given longer, false ones agree too
        self.widest_object = 0.0  # mm; landmarks no further apart, such as a goal's posts, are seen or mistaken as one

    def variances(self, step: Pose, seconds: float) -> tuple[float, float]:
        """That a step adds to each coordinate, and to the heading."""
        metres, radians = sqrt(step.x * step.x + step.y * step.y) / 1000, abs(step.heading)
        position, heading = self.position_errors, self.heading_errors
        return (
            position[0] ** 2 * metres + position[1] ** 2 * radians + position[2] ** 2 * seconds,
            heading[0] ** 2 * metres + heading[1] ** 2 * radians + heading[2] ** 2 * seconds,
        )

    def contains(self, x: float, y: float) -> bool:
        """With a margin: a robot that has walked off, or was put down beside the field, must find its way back."""
        (left, right), (bottom, top) = self.x_bounds, self.y_bounds
        return left - _MARGIN_MM < x < right + _MARGIN_MM and bottom - _MARGIN_MM < y < top + _MARGIN_MM
