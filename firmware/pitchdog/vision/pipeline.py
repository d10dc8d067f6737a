"""One frame's way from pixels to percepts, in slices."""

from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.core.percepts import BallPercept, BeaconPercept, GoalPercept
from pitchdog.core.tables import HEIGHT, WIDTH
from pitchdog.vision.ball import judge_ball
from pitchdog.vision.beacons import judge_beacon
from pitchdog.vision.blobs import RUN_CAPACITY, Blob, BlobFinder
from pitchdog.vision.camera import CameraMatrix
from pitchdog.vision.colors import BLUE, ORANGE, PINK, YELLOW
from pitchdog.vision.goals import judge_goal

try:
    from pitchdog.vision.kernels_thumb import classify, find_runs
except (ImportError, AttributeError):
    from pitchdog.vision.kernels import classify, find_runs

if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

_BLOBS_PER_COLOR = const(6)


class Pipeline:
    """After `process` has run to its end, `classes`, `ball`, `beacons` and `goals` describe the frame."""

    def __init__(self, tables: dict[str, memoryview], field: "dict[str, Any]") -> None:
        self._tables = tables
        self._field = field
        self._finders = [BlobFinder(color, _BLOBS_PER_COLOR) for color in (ORANGE, YELLOW, BLUE, PINK)]
        self.classes = bytearray(WIDTH * HEIGHT)
        self.ball: BallPercept | None = None
        self.beacons: list[BeaconPercept] = []
        self.goals: list[GoalPercept] = []

    def classify(self, frame: "Any") -> None:
        tables = self._tables
        classify(frame, tables["radius"], tables["correction"], tables["color"], self.classes, 0, WIDTH * HEIGHT)

    def process(self, frame: "Any", camera: CameraMatrix | None) -> "Iterator[None]":
        """Without a `camera` the picture is taken to be upright, and percepts have no sightings."""
        self.classify(frame)
        blobs = {}
        for finder in self._finders:
            yield
            finder.count = find_runs(self.classes, 0, WIDTH * HEIGHT, finder.color, finder.runs, 0, RUN_CAPACITY)
            finder.join()
            if finder.count > RUN_CAPACITY // 8:
                yield
            blobs[finder.color] = finder.largest()
        yield from self._find_ball(blobs[ORANGE], camera)
        yield
        self._find_beacons(blobs, camera)
        yield
        self._find_goals(blobs, camera)

    def _find_ball(self, blobs: list[Blob], camera: CameraMatrix | None) -> "Iterator[None]":
        self.ball = None
        for blob in blobs:
            yield
            self.ball = judge_ball(blob, self.classes, camera, self._field["ball"]["radius_mm"])
            if self.ball is not None:
                return

    def _find_beacons(self, blobs: dict[int, list[Blob]], camera: CameraMatrix | None) -> None:
        """Takes the blobs that it uses out of `blobs`."""
        self.beacons = []
        for pink in blobs[PINK]:
            for other in blobs[YELLOW] + blobs[BLUE]:
                beacon = judge_beacon(pink, other, self.classes, camera, self._field)
                if beacon is not None:
                    self.beacons.append(beacon)
                    blobs[other.color].remove(other)
                    break

    def _find_goals(self, blobs: dict[int, list[Blob]], camera: CameraMatrix | None) -> None:
        self.goals = []
        for color in (YELLOW, BLUE):
            if blobs[color]:
                goal = judge_goal(blobs[color][0], self.classes, camera, self._field)
                if goal is not None:
                    self.goals.append(goal)
