"""A world without physics or pixels: the robot goes where it is told, with errors, and is told what it would see."""

import math
from collections.abc import Iterator

import numpy as np

from pitchdog.core.geometry import Pose, wrap
from pitchdog.core.percepts import Sighting
from pitchdog.world.landmarks import Landmarks
from pitchdog_host.workspace import Workspace

STEP_MS = 32
_TOP_SPEEDS = np.array([500, 250, 4.2])  # mm/s, mm/s, rad/s
_ODOMETRY_BIAS = 0.05
_SLIP = np.array([25, 25, 0.12])  # noise of the velocity while walking
_RANGE_ERROR = 0.08  # of the distance
_BEARING_ERROR = 0.025
_SEEN_SHARE = 0.85


class PerceptWorld:
    """The robot plays for the red team. `landmarks` lists the beacons, then the goal posts, each by name and place."""

    def __init__(self, workspace: Workspace, random: np.random.Generator, false_share: float = 0.0) -> None:
        self._random, self._false_share = random, false_share
        self._half_view = math.radians(workspace.robot.camera.horizontal_view_deg) / 2
        self._reach = np.array(workspace.field.size_mm) / 2
        self._bias = 1 + random.normal(0, _ODOMETRY_BIAS, 3)
        known = Landmarks(workspace.field.model_dump(), "red")
        self.landmarks = [*known.beacons.items(), *known.posts.items()]
        self.pose, self.odometry, self.pan = self.random_pose(), Pose(), 0.0
        ball = self.random_pose()
        self.ball = ball.x, ball.y

    def random_pose(self) -> Pose:
        x, y = (0.85 * self._random.uniform(-self._reach, self._reach)).tolist()
        return Pose(x, y, self._random.uniform(-math.pi, math.pi))

    def step(self, forward: float, left: float, turn: float) -> None:
        velocity = np.array([forward, left, turn])
        velocity = velocity / max(1, np.linalg.norm(velocity / _TOP_SPEEDS))
        true = velocity * self._bias + velocity.any() * self._random.normal(0, _SLIP)
        self.odometry = self.odometry.moved(Pose(*(velocity * STEP_MS / 1000).tolist()))
        self.pose = self.pose.moved(Pose(*(true * STEP_MS / 1000).tolist()))

    def sight(self, place: tuple[float, float]) -> Sighting | None:
        x, y = self.pose.to_inner(*place)
        distance, bearing = math.hypot(x, y), math.atan2(y, x)
        if abs(wrap(bearing - self.pan)) > self._half_view or self._random.random() > _SEEN_SHARE:
            return None
        distance *= 1 + self._random.normal(0, _RANGE_ERROR)
        return Sighting(distance, bearing + self._random.normal(0, _BEARING_ERROR), 1.3 * _RANGE_ERROR * distance, 0.03)

    def seen_landmarks(self) -> Iterator[tuple[int, Sighting]]:
        """By their places in `landmarks`. A false sighting has the number of any landmark."""
        for number, (_, place) in enumerate(self.landmarks):
            if sighting := self.sight(place):
                is_false = self._random.random() < self._false_share
                yield int(self._random.integers(len(self.landmarks))) if is_false else number, sighting
