"""The `quick` scenario: the firmware's locator and tour in the percept world, in this process."""

import math
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from pitchdog.behavior.tour import Tour
from pitchdog.core.module import Resources
from pitchdog.core.percepts import BeaconPercept, GoalPercept, Sighting
from pitchdog.core.records import ODOMETRY_SCALE, Percepts, new_records
from pitchdog.core.wiring import connect
from pitchdog.robot import JOBS
from pitchdog_host.sim.percept_world import STEP_MS, PerceptWorld
from pitchdog_host.workspace import Workspace

if TYPE_CHECKING:
    from board.interface import Board

_POINTS = 10
_LIMIT_MS = 300_000
_SWEEP_MS = 1600
_SWEEP_REACH = 1.4


def play_quick(workspace: Workspace, seed: int, solution: str, false_share: float) -> dict[str, Any]:
    world = PerceptWorld(workspace, np.random.default_rng(seed), false_share)
    points = [(pose.x, pose.y) for pose in (world.random_pose() for _ in range(_POINTS))]
    # Neither module touches a driver, a motion or a table.
    resources = Resources(
        cast("Board", None), {}, workspace.field.model_dump(), {}, {}, {"team": "red", "tour": points}
    )
    records = new_records()
    modules = [connect(kind(resources), records) for kind in (dict(dict(JOBS)["locator"])[solution], Tour)]
    for module in modules:
        module.start()
    request, state, location = records["motion_request"], records["motion_state"], records["location"]
    errors: list[float] = []
    arrivals: list[float] = []
    while len(arrivals) < _POINTS and records["body"].time_ms < _LIMIT_MS:
        records["body"].time_ms = now = records["body"].time_ms + STEP_MS
        world.step(request.forward, request.left, request.turn / 1000)
        world.pan = _SWEEP_REACH * (4 * abs(now / _SWEEP_MS % 1 - 0.5) - 1)
        state.x, state.y = round(ODOMETRY_SCALE * world.odometry.x), round(ODOMETRY_SCALE * world.odometry.y)
        state.heading = round(1e6 * world.odometry.heading)
        _show(world, records["percepts"], now)
        for module in modules:
            for _ in module.update() or ():
                pass
        believed, place = location.pose_at(world.odometry), (world.pose.x, world.pose.y)
        if request.forward:
            errors.append(math.dist(place, (believed.x, believed.y)))
        if records["behavior_state"].state != f"point {len(arrivals)}":
            arrivals.append(math.dist(place, points[len(arrivals)]))
    mean, arrival = (round(float(np.mean(values)), 1) if values else None for values in (errors, arrivals))
    return {
        "seed": seed,
        "mean_error_mm": mean,
        "arrival_error_mm": arrival,
        "points": len(arrivals),
        "runtime": "cpython",
    }


def _show(world: PerceptWorld, percepts: Percepts, time_ms: int) -> None:
    percepts.frame_number += 1
    percepts.time_ms, percepts.odometry, percepts.beacons, percepts.goals = time_ms, world.odometry, [], []
    for number, sighting in world.seen_landmarks():
        _add_landmark(percepts, *world.landmarks[number][0], sighting)


def _add_landmark(percepts: Percepts, color: str, kind: str, sighting: Sighting) -> None:
    if kind in ("left", "right"):
        percepts.goals.append(GoalPercept(color, (0, 0, 0, 0), 1))
        percepts.goals[-1].add_post(kind, 0, 0, sighting)
    else:
        percepts.beacons.append(BeaconPercept(color, kind, 0, 0, 1))
        percepts.beacons[-1].sighting = sighting
