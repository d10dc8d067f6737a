"""A blind robot in physics, run by the firmware's motion modules in this process."""

import math
import threading
from array import array
from collections import deque
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, cast

import mujoco
import numpy as np

from pitchdog.core.geometry import Pose
from pitchdog.core.module import Module, Resources
from pitchdog.core.records import new_records
from pitchdog.core.wiring import connect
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


@dataclass(frozen=True)
class Conditions:
    carpet: Carpet = Carpet()  # noqa: RUF009 - it is frozen
    trunk_mass: float = 1.0  # times that of the description
    delay_ticks: int = 1  # from making a frame until the servos have it; the firmware itself takes one

    @classmethod
    def random(cls, random: np.random.Generator) -> "Conditions":
        return cls(Carpet.random(random), random.uniform(0.85, 1.2), int(random.integers(1, 4)))


class Rig:
    def __init__(self, robot: RobotDescription, field: FieldDescription) -> None:
        self._descriptions = robot.model_dump(), field.model_dump()
        self.physics = Physics(robot, field, ["red"])
        self.body = self.physics.robots[0]
        self._trunk_mass = float(self.physics.model.body("robot0").mass[0])

    def begin(self, motions: dict[str, Any], conditions: Conditions, gait: str = "trot", start: Pose = START) -> None:
        """Starts afresh, standing. `motions` is as `Workspace.compile_motions` gives it."""
        mujoco.mj_resetData(self.physics.model, self.physics.data)
        self.physics.lay_carpet(conditions.carpet)
        self.physics.model.body("robot0").mass[0] = self._trunk_mass * conditions.trunk_mass
        self.physics.place_ball(*_OUT_OF_THE_WAY_MM)
        self.body.place(start)
        # The motion modules touch no driver.
        self._resources = Resources(cast("Board", None), *self._descriptions, motions, {}, {"gait": gait})
        self.records = new_records()
        self.records["body"].joints[:] = array("h", self.body.read_joints())
        self.engine = cast("MotionEngine", self.add(MotionEngine))
        self.engine.update()
        self._sent = deque([self.engine.joint_frame.angles[:]] * conditions.delay_ticks)
        self.run(40)

    def add(self, solution: type[Module]) -> Module:
        """A module wired to the rig's records, for the caller to update."""
        module = connect(solution(self._resources), self.records)
        module.start()
        return module

    def run(self, ticks: int) -> None:
        for _ in range(ticks):
            self.body.drive(self._sent.popleft())
            self.engine.update()
            self._sent.append(self.engine.joint_frame.angles[:])
            self.physics.tick()

    def play(self, motion: str, gait: str | None = None) -> None:
        """Requests a motion and runs until it has ended."""
        request, state = self.engine.motion_request, self.engine.motion_state
        request.play(motion, gait)
        while state.motion_number != request.motion_number:
            self.run(1)
        request.motion = None
        while state.playing is not None:
            self.run(1)

    def coast(self) -> None:
        """Holds the joints until the ball has all but stopped, which is much quicker than running the firmware."""
        for _ in range(_LONGEST_ROLL_MS // _COAST_MS):
            before = self.physics.ball
            mujoco.mj_step(self.physics.model, self.physics.data, _COAST_MS // STEP_MS)
            if math.dist(before, self.physics.ball) < 10:
                return


@cache
def _rig(robot: str, field: str, thread: int) -> Rig:
    return Rig(RobotDescription.model_validate_json(robot), FieldDescription.model_validate_json(field))


def shared_rig(robot: RobotDescription, field: FieldDescription) -> Rig:
    """One for each thread, since compiling the model costs more than a trial."""
    return _rig(robot.model_dump_json(), field.model_dump_json(), threading.get_ident())
