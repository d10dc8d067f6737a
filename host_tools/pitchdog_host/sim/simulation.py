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
from pitchdog_host.sim.camera import Lighting, Sensor
from pitchdog_host.sim.physics import Carpet, Physics, RobotBody
from pitchdog_host.sim.process import RobotProcess, sensor_message
from pitchdog_host.sim.raycast import Hall, RayCaster
from pitchdog_host.sim.runtime import Runtime
from pitchdog_host.workspace import Workspace

FRAMES_PER_SECOND = 30
_FRAME_DELAY_MS = 16  # from exposure until the frame can be polled


@dataclass(frozen=True)
class Setup:
    workspace: Workspace
    image: Path
    runtime: Runtime = Runtime.AUTO
    solutions: dict[str, str] = field(default_factory=dict)
    light_variation: float = 0.2  # brightness differs by up to this share between seeds


@dataclass
class SimulatedRobot:
    body: RobotBody
    process: RobotProcess
    team: str
    outbox: dict[str, Any]  # goes to the robot with the next tick
    frame: bytes = b""  # the newest
    frame_ms: int = -1000
    last_message: bytes = b""


class Simulation:
    """A context manager, which ends the robots' processes on leaving. Each entry of `players` is one's settings."""

    def __init__(self, setup: Setup, players: Sequence[dict[str, Any]], random: np.random.Generator) -> None:
        workspace = setup.workspace
        self.time_ms = 0
        self.is_watched = False  # the robots send telemetry
        self.observers: list[Callable[[Simulation], None]] = []
        self.physics = Physics(workspace.robot, workspace.field, [player["team"] for player in players])
        self.physics.lay_carpet(Carpet.random(random))
        self.hall = Hall.random(random)
        self.caster = RayCaster(self.physics, self.hall, WIDTH, HEIGHT, focal_length(workspace.robot.model_dump()))
        self.sensor = Sensor(Lighting.random(random, setup.light_variation), random.spawn(1)[0])
        self.photograph: Callable[[RobotBody], bytes] = self._ray_cast
        self._frames = 0
        self.robots: list[SimulatedRobot] = []
        with ExitStack() as processes:
            for body, player in zip(self.physics.robots, players, strict=True):
                process = RobotProcess(setup.image, setup.runtime)
                processes.callback(process.close)
                settings = player | {"solutions": setup.solutions | player.get("solutions", {})}
                self.robots.append(SimulatedRobot(body, process, player["team"], {"settings": settings}))
            self._processes = processes.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._processes.close()

    def tick(self) -> None:
        for robot in self.robots:
            self._send(robot, link.WATCHED if self.is_watched else 0)
        # The robots think while their next frames are drawn.
        if self.time_ms * FRAMES_PER_SECOND >= 1000 * self._frames:
            self._frames += 1
            for robot in self.robots:
                robot.frame = self.photograph(robot.body)
                robot.frame_ms = self.time_ms
        for robot in self.robots:
            targets = robot.process.receive()
            if targets is not None:
                robot.body.drive(targets)
        self.physics.tick()
        self.time_ms += TICK_MS
        for observer in self.observers:
            observer(self)

    def _ray_cast(self, body: RobotBody) -> bytes:
        return self.sensor.expose(self.caster.cast(*body.camera, body.head_id))

    def finish(self) -> None:
        """Stops the robots in good order, which makes them report their tasks' statistics."""
        for robot in self.robots:
            self._send(robot, link.STOP)
            robot.process.receive()

    def _send(self, robot: SimulatedRobot, flags: int) -> None:
        frame = robot.frame if self.time_ms - robot.frame_ms == _FRAME_DELAY_MS else b""
        body = robot.body
        robot.last_message = sensor_message(
            flags, body.read_joints(), body.read_acceleration(), robot.outbox, frame, _FRAME_DELAY_MS
        )
        robot.outbox = {}
        robot.process.send(robot.last_message)
