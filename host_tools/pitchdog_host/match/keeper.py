"""The `keeper` scenario: shots on target at a keeper who has had time to find its place."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from pitchdog.core.geometry import Pose
from pitchdog.core.tables import PLAYERS
from pitchdog.core.team_records import KEEPER
from pitchdog_host.progress import track
from pitchdog_host.sim.physics import Physics
from pitchdog_host.sim.referee import goal_scored
from pitchdog_host.sim.simulation import Setup, Simulation

SHOTS = 20
_DISTANCE_MM = (1000, 2000)
_SPEED_MM_S = (500, 1200)
_WIDEST_ANGLE = math.radians(45)
_FIRST_LOOK_MS = 3000
_RUN_UP_MS = (3000, 4000)  # for which the ball lies still, as while an attacker lines up
_ROLLING_MS = 5000
_AT_REST_MM_S = 30


def play_keeper(setup: Setup, seed: int, observers: Sequence[Callable[[Simulation], None]] = ()) -> dict[str, Any]:
    random = np.random.default_rng(seed)
    with Simulation(setup, [{"team": "red", "player": KEEPER, "players": PLAYERS}], random) as simulation:
        simulation.observers += observers
        physics, robot = simulation.physics, simulation.robots[0]
        empty = Physics(setup.workspace.robot, physics.field, [])
        empty.lay_carpet(physics.carpet)
        robot.body.place(Pose(150 - physics.field.size_mm[0] / 2, random.uniform(-100, 100), random.uniform(-0.3, 0.3)))
        _run(simulation, _FIRST_LOOK_MS)
        tries = [_shoot(simulation, empty, random) for _ in track(range(SHOTS), "Shooting")]
        saves = sum(one["saved"] for one in tries)
        return {"seed": seed, "shots": len(tries), "saves": saves, "tries": tries, "runtime": robot.process.runtime}


def _run(simulation: Simulation, duration_ms: float) -> None:
    end_ms = simulation.time_ms + duration_ms
    while simulation.time_ms < end_ms:
        simulation.tick()


def _is_rolling(physics: Physics) -> bool:
    return math.hypot(*physics.ball_velocity) > _AT_REST_MM_S and not goal_scored(physics)


def _draw_shot(empty: Physics, random: np.random.Generator) -> tuple[list[float], list[float]]:
    """A place and a velocity. A shot that would stop short of an empty goal is not on target, and is drawn again."""
    field = empty.field
    while True:
        angle, distance = random.uniform(-_WIDEST_ANGLE, _WIDEST_ANGLE), random.uniform(*_DISTANCE_MM)
        target = np.array([-field.size_mm[0] / 2, random.uniform(-0.5, 0.5) * field.goal.width_mm])
        way = np.array([math.cos(angle), math.sin(angle)])
        place, velocity = (target + distance * way).tolist(), (-random.uniform(*_SPEED_MM_S) * way).tolist()
        empty.place_ball(*place)
        empty.roll_ball(*velocity)
        while _is_rolling(empty):
            empty.tick()
        if goal_scored(empty) and abs(place[1]) < field.size_mm[1] / 2:
            return place, velocity


def _shoot(simulation: Simulation, empty: Physics, random: np.random.Generator) -> dict[str, Any]:
    physics = simulation.physics
    place, velocity = _draw_shot(empty, random)
    physics.place_ball(*place)
    _run(simulation, random.uniform(*_RUN_UP_MS))
    physics.place_ball(*place)
    physics.roll_ball(*velocity)
    end_ms = simulation.time_ms + _ROLLING_MS
    while _is_rolling(physics) and simulation.time_ms < end_ms:
        simulation.tick()
    return {"from": np.rint(place).tolist(), "velocity": np.rint(velocity).tolist(), "saved": not goal_scored(physics)}
