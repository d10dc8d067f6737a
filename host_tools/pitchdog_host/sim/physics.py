"""The physical world and its true state, in the firmware's units."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import mujoco
import numpy as np
from numpy.typing import ArrayLike, NDArray

from pitchdog.core.geometry import Pose
from pitchdog.core.joints import JOINT_COUNT, JOINTS
from pitchdog.core.ticks import TICK_MS
from pitchdog_host.formats.descriptions import FieldDescription, RobotDescription
from pitchdog_host.sim.materials import JERSEYS
from pitchdog_host.sim.model import STEP_MS, build_model

GRIP_RANGE = (0.7, 1.1)
_GRAVITY = 9.81
_ENCODER_STEP = math.tau / 4096
# A crouch in which a robot is put down: tilt, pan, nod, then swing, abduction and knee of each leg.
_RESTING_DEG = (0, 0, 0) + (-30, 8, 85) * 4


@dataclass(frozen=True)
class Carpet:
    grip: float = 0.9  # sliding friction
    rolling_m: float = 0.002  # the ball's rolling friction; this much stops it 1.8 m after 1 m/s

    @classmethod
    def random(cls, random: np.random.Generator) -> "Carpet":
        return cls(random.uniform(*GRIP_RANGE), random.uniform(0.0016, 0.0026))


class RobotBody:
    def __init__(self, model: mujoco.MjModel, data: mujoco.MjData, index: int) -> None:
        name = f"robot{index}"
        self._model, self._data = model, data
        self._position = data.joint(name).qpos
        self._velocity = data.joint(name).qvel
        self._trunk = data.body(name)
        self._camera = data.site(f"{name}.camera")
        self._accelerometer = data.sensor(name).data
        self._joints = np.array([model.joint(f"{name}.{joint}").qposadr[0] for joint in JOINTS])
        self._joint_speeds = np.array([model.joint(f"{name}.{joint}").dofadr[0] for joint in JOINTS])
        self._targets = data.ctrl[index * JOINT_COUNT : (index + 1) * JOINT_COUNT]
        self._paws = [data.geom(f"{name}.{joint[:-5]}_paw") for joint in JOINTS if joint.endswith("_knee")]
        self.trunk_id: int = self._trunk.id
        self.head_id: int = model.body(f"{name}.head").id

    def place(self, pose: Pose) -> None:
        """Puts the robot down at rest, its lowest paw just on the ground. For referees only."""
        self._data.qpos[self._joints] = self._targets[:] = np.radians(_RESTING_DEG)
        self._data.qvel[self._joint_speeds] = self._velocity[:] = 0
        half = pose.heading / 2
        self._position[:] = pose.x / 1000, pose.y / 1000, 0, math.cos(half), 0, 0, math.sin(half)
        mujoco.mj_kinematics(self._model, self._data)
        self._position[2] = max(self._model.geom_size[paw.id, 0] - paw.xpos[2] for paw in self._paws)
        mujoco.mj_forward(self._model, self._data)

    def tip(self, roll: float, pitch: float) -> None:
        """Turns the robot about its own x and y axes, and lets go of it just above the ground. For referees only."""
        for axis, angle in (((1, 0, 0), roll), ((0, 1, 0), pitch)):
            mujoco.mju_quatIntegrate(self._position[3:], np.array(axis, float), angle)
        self._velocity[:] = 0
        self._position[2] = 0
        while True:
            self._position[2] += 0.005
            mujoco.mj_forward(self._model, self._data)
            roots = self._model.body_rootid[self._model.geom_bodyid[self._data.contact.geom]]
            if self._trunk.id not in roots:
                return

    def wear(self, team: str) -> None:
        looks = self._model.geom_matid
        is_own = self._model.body_rootid[self._model.geom_bodyid] == self.trunk_id
        looks[is_own & np.isin(looks, list(JERSEYS.values()))] = JERSEYS[team]

    def drive(self, milliradians: ArrayLike) -> None:
        np.multiply(milliradians, 0.001, out=self._targets)

    def read_joints(self) -> NDArray[np.int16]:
        """Milliradians, in the steps of the servos' encoders."""
        counts = np.rint(self._data.qpos[self._joints] / _ENCODER_STEP)
        return np.rint(counts * (1000 * _ENCODER_STEP)).astype(np.int16)

    def read_acceleration(self) -> NDArray[np.int16]:
        """Thousandths of g, saturating at 2 g as the board's sensor does."""
        return (self._accelerometer * (1000 / _GRAVITY)).clip(-2000, 2000).astype(np.int16)

    @property
    def pose(self) -> Pose:
        axes = self._trunk.xmat
        return Pose(1000 * float(self._position[0]), 1000 * float(self._position[1]), math.atan2(axes[3], axes[0]))

    @property
    def up(self) -> NDArray[np.float64]:
        """The upward direction in the body's axes."""
        return self._trunk.xmat[6:]

    @property
    def has_fallen(self) -> bool:
        return bool(self.up[2] < 0.5)

    @property
    def camera(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The lens's position in metres, and a matrix whose columns are its forward, left and up."""
        return self._camera.xpos, self._camera.xmat.reshape(3, 3)


class Physics:
    """Positions are millimetres, with x towards the blue goal."""

    def __init__(self, robot: RobotDescription, field: FieldDescription, teams: Sequence[str]) -> None:
        self.field = field
        self.model = build_model(robot, field, teams)
        self.data = mujoco.MjData(self.model)
        self.robots = [RobotBody(self.model, self.data, index) for index in range(len(teams))]
        self.carpet = Carpet()
        self._ball = self.data.joint("ball")

    def lay_carpet(self, carpet: Carpet) -> None:
        self.carpet = carpet
        self.model.geom("ground").friction[0] = carpet.grip
        self.model.geom("ball").friction[2] = carpet.rolling_m

    def place_ball(self, x: float, y: float) -> None:
        """For referees only."""
        self._ball.qpos[:] = x / 1000, y / 1000, self.field.ball.radius_mm / 1000, 1, 0, 0, 0
        self._ball.qvel[:] = 0
        mujoco.mj_forward(self.model, self.data)

    @property
    def ball(self) -> tuple[float, float]:
        return 1000 * float(self._ball.qpos[0]), 1000 * float(self._ball.qpos[1])

    @property
    def ball_velocity(self) -> tuple[float, float]:
        return 1000 * float(self._ball.qvel[0]), 1000 * float(self._ball.qvel[1])

    def roll_ball(self, velocity_x: float, velocity_y: float) -> None:
        """Sets it rolling without slip, in mm/s. For referees only, on a ball that they have just placed."""
        radius = self.field.ball.radius_mm
        self._ball.qvel[:] = velocity_x / 1000, velocity_y / 1000, 0, -velocity_y / radius, velocity_x / radius, 0

    def tick(self) -> None:
        mujoco.mj_step(self.model, self.data, TICK_MS // STEP_MS)
        # A step leaves the parts' positions as they were before it; the camera needs those that match the joints.
        mujoco.mj_kinematics(self.model, self.data)
