"""The camera matrix: where the lens is, and which way each pixel looks."""

from math import atan2, cos, radians, sin, sqrt, tan

from pitchdog.core.joints import NOD, PAN, TILT
from pitchdog.core.native import TYPE_CHECKING, micropython
from pitchdog.core.tables import HEIGHT, WIDTH
from pitchdog.motion.legs import FINE, Leg

if TYPE_CHECKING:
    from array import array
    from typing import Any

    Vector = tuple[float, float, float]

_TIPPED = 0.5  # rad
_SETTLED_MS = 1200
_LEARNING_RATE = 0.05  # for each frame


def focal_length(robot: "dict[str, Any]") -> float:
    """In pixels."""
    return WIDTH / 2 / tan(radians(robot["camera"]["horizontal_view_deg"]) / 2)


@micropython.native
def _turned(first: "Vector", second: "Vector", angle: float) -> "tuple[Vector, Vector]":
    """Turns two axes in their plane, the first towards the second."""
    keep, turn = cos(angle), sin(angle)
    a, b, c = first
    d, e, f = second
    return (
        (a * keep + d * turn, b * keep + e * turn, c * keep + f * turn),
        (d * keep - a * turn, e * keep - b * turn, f * keep - c * turn),
    )


@micropython.native
def _moved(point: "Vector", direction: "Vector", distance: float) -> "Vector":
    return point[0] + direction[0] * distance, point[1] + direction[1] * distance, point[2] + direction[2] * distance


class CameraMatrix:
    """The lens's position (mm) and axes in the robot frame."""

    def __init__(self, position: "Vector", forward: "Vector", left: "Vector", up: "Vector", focal: float) -> None:
        self.position = position
        self.forward = forward
        self.left = left
        self.up = up
        self.focal = focal
        # The unit vector in the image that points down in the world.
        size = sqrt(left[2] * left[2] + up[2] * up[2])
        self.down = (left[2] / size, up[2] / size) if size > 1e-3 else (0.0, 1.0)
        # How many pixels below the image's centre the horizon passes, along `down`.
        self.horizon = focal * forward[2] / max(size, 1e-3)

    @micropython.native
    def look(self, x: float, y: float) -> tuple[float, float]:
        """A pixel's bearing from the lens, and its slope: the rise for each millimetre along the ground."""
        leftward, upward, focal = WIDTH / 2 - x, HEIGHT / 2 - y, self.focal
        forward, left, up = self.forward, self.left, self.up
        ahead = forward[0] * focal + left[0] * leftward + up[0] * upward
        aside = forward[1] * focal + left[1] * leftward + up[1] * upward
        rise = forward[2] * focal + left[2] * leftward + up[2] * upward
        return atan2(aside, ahead), rise / (sqrt(ahead * ahead + aside * aside) + 1e-3)

    @micropython.native
    def ground(self, x: float, y: float) -> tuple[float, float] | None:
        """The bearing and distance from the lens of the ground at a pixel; None at or above the horizon."""
        bearing, slope = self.look(x, y)
        return (bearing, self.position[2] / -slope) if slope < -0.015 else None

    @micropython.native
    def ground_point(self, x: float, y: float) -> tuple[float, float] | None:
        """The same as x and y in the robot frame."""
        ground = self.ground(x, y)
        if ground is None:
            return None
        return self.position[0] + ground[1] * cos(ground[0]), self.position[1] + ground[1] * sin(ground[0])

    def place(self, bearing: float, distance: float) -> tuple[float, float]:
        """Turns a bearing and ground distance from the lens into the distance and bearing from the robot."""
        x = self.position[0] + distance * cos(bearing)
        y = self.position[1] + distance * sin(bearing)
        return sqrt(x * x + y * y), atan2(y, x)


class CameraMount:
    def __init__(self, robot: "dict[str, Any]") -> None:
        self._legs = [Leg(robot, index) for index in range(4)]
        self._paw_radius = robot["paw_radius_mm"]
        self._head = robot["head"]
        self._focal = focal_length(robot)
        self._pitch_error = self._roll_error = 0.0

    @micropython.native
    def matrix(self, joints: "array[int]", gravity: "array[int]", still_ms: int) -> CameraMatrix:
        """From measured joint angles and the accelerometer; the arguments are those of the `Body` record.

        The legs give the body's attitude at once, but assume that they stand on the ground. The accelerometer
        assumes nothing, but steps drown it. So it corrects the legs' error while the robot stands still, and takes
        over when the robot is lifted or has tipped.
        """
        pitch, roll, height = self._stance(joints)
        x, y, z = gravity
        pitch_error = atan2(x, sqrt(float(y) * y + float(z) * z)) - pitch
        roll_error = atan2(y, z) - roll
        if abs(pitch_error) > _TIPPED or abs(roll_error) > _TIPPED:
            pitch += pitch_error
            roll += roll_error
        else:
            if still_ms > _SETTLED_MS:
                self._pitch_error += _LEARNING_RATE * (pitch_error - self._pitch_error)
                self._roll_error += _LEARNING_RATE * (roll_error - self._roll_error)
            pitch += self._pitch_error
            roll += self._roll_error
        forward, up = _turned((1.0, 0.0, 0.0), (0.0, 0.0, 1.0), pitch)
        left, up = _turned((0.0, 1.0, 0.0), up, roll)
        neck, lens = self._head["neck_mm"], self._head["camera_mm"]
        position = _moved(_moved((0.0, 0.0, height), forward, neck[0]), up, neck[1])
        forward, up = _turned(forward, up, joints[TILT] / 1000)
        position = _moved(position, up, self._head["neck_length_mm"])
        forward, left = _turned(forward, left, joints[PAN] / 1000)
        forward, up = _turned(forward, up, joints[NOD] / 1000)
        position = _moved(_moved(position, forward, lens[0]), up, lens[1])
        return CameraMatrix(position, forward, left, up, self._focal)

    @micropython.native
    def _stance(self, joints: "array[int]") -> "Vector":
        """The body's pitch (nose up), roll (left side up) and height.

        A trot stands on one diagonal and may tip either way about it, which no joint shows. Halfway between, the
        ground is parallel to both diagonals.
        """
        legs = self._legs
        left, right = legs[0].paw(joints), legs[1].paw(joints)  # in front
        hind = legs[3].paw(joints)
        a, b, c = left[0] - hind[0], left[1] - hind[1], left[2] - hind[2]
        hind = legs[2].paw(joints)
        d, e, f = right[0] - hind[0], right[1] - hind[1], right[2] - hind[2]
        x, y, z = float(e * c - f * b), float(f * a - d * c), float(d * b - e * a)
        size = sqrt(x * x + y * y + z * z) or 1.0
        x, y, z = x / size, y / size, z / size
        lowest = min(x * left[0] + y * left[1] + z * left[2], x * right[0] + y * right[1] + z * right[2])
        return atan2(x, sqrt(y * y + z * z)), atan2(y, z), self._paw_radius - lowest / FINE
