"""The `servos` scenario: the real board's drivers play through modelled servos, byte for byte, until a fault."""

import math
from collections.abc import Iterator
from typing import Any

import mujoco
import numpy as np
from numpy.typing import NDArray

from board.models.x330 import OVERLOAD_FAULT
from pitchdog.core.joints import FIRST_LEG_JOINT, JOINT_COUNT, JOINTS
from pitchdog.motion.limits import joint_servos
from pitchdog_host.formats.hardware import read_hardware
from pitchdog_host.sim.physics import Physics, RobotBody
from pitchdog_host.sim.referee import attack_direction, goal_scored, throw_in
from pitchdog_host.sim.score import begin_score
from pitchdog_host.sim.simulation import Setup, Simulation

FAULTS: dict[str, dict[str, Any]] = {
    "battery": {"battery_mv": 6300},
    "heat": {"temperature_c": 67},
    "cable": {"is_connected": False},
    "overload": {"faults": OVERLOAD_FAULT},
}
_HORN_ERROR_DEG = 12
_SLUMP_TICKS = 400
_PATIENCE_MS = 6000
_SETTLING_MS = 2000
# The simulator's frames take 16 ms and come just as a tick polls, where the driver expects them half a tick earlier.
_CAMERA_DELAY_MS = 12


class _ServoBody(RobotBody):
    """Its motors have the gain and the PWM limit of the servos' registers. A limp one keeps only its damping."""

    def __init__(self, physics: Physics, robot: dict[str, Any], is_board_in_head: bool) -> None:
        super().__init__(physics.model, physics.data, 0)
        self._stall_torques = np.array([servo["stall_torque_nm"] for servo in joint_servos(robot)])
        self._site = physics.model.site("robot0.camera" if is_board_in_head else "robot0").id

    def power(self, motors: Any) -> None:
        gains, limits = np.transpose(motors) * self._stall_torques / 885
        stiffness = gains / 128 * 4096 / math.tau
        self._model.actuator_gainprm[:, 0], self._model.actuator_biasprm[:, 1] = stiffness, -stiffness
        self._model.actuator_forcerange[:] = np.outer(limits, (-1, 1))

    def read_acceleration(self) -> NDArray[np.int16]:
        motion = np.zeros(6)
        mujoco.mj_objectAcceleration(self._model, self._data, mujoco.mjtObj.mjOBJ_SITE, self._site, motion, 1)
        return (motion[3:] * (1000 / 9.81)).clip(-2000, 2000).astype(np.int16)

    @property
    def height_mm(self) -> float:
        return 1000 * float(self._position[2])

    @property
    def rising_mm_s(self) -> float:
        return 1000 * float(self._velocity[2])

    @property
    def fastest_leg_joint_deg_s(self) -> float:
        return math.degrees(np.abs(self._data.qvel[self._joint_speeds[FIRST_LEG_JOINT:]]).max())


def play_servos(setup: Setup, seed: int, fault: str | None = None, play_s: float = 120) -> dict[str, Any]:
    """The robot is switched on lying limp, and plays as in `score`. After a goal or `play_s`, the fault strikes."""
    with begin_score(setup, np.random.default_rng(seed)) as simulation:
        random = np.random.default_rng([seed, 1])
        body = _rig_robot(setup, simulation, random)
        robot, physics = simulation.robots[0], simulation.physics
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
        result |= _strike(simulation, body, fault or str(random.choice(list(FAULTS))), random)
        simulation.finish()
        health, bus = robot.process.telemetry["health"], robot.process.telemetry["bus"]
        return result | {
            "reason": health["reason"],
            "bus_bytes": bus["bytes"],
            "bus_collisions": bus["collisions"],
            "blocked_us": bus["blocked_us"],
            "task_failures": sum(task["failures"] for task in robot.process.tasks.values()),
            "runtime": robot.process.runtime,
        }


def _rig_robot(setup: Setup, simulation: Simulation, random: np.random.Generator) -> _ServoBody:
    """Every horn is fitted askew, and the calibration knows it to a tenth of a degree."""
    robot, physics = simulation.robots[0], simulation.physics
    hardware = read_hardware(setup.workspace).model_dump()
    hardware["camera"]["delay_ms"] = _CAMERA_DELAY_MS
    offsets = dict(zip(JOINTS, random.uniform(-_HORN_ERROR_DEG, _HORN_ERROR_DEG, JOINT_COUNT).tolist(), strict=True))
    horns = []
    for name, offset in offsets.items():
        sign = -1 if hardware["servos"][name]["reversed"] else 1
        horns.append((round(2048 + (offset - sign * hardware["servos"][name]["centre_deg"]) * 4096 / 360), sign))
    calibration = {"offsets_deg": {name: round(offset, 1) for name, offset in offsets.items()}}
    robot.outbox["settings"]["rig"] = {"hardware": hardware, "calibration": calibration, "horns": horns}
    body = _ServoBody(physics, setup.workspace.robot.model_dump(), hardware["accelerometer"]["mount"] == "head")
    robot.body = physics.robots[0] = body
    body.power(np.zeros((JOINT_COUNT, 2)))
    for _ in range(_SLUMP_TICKS):
        physics.tick()
    simulation.observers.append(lambda _: body.power(robot.process.telemetry["motors"]))
    return body


def _strike(simulation: Simulation, body: _ServoBody, fault: str, random: np.random.Generator) -> dict[str, Any]:
    struck_ms, joint = simulation.time_ms, int(random.integers(FIRST_LEG_JOINT, JOINT_COUNT))
    simulation.robots[0].outbox["settings"] = {"rig": FAULTS[fault] | {"joint": joint}}
    sinking = [-body.rising_mm_s for _ in _ticks_until(simulation, "released")]
    released_ms, height_mm = simulation.time_ms, body.height_mm
    while simulation.time_ms < released_ms + _SETTLING_MS:
        simulation.tick()
    motors = simulation.robots[0].process.telemetry["motors"]
    return {
        "fault": fault,
        "servos_released": sum(limit == 0 for _, limit in motors),
        "release_seconds": (released_ms - struck_ms) / 1000,
        "sinking_mm_s": round(max(sinking, default=0)),
        "drop_mm": round(height_mm - body.height_mm, 1),
        "upright": not body.has_fallen,
    }


def _state(simulation: Simulation) -> str:
    return simulation.robots[0].process.telemetry.get("state", "")


def _ticks_until(simulation: Simulation, state: str) -> Iterator[None]:
    deadline_ms = simulation.time_ms + _PATIENCE_MS
    while _state(simulation) != state and simulation.time_ms < deadline_ms:
        simulation.tick()
        yield
