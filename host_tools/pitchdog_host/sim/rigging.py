"""Gives a simulated robot the real board's drivers, on modelled servos whose registers alone reach the physics."""

import math
from typing import Any

import mujoco
import numpy as np
from numpy.typing import NDArray

from board.models.x330 import OVERLOAD_FAULT
from pitchdog.core.joints import FIRST_LEG_JOINT, JOINT_COUNT, JOINTS
from pitchdog.motion.limits import joint_servos
from pitchdog_host.formats.hardware import read_hardware
from pitchdog_host.sim.physics import Physics, RobotBody
from pitchdog_host.sim.simulation import SimulatedRobot, Simulation
from pitchdog_host.workspace import Workspace

DEVICE_FAULTS: dict[str, dict[str, Any]] = {
    "battery": {"battery_mv": 6300},
    "heat": {"temperature_c": 67},
    "cable": {"is_connected": False},
    "overload": {"faults": OVERLOAD_FAULT},
}
_HORN_ERROR_DEG = 12
# The simulator's frames take 16 ms and come just as a tick polls, where the driver expects them half a tick earlier.
_CAMERA_DELAY_MS = 12


class ServoBody(RobotBody):
    """Its motors have the gain and the PWM limit of the servos' registers. A limp one keeps only its damping."""

    def __init__(self, physics: Physics, index: int, robot: dict[str, Any], is_board_in_head: bool) -> None:
        super().__init__(physics.model, physics.data, index)
        self._motors = slice(index * JOINT_COUNT, (index + 1) * JOINT_COUNT)
        self._stall_torques = np.array([servo["stall_torque_nm"] for servo in joint_servos(robot)])
        self._site = physics.model.site(f"robot{index}.camera" if is_board_in_head else f"robot{index}").id

    def power(self, motors: Any) -> None:
        gains, limits = np.transpose(motors) * self._stall_torques / 885
        stiffness = gains / 128 * 4096 / math.tau
        self._model.actuator_gainprm[self._motors, 0] = stiffness
        self._model.actuator_biasprm[self._motors, 1] = -stiffness
        self._model.actuator_forcerange[self._motors] = np.outer(limits, (-1, 1))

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


def rig_robot(
    workspace: Workspace, simulation: Simulation, robot: SimulatedRobot, random: np.random.Generator
) -> ServoBody:
    """Before the first tick. Every horn is fitted askew, and the calibration knows it to a tenth of a degree."""
    physics, index = simulation.physics, simulation.robots.index(robot)
    hardware = read_hardware(workspace).model_dump()
    hardware["camera"]["delay_ms"] = _CAMERA_DELAY_MS
    offsets = dict(zip(JOINTS, random.uniform(-_HORN_ERROR_DEG, _HORN_ERROR_DEG, JOINT_COUNT).tolist(), strict=True))
    horns = []
    for name, offset in offsets.items():
        sign = -1 if hardware["servos"][name]["reversed"] else 1
        horns.append((round(2048 + (offset - sign * hardware["servos"][name]["centre_deg"]) * 4096 / 360), sign))
    calibration = {"offsets_deg": {name: round(offset, 1) for name, offset in offsets.items()}}
    robot.outbox["settings"]["rig"] = {"hardware": hardware, "calibration": calibration, "horns": horns}
    body = ServoBody(physics, index, workspace.robot.model_dump(), hardware["accelerometer"]["mount"] == "head")
    robot.body = physics.robots[index] = body
    limp = np.zeros((JOINT_COUNT, 2))
    body.power(limp)
    simulation.observers.append(lambda _: body.power(robot.process.last_reply.get("motors", limp)))
    return body


def break_device(robot: SimulatedRobot, fault: str, joint: int) -> None:
    robot.outbox.setdefault("device_faults", []).append(DEVICE_FAULTS[fault] | {"joint": joint})
