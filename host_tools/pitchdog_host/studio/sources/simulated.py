"""The simulator: a match, or one robot alone. Its robots are watched through the same link as real ones."""

from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, NonNegativeInt

from pitchdog.core.errors import InputError
from pitchdog.core.geometry import Pose
from pitchdog.core.tables import PLAYERS
from pitchdog.core.team_records import GAME_STATES
from pitchdog.core.ticks import TICK_MS
from pitchdog_host.debug.client import DebugClient
from pitchdog_host.debug.packets import Message
from pitchdog_host.formats.documents import Section
from pitchdog_host.match.match import Fixture, Match
from pitchdog_host.match.teams import BUILT_IN
from pitchdog_host.recording.about import About, image_digest
from pitchdog_host.recording.ticks import outputs_of, serial_of, split_inputs
from pitchdog_host.sim.referee import goal_scored, throw_in
from pitchdog_host.sim.runtime import Runtime, interpreter
from pitchdog_host.sim.score import begin_score, drop_ball
from pitchdog_host.sim.simulation import Setup, SimulatedRobot
from pitchdog_host.studio.sources.live import Live
from pitchdog_host.workspace import Workspace

BALL = "ball"
_TRUTH_MS = 32


class Plan(Section):
    players: Annotated[int, Field(ge=0, le=PLAYERS)] = 0  # a side; 0 is one robot alone, with no referee
    opponent: Literal["default", "swarm", "fixed", "commander"] = "default"
    minutes: Annotated[float, Field(ge=0.1, le=240)] = 20
    seed: NonNegativeInt = 1
    runtime: Runtime = Runtime.AUTO


class Simulated(Live):
    kind = "simulator"

    def __init__(self, workspace: Workspace, image: Path, plan: Plan) -> None:
        self.plan, self._image = plan, image_digest(image)
        self._setup, self._exit = Setup(workspace, image, plan.runtime), ExitStack()
        self._random = np.random.default_rng(plan.seed)
        self._match: Match | None = None
        if plan.players:
            home, away = (replace(BUILT_IN[name], players=plan.players) for name in ("default", plan.opponent))
            self._match = self._exit.enter_context(Match(self._setup, plan.seed, Fixture((home, away), plan.minutes)))
            self._simulation = self._match.simulation
            names = [robot.process.name for robot in self._simulation.robots]
        else:
            self._simulation, names = self._exit.enter_context(begin_score(self._setup, self._random)), ["robot"]
        self._robots = dict(zip(names, self._simulation.robots, strict=True))
        title = f"{plan.players} a side" if plan.players else "One robot"
        clients = {name: DebugClient(name, None) for name in names}
        super().__init__(f"{title}, seed {plan.seed}", workspace.field, clients, names[plan.players - 1])

    def step(self) -> float:
        now_ms = self._simulation.time_ms
        for name, client in self.clients.items():
            # The first message is for booting.
            if now_ms and (request := client.next_request(now_ms)):
                self._robots[name].outbox["serial"] = f"debug {request}\n"
        if self._match is None:
            self._simulation.tick()
            if goal_scored(self._simulation.physics):
                drop_ball(self._simulation, self._random)
            throw_in(self._simulation.physics, self._simulation.robots[0].team)
        else:
            self._match.tick()
        for name, robot in self._robots.items():
            if robot.failure is None:
                self._hear(name, robot, now_ms)
            else:
                self.problem = f"{name}: {robot.failure}"
        if now_ms % _TRUTH_MS == 0:
            self._publish(Message("", "truth", now_ms, self._truth()))
        self.scene.time_ms = now_ms
        return TICK_MS / 1000

    def place(self, name: str, x: float, y: float, heading: float | None) -> None:
        x, y = (max(-size / 2, min(size / 2, at)) for at, size in zip((x, y), self.field.carpet_mm, strict=True))
        if name == BALL:
            self._simulation.physics.place_ball(x, y)
        else:
            body = self._robot(name).body
            body.place(Pose(x, y, body.pose.heading if heading is None else heading))
        self._show_truth()

    def blind(self, name: str, is_on: bool) -> None:
        self._robot(name).camera_fault = "black" if is_on else None
        self._show_truth()

    def cut_radio(self, name: str | None, is_on: bool) -> None:
        """One robot's, or with no name everybody's."""
        if self._match is None:
            raise InputError("a robot alone has no radio to cut")
        network = self._match.network
        if name is None:
            network.radio.is_cut = is_on
        else:
            self._robot(name)
            (network.deaf.add if is_on else network.deaf.discard)(self.robots.index(name))
        self._show_truth()

    def _robot(self, name: str) -> SimulatedRobot:
        if name not in self._robots:
            raise InputError(f"there is no robot '{name}'; there are {', '.join(self.robots)}")
        return self._robots[name]

    def _hear(self, name: str, robot: SimulatedRobot, now_ms: int) -> None:
        if name in (self.watched, self._recorded):
            inputs, frame = split_inputs(robot.last_message)
            if frame:
                self._publish(Message(name, "camera", now_ms, frame))
        for message in self.clients[name].feed(serial_of(robot.process)):
            self._publish(replace(message, time_ms=now_ms))
        if name == self._recorded:
            self._store(Message(name, "inputs", now_ms, inputs))
            self._store(Message(name, "outputs", now_ms, outputs_of(robot.process)))

    def _show_truth(self) -> None:
        """At once, for a change made while paused."""
        self.scene.add(Message("", "truth", self.scene.time_ms, self._truth()))

    def _truth(self) -> dict[str, Any]:
        match, robots = self._match, []
        for index, (name, robot) in enumerate(self._robots.items()):
            pose = robot.body.pose
            described = {"name": name, "team": robot.team, "x": round(pose.x), "y": round(pose.y)}
            described |= {"heading": round(pose.heading, 3), "is_fallen": robot.body.has_fallen}
            described |= {"is_blind": robot.camera_fault is not None}
            described |= {"is_deaf": match is not None and index in match.network.deaf}
            robots.append(described | {"penalty": match and match.sheet.players[index].penalty.name.lower()})
        x, y = self._simulation.physics.ball
        truth: dict[str, Any] = {"ball": {"x": round(x), "y": round(y)}, "robots": robots}
        if match is not None:
            sheet = match.sheet
            truth["match"] = {
                "score": {squad.color: squad.score for squad in sheet.squads},
                "state": GAME_STATES[sheet.state],
                "half": 1 if sheet.is_first_half else 2,
                "left_ms": sheet.left_ms,
                "is_radio_cut": match.network.radio.is_cut,
            }
        return truth

    def _about(self) -> About:
        assert self._simulation.time_ms == 0, "a replay needs every input since boot"
        runtime = "cpython" if "-I" in interpreter(self.plan.runtime) else "micropython"
        return super()._about().model_copy(update={"runtime": runtime, "image": self._image})

    def _must_step(self) -> bool:
        """A paused robot cannot answer, so a command lets a few ticks pass."""
        return super()._must_step() or any(client.is_waiting for client in self.clients.values())

    def _release(self) -> None:
        self._exit.close()
        super()._release()
