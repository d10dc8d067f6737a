"""Calibrates a gait's trim and drift, so that the robot moves as asked, which is what odometry counts."""

import copy
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pitchdog.motion.gait import DIRECTIONS, DRIFT_BEARINGS, DRIFT_SPEEDS
from pitchdog_host.formats.descriptions import FieldDescription, RobotDescription
from pitchdog_host.learn.rig import Conditions, shared_rig
from pitchdog_host.learn.walking import step_names, top_speeds, walk_stretch, within_reach
from pitchdog_host.progress import track
from pitchdog_host.sim.physics import GRIP_RANGE, Carpet

Floats = NDArray[np.float64]

_ROUNDS = 3
_STRETCHES = 80  # in each round, for each set of step parameters
_MEASURED_TICKS = 200
_UNITS = np.array([1, 1, 1000])  # the trim works in mm/s and mrad/s
_STUMBLE = 0.15  # an error of this share of the top speed counts half
_CAUTION = 2.0  # keeps a gain that the stretches say little about where it was


def calibrate_trim(
    robot: RobotDescription, field: FieldDescription, gait: dict[str, Any], executor: Executor, seed: int
) -> tuple[dict[str, Any], float]:
    """Returns the gait with its new trim, and the mean error of velocity before the last round, as a share."""
    gait, random = copy.deepcopy(gait), np.random.default_rng(seed)
    for _ in track(range(_ROUNDS), "Calibrating odometry"):
        count = _STRETCHES * (1 + len(step_names(gait))) // 2
        directions = random.normal(size=(count, 3)) * (random.random((count, 3)) < (0.75, 0.75, 0.35)) + 1e-3
        shares = (
            directions
            / np.linalg.norm(directions, axis=1)[:, None]
            * random.uniform(0.15, 1.25, (count, 1)).clip(max=1)
        )
        shares = np.array([within_reach(share) for share in shares])
        tops = np.array([top_speeds(gait, share[0] >= 0) for share in shares])
        trial = partial(_achieved, robot, field, gait)
        achieved = np.array(list(executor.map(trial, shares * tops, random.integers(1 << 32, 1 << 40, count))))
        _correct(gait, shares, tops, achieved)
    return gait, float(np.mean(np.linalg.norm(achieved / tops - shares, axis=1) / np.linalg.norm(shares, axis=1)))


def calibrate_drift(
    robot: RobotDescription, field: FieldDescription, gait: dict[str, Any], executor: Executor
) -> dict[str, Any]:
    """Returns the gait with a table of the turn that keeps each bearing and speed straight, over the range of grip."""
    speeds, bearings = np.arange(1, DRIFT_SPEEDS + 1) / DRIFT_SPEEDS, np.linspace(0, np.pi, DRIFT_BEARINGS)[1:-1]
    requests = [
        speed * np.array([np.cos(bearing), np.sin(bearing), 0]) * top_speeds(gait, np.cos(bearing) >= 0)
        for speed in speeds
        for bearing in bearings
    ]
    table = np.zeros((DRIFT_SPEEDS, DRIFT_BEARINGS))
    for _ in track(range(_ROUNDS), "Calibrating drift"):
        gait = gait | {"drift": {"turn_mrad_s": np.rint(table).astype(int).tolist()}}
        turns = np.array(list(executor.map(partial(_middle_turn, robot, field, gait), requests)))
        table[:, 1:-1] = (table[:, 1:-1] - 900 * turns.reshape(DRIFT_SPEEDS, -1)).clip(-2000, 2000)
    return gait | {"drift": {"turn_mrad_s": np.rint(table).astype(int).tolist()}}


def _middle_turn(robot: RobotDescription, field: FieldDescription, gait: dict[str, Any], request: Floats) -> float:
    """Halfway between the extremes on three carpets, since it is the worst error that should be least."""
    rig, turns = shared_rig(robot, field), []
    for grip in np.interp((0.1, 0.5, 0.9), (0, 1), GRIP_RANGE):
        rig.begin({"gaits": {"trot": gait}, "keyframes": {}}, Conditions(Carpet(grip)))
        turns.append(walk_stretch(rig, request, _MEASURED_TICKS).velocity[2])
    return (min(turns) + max(turns)) / 2


def _achieved(
    robot: RobotDescription, field: FieldDescription, gait: dict[str, Any], request: Floats, seed: int
) -> Floats:
    rig = shared_rig(robot, field)
    rig.begin({"gaits": {"trot": gait}, "keyframes": {}}, Conditions.random(np.random.default_rng(seed)))
    return walk_stretch(rig, request, _MEASURED_TICKS).velocity


def _correct(gait: dict[str, Any], shares: Floats, tops: Floats, achieved: Floats) -> None:
    """Least squares: the shortfall is spread over the gains of each set, as far as that set was blended in."""
    squares = shares**2
    is_forward = shares[:, 0] >= 0
    weights = dict(
        zip(DIRECTIONS, (squares[:, 0] * is_forward, squares[:, 0] * ~is_forward, *squares.T[1:]), strict=True)
    )
    names = step_names(gait)
    weights["slow"] = 1 - sum(weights[name] for name in names[1:]) + np.zeros(len(shares))
    forward, left, turn = (shares * tops * _UNITS).T
    across = np.column_stack([left, turn])
    turning = np.column_stack([left, turn, forward * left / 100])
    along = np.column_stack([forward.clip(min=0), forward.clip(max=0), abs(left), abs(turn), np.ones_like(left)])
    # Errors count relative to the speed, as they do over a given distance. No trim can mend a stumble.
    emphasis = 1 / np.maximum(np.linalg.norm(shares, axis=1), 0.3)
    emphasis /= 1 + (np.linalg.norm(achieved / tops - shares, axis=1) / _STUMBLE) ** 2
    for axis, (output, terms) in enumerate((("forward", along), ("left", across), ("turn", turning))):
        scales = np.sqrt(np.mean(terms**2, axis=0))
        matrix = np.hstack([weights[name][:, None] * terms / scales for name in names]) * emphasis[:, None]
        shortfall = (shares * tops - achieved)[:, axis] * _UNITS[axis] * emphasis
        changes = np.linalg.solve(matrix.T @ matrix + _CAUTION * np.eye(matrix.shape[1]), matrix.T @ shortfall)
        for name, change in zip(names, changes.reshape(len(names), -1) / scales, strict=True):
            gait[name]["trim"][output] = [round(float(gain), 3) + 0.0 for gain in gait[name]["trim"][output] + change]
