"""One frame's way from pixels to percepts, in slices."""

from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.core.percepts import Findings
from pitchdog.core.tables import HEIGHT, WIDTH
from pitchdog.vision.ball import BallFinder
from pitchdog.vision.beacons import BeaconFinder
from pitchdog.vision.blobs import RUN_CAPACITY, Blob, BlobFinder, blob_workspace
from pitchdog.vision.box_goals import BoxGoalFinder
from pitchdog.vision.camera import CameraMatrix
from pitchdog.vision.colors import BLUE, ORANGE, PINK, YELLOW
from pitchdog.vision.corners import CornerFinder
from pitchdog.vision.field_edge import FieldEdge
from pitchdog.vision.grid import GridSegmenter
from pitchdog.vision.light import Light
from pitchdog.vision.line_points import LinePoints
from pitchdog.vision.lines import LineFinder, describe_line
from pitchdog.vision.obstacles import ObstacleFinder
from pitchdog.vision.pixel_loops import find_runs
from pitchdog.vision.post_goals import PostGoalFinder
from pitchdog.vision.scanlines import ScanLines
from pitchdog.vision.scene import Scene
from pitchdog.vision.segmenter import Segmenter

if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

_BLOBS = ((ORANGE, 12), (YELLOW, 5), (BLUE, 5), (PINK, 4))  # how many of the largest are looked at
_EDGE_MARGIN = const(32)  # rows
_MANY_RUNS = const(250)


class Pipeline:
    """When `process` has run to its end, `findings` describes the frame."""

    def __init__(self, tables: dict[str, memoryview], field: "dict[str, Any]") -> None:
        self.scene = Scene(field)
        self.light = Light(tables)
        self.findings = Findings()
        look_ups = (tables["radius"], tables["correction"], self.light.cells, tables["color"])
        self.segmenters = {"blobs": Segmenter(look_ups), "grid": GridSegmenter(look_ups)}
        self._lines = ScanLines()
        self._field_edge = FieldEdge()
        workspace = blob_workspace()
        self._blob_finders = [BlobFinder(color, wanted, workspace) for color, wanted in _BLOBS]
        self._ball = BallFinder(tables["range"])
        self._beacons = BeaconFinder(tables["range"])
        self._box_goals = BoxGoalFinder(tables["range"])
        self._post_goals = PostGoalFinder(tables["range"])
        self._obstacles = ObstacleFinder()
        self._line_points = LinePoints()
        self._line_finder = LineFinder()
        self._corners = CornerFinder(field)

    def process(self, frame: "Any", camera: CameraMatrix | None, solution: str = "blobs") -> "Iterator[None]":
        scene, findings = self.scene, Findings()
        scene.begin(frame, camera)
        yield from self.segmenters[solution].segment(scene, self._lines)
        yield
        self._field_edge.find(scene, self._lines)
        scene.measure_carpet()
        blobs: dict[int, list[Blob]] = {}
        yield from self._find_blobs(blobs)
        yield from self._ball.find(scene, blobs[ORANGE])
        findings.ball = self._ball.ball
        yield
        findings.beacons = self._beacons.find(scene, blobs)
        yield from self._find_goals(blobs, findings)
        yield
        findings.obstacles = self._obstacles.find(scene, self._lines, self._field_edge)
        for goal in findings.goals:
            yield
            self._obstacles.mark_opening(scene, goal)
        yield from self._find_lines(findings)
        self.findings = findings

    def _find_blobs(self, blobs: dict[int, list[Blob]]) -> "Iterator[None]":
        top, bottom = self.scene.edge_rows()
        for finder in self._blob_finders:
            yield
            # The ball lies on the carpet, and the rest stands at its edge. Looking only there keeps orange seats
            # and specks on the carpet from crowding them out. Some cameras garble their last row.
            if finder.color == ORANGE:
                first, end, shortest = max(0, top - _EDGE_MARGIN), HEIGHT - 1, 1
            else:
                first, end, shortest = 0, min(bottom + _EDGE_MARGIN, HEIGHT - 1), 2
            classes, runs = self.scene.classes, finder.runs
            finder.count = find_runs(classes, WIDTH * first, WIDTH * end, finder.color, shortest, runs, RUN_CAPACITY)
            if finder.count > _MANY_RUNS:
                yield
            finder.join()
            if finder.count > _MANY_RUNS:
                yield
            blobs[finder.color] = finder.largest()

    def _find_goals(self, blobs: dict[int, list[Blob]], findings: Findings) -> "Iterator[None]":
        scene, style = self.scene, self.scene.field["goal"]["style"]
        if style != "box":
            yield
            self._post_goals.survey(scene, self._lines)
        for color in (YELLOW, BLUE):
            goal = None
            if style != "box":
                yield from self._post_goals.find(scene, color)
                goal = self._post_goals.goal
            if goal is None and style != "posts" and blobs[color]:
                yield
                goal = self._box_goals.find(scene, blobs[color])
            if goal is not None:
                findings.goals.append(goal)

    def _find_lines(self, findings: Findings) -> "Iterator[None]":
        scene = self.scene
        yield
        self._line_points.scan_columns(scene, self._lines)
        yield
        self._line_points.scan_rows(scene, self._lines)
        yield from self._line_finder.find(self._line_points)
        yield
        segments = self._line_finder.segments
        findings.lines = [describe_line(scene, segment) for segment in segments]
        if len(segments) > 1:
            yield
            findings.corners = self._corners.find(scene, segments, findings.lines, findings.goals)
