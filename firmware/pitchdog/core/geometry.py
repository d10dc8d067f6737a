"""Poses in a plane: millimetres and radians, x forward, y left, counter-clockwise positive."""

from math import cos, pi, sin, sqrt

_FULL_TURN = 2 * pi


def wrap(angle: float) -> float:
    """The same angle within -pi..pi."""
    return (angle + pi) % _FULL_TURN - pi


def length(x: float, y: float) -> float:
    return sqrt(x * x + y * y)


def limit(value: float, bound: float) -> float:
    return max(-bound, min(bound, value))


class Pose:
    """A frame placed in an outer frame. Never changed once made, so records can share one."""

    def __init__(self, x: float = 0.0, y: float = 0.0, heading: float = 0.0) -> None:
        self.x = x
        self.y = y
        self.heading = heading
        self.cosine = cos(heading)
        self.sine = sin(heading)

    def to_outer(self, x: float, y: float) -> tuple[float, float]:
        return self.x + x * self.cosine - y * self.sine, self.y + x * self.sine + y * self.cosine

    def to_inner(self, x: float, y: float) -> tuple[float, float]:
        x -= self.x
        y -= self.y
        return x * self.cosine + y * self.sine, y * self.cosine - x * self.sine

    def moved(self, step: "Pose") -> "Pose":
        """Where this pose ends after a step given in its own frame."""
        x, y = self.to_outer(step.x, step.y)
        return Pose(x, y, wrap(self.heading + step.heading))

    def step_to(self, other: "Pose") -> "Pose":
        x, y = self.to_inner(other.x, other.y)
        return Pose(x, y, wrap(other.heading - self.heading))
