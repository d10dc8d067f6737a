"""A blind robot in physics, run by the firmware's motion engine in this process."""

import math
from array import array
from typing import TYPE_CHECKING, Any, cast

import mujoco

from pitchdog.core.geometry import Pose
from pitchdog.core.module import Resources
from pitchdog.core.records import new_records
from pitchdog.motion.engine import MotionEngine
from pitchdog_host.formats.descriptions import FieldDescription, RobotDescription
from pitchdog_host.sim.model import STEP_MS
from pitchdog_host.sim.physics import Carpet, Physics

if TYPE_CHECKING:
    from board.interface import Board

_COAST_MS = 200
_LONGEST_ROLL_MS = 5000
_OUT_OF_THE_WAY_MM = (-20_000, -20_000)
# Beyond the goals and beacons, so that nothing is in the way.
START = Pose(0, 10_000, 0)


class Rig:
    def __init__(self, robot: RobotDescription, field: FieldDescription) -> None:
        self._descriptions = robot.model_dump(), field.model_dump()
        self.physics = Physics(robot, field, ["red"])
        self.body = self.physics.robots[0]

    def begin(self, gait: dict[str, Any], carpet: Carpet, motion: dict[str, Any] | None = None) -> None:
        """Starts afresh, standing at START. A compiled `motion` can be requested by the name "trial"."""
        mujoco.mj_resetData(self.physics.model, self.physics.data)
        self.physics.lay_carpet(carpet)
        self.physics.place_ball(*_OUT_OF_THE_WAY_MM)
        self.body.place(START)
        motions = {"gaits": {"trial": gait}, "keyframes": {"trial": motion}}
        # The motion engine touches no driver.
        resources = Resources(cast("Board", None), *self._descriptions, motions, {}, {"gait": "trial"})
        self.engine = MotionEngine(resources)
        records = new_records()
        for name in self.engine.reads + self.engine.writes:
            setattr(self.engine, name, records[name])
        self.engine.body.joints[:] = array("h", self.body.read_joints())
        self.engine.start()
        self.engine.update()
        self.run(40)

    def run(self, ticks: int) -> None:
        for _ in range(ticks):
            # As on the robot, a frame is sent one tick after it was made.
            self.body.drive(self.engine.joint_frame.angles)
            self.engine.update()
            self.physics.tick()

    def coast(self) -> None:
        """Holds the joints until the ball has all but stopped, which is much quicker than running the firmware."""
        for _ in range(_LONGEST_ROLL_MS // _COAST_MS):
            before = self.physics.ball
            mujoco.mj_step(self.physics.model, self.physics.data, _COAST_MS // STEP_MS)
            if math.dist(before, self.physics.ball) < 10:
                return
