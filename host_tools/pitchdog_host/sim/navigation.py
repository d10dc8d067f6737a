"""The scenarios that try localization: `tour` and `kidnap`."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from pitchdog.core.geometry import Pose
from pitchdog_host.formats.recordings import write_recording
from pitchdog_host.sim.physics import RobotBody
from pitchdog_host.sim.referee import attack_direction
from pitchdog_host.sim.simulation import Setup, Simulation

_POINTS = 10
_MARGIN_MM = 300
_TOUR_LIMIT_MS = 300_000
_SAMPLE_MS = 32  # as often as the robot reports
_MOVING_MM = 1.5  # in that time
_CARRIED_AT_MS = 8000
_CARRIED_MM = 1200
_WATCHED_MS = 12_000
_RECOVERED_MM = 300


def _random_pose(setup: Setup, random: np.random.Generator) -> Pose:
    reach = np.array(setup.workspace.field.size_mm) / 2 - _MARGIN_MM
    x, y = random.uniform(-reach, reach).tolist()
    return Pose(x, y, random.uniform(-math.pi, math.pi))


def _begin(setup: Setup, random: np.random.Generator, false_share: float) -> tuple[Simulation, list[list[float]]]:
    """The points are in the robot's own field frame. A share of the frames is taken from somewhere else."""
    points = [[pose.x, pose.y] for pose in (_random_pose(setup, random) for _ in range(_POINTS))]
    player = {"team": str(random.choice(["red", "blue"])), "tour": points, "solutions": {"behavior": "tour"}}
    simulation = Simulation(setup, [player], random)
    simulation.is_watched = True
    simulation.robots[0].body.place(_random_pose(setup, random))
    simulation.physics.place_ball(0, 30_000)
    honest, liar = simulation.photograph, random.spawn(1)[0]

    def photograph(body: RobotBody) -> bytes:
        if liar.random() >= false_share:
            return honest(body)
        (position, axes), elsewhere = body.camera, _random_pose(setup, liar)
        turn = np.array([[elsewhere.cosine, -elsewhere.sine, 0], [elsewhere.sine, elsewhere.cosine, 0], [0, 0, 1]])
        lens = np.array([elsewhere.x / 1000, elsewhere.y / 1000, position[2]])
        return simulation.sensor.expose(simulation.caster.cast(lens, turn @ axes, body.head_id))

    simulation.photograph = photograph
    return simulation, points


def _sample(simulation: Simulation) -> tuple[tuple[float, float], float]:
    """Runs until the next report. Returns the true place in the robot's field frame, and the belief's error."""
    robot = simulation.robots[0]
    simulation.tick()
    while simulation.time_ms % _SAMPLE_MS != 8 or not robot.process.telemetry:
        simulation.tick()
    side, pose = attack_direction(robot.team), robot.body.pose
    place = side * pose.x, side * pose.y
    return place, math.dist(place, robot.process.telemetry["pose"][:2])


class _Recorder:
    """An observer that keeps the evidence which the robot reports, beside where it truly was."""

    def __init__(self) -> None:
        self.rows: dict[int, dict[str, Any]] = {}
        self._truths: dict[int, list[float]] = {}

    def __call__(self, simulation: Simulation) -> None:
        robot = simulation.robots[0]
        pose = Pose(0, 0, 0 if attack_direction(robot.team) > 0 else math.pi).moved(robot.body.pose)
        self._truths[simulation.time_ms] = [pose.x, pose.y, pose.heading]
        evidence = robot.process.telemetry.get("evidence")
        if evidence and evidence["time_ms"] in self._truths:
            self.rows[evidence["time_ms"]] = evidence | {"truth": self._truths[evidence["time_ms"]]}


def play_tour(setup: Setup, seed: int, false_share: float = 0.0, recording: Path | None = None) -> dict[str, Any]:
    """The error counts while the robot walks from place to place, so not while it turns on the spot to find itself."""
    simulation, points = _begin(setup, np.random.default_rng(seed), false_share)
    errors: list[float] = []
    arrivals: list[float] = []
    recorder = _Recorder()
    simulation.observers += [recorder] * (recording is not None)
    with simulation:
        process = simulation.robots[0].process
        before, _ = _sample(simulation)
        while len(arrivals) < _POINTS and simulation.time_ms < _TOUR_LIMIT_MS:
            place, error = _sample(simulation)
            if math.dist(place, before) > _MOVING_MM and (errors or process.telemetry["confidence"] >= 0.1):
                errors.append(error)
            if process.telemetry["state"] not in ("", f"point {len(arrivals)}"):
                arrivals.append(math.dist(place, points[len(arrivals)]))
            before = place
        if recording is not None:
            write_recording(recording, setup.workspace.field, list(recorder.rows.values()))
        return {
            "seed": seed,
            "mean_error_mm": round(float(np.mean(errors)), 1) if errors else None,
            "arrival_error_mm": round(float(np.mean(arrivals)), 1) if arrivals else None,
            "points": len(arrivals),
            "seconds": simulation.time_ms / 1000,
            "runtime": process.runtime,
        }


def play_kidnap(setup: Setup, seed: int, false_share: float = 0.0, recording: Path | None = None) -> dict[str, Any]:
    """The robot is put down elsewhere in the middle of a tour, at once and with nothing to feel."""
    random = np.random.default_rng(seed)
    simulation, _ = _begin(setup, random, false_share)
    recorder = _Recorder()
    simulation.observers += [recorder] * (recording is not None)
    with simulation:
        body = simulation.robots[0].body
        while simulation.time_ms < _CARRIED_AT_MS:
            _sample(simulation)
        target = body.pose
        while math.dist((target.x, target.y), (body.pose.x, body.pose.y)) < _CARRIED_MM:
            target = _random_pose(setup, random)
        body.place(target)
        carried_ms = wrong_ms = simulation.time_ms
        while simulation.time_ms - carried_ms < _WATCHED_MS:
            if _sample(simulation)[1] >= _RECOVERED_MM:
                wrong_ms = simulation.time_ms
        if recording is not None:
            write_recording(recording, setup.workspace.field, list(recorder.rows.values()))
        has_recovered = simulation.time_ms - wrong_ms >= 2000
        recovery = (wrong_ms - carried_ms) / 1000 if has_recovered else None
        return {"seed": seed, "recovery_s": recovery, "runtime": simulation.robots[0].process.runtime}
