"""The `servos` scenario: the real board's drivers play through modelled servos, byte for byte, until a fault."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pitchdog.core.joints import FIRST_LEG_JOINT, JOINT_COUNT
from pitchdog_host.sim.referee import attack_direction, goal_scored, throw_in
from pitchdog_host.sim.rigging import DEVICE_FAULTS, ServoBody, break_device, rig_robot
from pitchdog_host.sim.score import begin_score
from pitchdog_host.sim.simulation import Setup, Simulation

_SLUMP_TICKS = 400
_PATIENCE_MS = 6000
_SETTLING_MS = 2000


def play_servos(setup: Setup, seed: int, fault: str | None = None, play_s: float = 120) -> dict[str, Any]:
    """The robot is switched on lying limp, and plays as in `score`. After a goal or `play_s`, the fault strikes."""
    with begin_score(setup, np.random.default_rng(seed)) as simulation:
        random = np.random.default_rng([seed, 1])
        robot, physics = simulation.robots[0], simulation.physics
        body = rig_robot(setup.workspace, simulation, robot, random)
        for _ in range(_SLUMP_TICKS):
            physics.tick()
        speeds = [body.fastest_leg_joint_deg_s for _ in _ticks_until(simulation, "playing")]
        started_ms = simulation.time_ms
        result: dict[str, Any] = {
            "seed": seed,
            "started": _state(simulation) == "playing" and not body.has_fallen,
            "start_seconds": started_ms / 1000,
            "start_joint_speed_deg_s": round(max(speeds)),
        }
        goal = 0
        while not goal and simulation.time_ms - started_ms < 1000 * play_s:
            simulation.tick()
            goal = goal_scored(physics) * attack_direction(robot.team)
            throw_in(physics, robot.team)
        result |= {"goal": goal > 0, "seconds": (simulation.time_ms - started_ms) / 1000}
        result["played_on"] = _state(simulation) == "playing"
        result |= _strike(simulation, body, fault or str(random.choice(list(DEVICE_FAULTS))), random)
        simulation.finish()
        health, bus = robot.process.last_reply["health"], robot.process.last_reply["bus"]
        return result | {
            "reason": health["reason"],
            "bus_bytes": bus["bytes"],
            "bus_collisions": bus["collisions"],
            "blocked_us": bus["blocked_us"],
            "task_failures": sum(task["failures"] for task in robot.process.tasks.values()),
            "runtime": robot.process.runtime,
        }


def _strike(simulation: Simulation, body: ServoBody, fault: str, random: np.random.Generator) -> dict[str, Any]:
    struck_ms, joint = simulation.time_ms, int(random.integers(FIRST_LEG_JOINT, JOINT_COUNT))
    break_device(simulation.robots[0], fault, joint)
    sinking = [-body.rising_mm_s for _ in _ticks_until(simulation, "released")]
    released_ms, height_mm = simulation.time_ms, body.height_mm
    while simulation.time_ms < released_ms + _SETTLING_MS:
        simulation.tick()
    motors = simulation.robots[0].process.last_reply["motors"]
    return {
        "fault": fault,
        "servos_released": sum(limit == 0 for _, limit in motors),
        "release_seconds": (released_ms - struck_ms) / 1000,
        "sinking_mm_s": round(max(sinking, default=0)),
        "drop_mm": round(height_mm - body.height_mm, 1),
        "upright": not body.has_fallen,
    }


def _state(simulation: Simulation) -> str:
    return simulation.robots[0].process.last_reply.get("safety", "")


def _ticks_until(simulation: Simulation, state: str) -> Iterator[None]:
    deadline_ms = simulation.time_ms + _PATIENCE_MS
    while _state(simulation) != state and simulation.time_ms < deadline_ms:
        simulation.tick()
        yield
