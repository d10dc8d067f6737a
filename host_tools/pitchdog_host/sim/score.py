"""The `score` scenario: one robot that is not told where it is, a ball somewhere, and an empty goal."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from pitchdog.core.geometry import Pose
from pitchdog_host.sim.referee import attack_direction, goal_scored, throw_in
from pitchdog_host.sim.simulation import Setup, Simulation

TIME_LIMIT_MS = 120_000
_MARGIN_MM = 200  # from the lines
_LEAST_GAP_MM = 400  # between robot and ball


def begin_score(setup: Setup, random: np.random.Generator) -> Simulation:
    simulation = Simulation(setup, [{"team": str(random.choice(["red", "blue"]))}], random)
    x, y = _random_place(simulation, random)
    simulation.robots[0].body.place(Pose(x, y, random.uniform(-math.pi, math.pi)))
    drop_ball(simulation, random)
    return simulation


def drop_ball(simulation: Simulation, random: np.random.Generator) -> None:
    pose = simulation.robots[0].body.pose
    while math.dist(place := _random_place(simulation, random), (pose.x, pose.y)) < _LEAST_GAP_MM:
        pass
    simulation.physics.place_ball(*place)


def _random_place(simulation: Simulation, random: np.random.Generator) -> list[float]:
    reach = np.array(simulation.physics.field.size_mm) / 2 - _MARGIN_MM
    return random.uniform(-reach, reach).tolist()


def play_score(setup: Setup, seed: int, observers: Sequence[Callable[[Simulation], None]] = ()) -> dict[str, Any]:
    with begin_score(setup, np.random.default_rng(seed)) as simulation:
        simulation.observers += observers
        robot = simulation.robots[0]
        goal = throw_ins = 0
        while simulation.time_ms < TIME_LIMIT_MS and not goal:
            simulation.tick()
            goal = goal_scored(simulation.physics) * attack_direction(robot.team)
            throw_ins += throw_in(simulation.physics, robot.team)
        simulation.finish()
        return {
            "seed": seed,
            "goal": goal > 0,
            "own_goal": goal < 0,
            "seconds": simulation.time_ms / 1000,
            "team": robot.team,
            "throw_ins": throw_ins,
            "fallen": robot.body.has_fallen,
            "task_failures": sum(task["failures"] for task in robot.process.tasks.values()),
            "runtime": robot.process.runtime,
        }
