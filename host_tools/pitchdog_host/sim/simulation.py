"""Physics, cameras and robot processes, advanced together one tick at a time."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import numpy as np

from board.sim import link
from pitchdog.core.tables import HEIGHT, WIDTH
from pitchdog.core.ticks import TICK_MS
from pitchdog.vision.camera import focal_length
from pitchdog_host.errors import ToolFailure
from pitchdog_host.progress import note
from pitchdog_host.sim.camera import Lighting, Sensor, spoil
from pitchdog_host.sim.physics import Carpet, Physics, RobotBody
from pitchdog_host.sim.process import RobotProcess, sensor_message
from pitchdog_host.sim.raycast import Hall, RayCaster
from pitchdog_host.sim.runtime import Runtime
from pitchdog_host.workspace import Workspace

FRAMES_PER_SECOND = 30
_FRAME_DELAY_MS = 16  # from exposure until the frame can be polled
_ALONE: dict[str, Any] = {"autoplay": True, "players": 1}  # settings, unless others are given


@dataclass(frozen=True)
class Setup:
    workspace: Workspace
    image: Path
    runtime: Runtime = Runtime.AUTO
    solutions: dict[str, str] = field(default_factory=dict)
    light_variation: float = 0.2  # brightness differs by up to this share between seeds


@dataclass(eq=False)
class SimulatedRobot:
    body: RobotBody
    process: RobotProcess
    team: str
    outbox: dict[str, Any]  # goes to the robot with the next tick
    frame: bytes = b""  # the newest
    frame_ms: int = -1000
    last_message: bytes = b""
    camera_fault: str | None = None  # one of `camera.CAMERA_FAULTS`
    is_button_down: bool = False
    failure: str | None = None  # why its process has ended


class Simulation:
    """A context manager, which ends the robots' processes on leaving.

    Each entry of `players` is one's settings, and may also name an "image" of its own.
    """

    def __init__(self, setup: Setup, players: Sequence[dict[str, Any]], random: np.random.Generator) -> None:
        workspace = setup.workspace
        self.time_ms = 0
        self.is_watched = False  # the robots send telemetry
        self.outlives_robots = False  # a robot whose process ends stands still, and the rest go on
        self.observers: list[Callable[[Simulation], None]] = []
        self.physics = Physics(workspace.robot, workspace.field, [player["team"] for player in players])
        self.physics.lay_carpet(Carpet.random(random))
        self.hall = Hall.random(random)
        self.caster = RayCaster(self.physics, self.hall, WIDTH, HEIGHT, focal_length(workspace.robot.model_dump()))
        self.sensor = Sensor(Lighting.random(random, setup.light_variation), random.spawn(1)[0])
        self.photograph: Callable[[RobotBody], bytes] = self._ray_cast
        self._frames = 0
        boots = random.spawn(1)[0]
        self.robots: list[SimulatedRobot] = []
        with ExitStack() as processes:
            for body, player in zip(self.physics.robots, players, strict=True):
                settings = _ALONE | player | {"solutions": setup.solutions | player.get("solutions", {})}
                process = RobotProcess(settings.pop("image", None) or setup.image, setup.runtime)
                processes.callback(process.close)
                outbox = {"settings": settings, "random_bits": int(boots.integers(2**30))}
                self.robots.append(SimulatedRobot(body, process, player["team"], outbox))
            self._processes = processes.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._processes.close()

    @property
    def running_robots(self) -> list[SimulatedRobot]:
        return [robot for robot in self.robots if robot.failure is None]

    def tick(self) -> None:
        self._for_each(lambda robot: self._send(robot, link.WATCHED if self.is_watched else 0))
        # The robots think while their next frames are drawn.
        if self.time_ms * FRAMES_PER_SECOND >= 1000 * self._frames:
            self._frames += 1
            for robot in self.running_robots:
                frame = self.photograph(robot.body)
                robot.frame = spoil(robot.camera_fault, frame, robot.frame) if robot.camera_fault else frame
                robot.frame_ms = self.time_ms
        self._for_each(self._receive)
        self.physics.tick()
        self.time_ms += TICK_MS
        for observer in self.observers:
            observer(self)

    def _ray_cast(self, body: RobotBody) -> bytes:
        return self.sensor.expose(self.caster.cast(*body.camera, body.head_id))

    def finish(self) -> None:
        """Stops the robots in good order, which makes them report their tasks' statistics."""
        self._for_each(lambda robot: self._send(robot, link.STOP))
        self._for_each(self._receive)

    def _for_each(self, exchange: Callable[[SimulatedRobot], None]) -> None:
        for robot in self.running_robots:
            try:
                exchange(robot)
            except ToolFailure as error:
                if not self.outlives_robots:
                    raise
                robot.failure, robot.process.last_reply = str(error), {}
                note(f"{robot.process.name}: {error}")

    def _receive(self, robot: SimulatedRobot) -> None:
        targets = robot.process.receive()
        if targets is not None:
            robot.body.drive(targets)

    def _send(self, robot: SimulatedRobot, flags: int) -> None:
        frame = robot.frame if self.time_ms - robot.frame_ms == _FRAME_DELAY_MS else b""
        body = robot.body
        flags |= link.BUTTON_DOWN if robot.is_button_down else 0
        robot.last_message = sensor_message(
            flags, body.read_joints(), body.read_acceleration(), robot.outbox, frame, _FRAME_DELAY_MS
        )
        robot.outbox = {}
        robot.process.send(robot.last_message)
