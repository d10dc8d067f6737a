"""The `vision` scenario: holds what a walking robot reports against what was really before its camera."""

import math
from collections import defaultdict
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pitchdog.core.geometry import Pose
from pitchdog.core.tables import HEIGHT, WIDTH
from pitchdog.vision.camera import focal_length
from pitchdog.vision.corners import field_corners
from pitchdog_host.progress import track
from pitchdog_host.sim.markings import circle_chords, straight_lines
from pitchdog_host.sim.opengl import GlRenderer
from pitchdog_host.sim.score import begin_score
from pitchdog_host.sim.simulation import Setup, Simulation

Points = NDArray[np.float64]

_LIGHT_VARIATION = 0.3
_ROUND_MS = 8000
_BALL_MOVES_MS = 2000
_BALL_RANGE_MM = 3000
_LINE_RANGE_MM = 2000
_NEAR_PX = 4
_BORDER_PX = 4


@dataclass(frozen=True)
class Truth:
    """The moment at which a frame was taken."""

    position: Points  # of the lens, mm
    axes: Points
    focal: float
    pose: Pose
    ball: Points

    def project(self, points: Points) -> tuple[Points, NDArray[np.bool_]]:
        """Pixels, and whether each is well inside the image."""
        local = (points - self.position) @ self.axes
        ahead = np.maximum(local[..., :1], 1e-3)
        pixels = np.array([WIDTH, HEIGHT]) / 2 - self.focal * local[..., 1:] / ahead
        return pixels, ((pixels > _BORDER_PX) & (pixels < np.array([WIDTH, HEIGHT]) - _BORDER_PX)).all(axis=-1)

    def distance(self, points: Points) -> Points:
        return np.hypot(points[..., 0] - self.pose.x, points[..., 1] - self.pose.y)


class Examiner:
    """An observer of a simulation. `marks` gathers a list of outcomes under each figure's name."""

    def __init__(self, setup: Setup, marks: dict[str, list[float]]) -> None:
        field = setup.workspace.field
        self._marks = marks
        self._focal = focal_length(setup.workspace.robot.model_dump())
        self._radius = field.ball.radius_mm
        self._lines = [_along(*ends) for ends in straight_lines(field)]
        self._tape = np.concatenate(self._lines + [_along(*ends) for ends in circle_chords(field)])
        self._corners = field_corners(field.model_dump())
        self._beacons = {(beacon.top, beacon.bottom): beacon.position_mm for beacon in field.beacons}
        self._truths: dict[int, Truth] = {}

    def before_tick(self, simulation: Simulation) -> None:
        body = simulation.robots[0].body
        position, axes = body.camera
        ball = np.array([*simulation.physics.ball, self._radius])
        self._truths[simulation.time_ms] = Truth(1000 * position, axes.copy(), self._focal, body.pose, ball)

    def after_tick(self, simulation: Simulation) -> None:
        telemetry = simulation.robots[0].process.telemetry
        if truth := self._truths.pop(telemetry.get("frame_ms", -1), None):
            self._mark_ball(truth, telemetry["percepts"]["ball"])
            self._mark_lines(truth, telemetry["percepts"])
            for beacon in telemetry["percepts"]["beacons"]:
                true = truth.distance(np.array(self._beacons.get((beacon["top"], beacon["bottom"]), (1e9, 0))))
                self._marks["beacon_range_error"].append(abs(beacon["distance_mm"] / true - 1))

    def _mark_ball(self, truth: Truth, seen: dict[str, float] | None) -> None:
        pixel, is_in_view = truth.project(truth.ball)
        distance = float(truth.distance(truth.ball))
        is_right = seen is not None and math.dist(pixel, (seen["x"], seen["y"])) <= max(_NEAR_PX, seen["r"])
        self._marks["false_balls"].append(seen is not None and not is_right)
        if is_in_view and distance <= _BALL_RANGE_MM:
            self._marks["balls_found"].append(is_right)
            if seen is not None and is_right:
                self._marks["ball_range_error"].append(abs(seen["distance_mm"] / distance - 1))

    def _mark_lines(self, truth: Truth, percepts: dict[str, Any]) -> None:
        found = np.array([[[line["x1"], line["y1"]], [line["x2"], line["y2"]]] for line in percepts["lines"]])
        reported = [np.linspace(start, end, 40) for start, end in found]
        for line in self._lines:
            pixels, is_in_view = truth.project(line)
            distances = truth.distance(line)
            is_counted = is_in_view & (distances <= _LINE_RANGE_MM)
            # A line counts if a fifth of the image's width of it lies within range.
            if is_counted.any() and np.ptp(pixels[is_counted], axis=0).max() >= WIDTH / 5:
                is_found = any(np.mean(_gaps(points, pixels[is_in_view]) <= _NEAR_PX) > 0.7 for points in reported)
                self._marks["lines_found"].append(is_found)
                if distances[is_counted].min() > 0.75 * _LINE_RANGE_MM:
                    self._marks["far_lines_found"].append(is_found)
        tape = truth.project(self._tape)[0]
        self._marks["false_lines"] += [bool(np.mean(_gaps(points, tape) <= 2 * _NEAR_PX) < 0.7) for points in reported]
        for corner in percepts["corners"]:
            places = np.array([(*self._corners[name][1:], 0) for name in corner["candidates"]])
            gap = _gaps(np.array([[corner["x"], corner["y"]]]), truth.project(places)[0])
            self._marks["corners_right"].append(float(gap[0]) <= 3 * _NEAR_PX)


def _along(start: Points, end: Points) -> Points:
    points = np.linspace(start, end, 2 + int(np.linalg.norm(end - start) / 8))
    return np.column_stack([points, np.zeros(len(points))])


def _gaps(points: Points, others: Points) -> Points:
    """From each point to the nearest of the others."""
    return np.linalg.norm(points[:, None] - others[None], axis=-1).min(axis=1)


def play_vision(setup: Setup, seed: int, rounds: int, use_gl: bool) -> dict[str, Any]:
    """Each round has its own light, hall and start. The striker plays, and the ball is put somewhere new ahead."""
    random = np.random.default_rng(seed)
    marks: dict[str, list[float]] = defaultdict(list)
    for _ in track(range(rounds), "Walking and looking"):
        with ExitStack() as stack:
            simulation = stack.enter_context(begin_score(replace(setup, light_variation=_LIGHT_VARIATION), random))
            if use_gl:
                _use_gl(simulation, stack, focal_length(setup.workspace.robot.model_dump()))
            simulation.is_watched = True
            examiner = Examiner(setup, marks)
            while simulation.time_ms < _ROUND_MS:
                if simulation.time_ms % _BALL_MOVES_MS == 0:
                    _put_ball_ahead(simulation, random)
                examiner.before_tick(simulation)
                simulation.tick()
                examiner.after_tick(simulation)
            runtime = simulation.robots[0].process.runtime
    figures = {name: round(float(np.mean(marks[name])), 4) for name in sorted(marks) if marks[name]}
    return {"seed": seed, **figures, "counts": {name: len(marks[name]) for name in figures}, "runtime": runtime}


def _use_gl(simulation: Simulation, stack: ExitStack, focal: float) -> None:
    renderer = stack.enter_context(GlRenderer(simulation.physics, focal))
    simulation.photograph = lambda body: simulation.sensor.expose_picture(renderer.draw(body))


def _put_ball_ahead(simulation: Simulation, random: np.random.Generator) -> None:
    reach = np.array(simulation.physics.field.size_mm) / 2
    for spread in np.linspace(0.3, math.pi, 200):
        bearing, distance = random.uniform(-spread, spread), random.uniform(400, _BALL_RANGE_MM + 200)
        place = simulation.robots[0].body.pose.to_outer(distance * math.cos(bearing), distance * math.sin(bearing))
        if (np.abs(place) < reach).all():
            simulation.physics.place_ball(*place)
            return
