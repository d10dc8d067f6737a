"""A refereed match between two teams, each robot in a process of its own."""

import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from pitchdog.core.errors import InputError
from pitchdog.core.team_records import CHASING, FINISHED, PLAYING
from pitchdog.team.game_packets import COLORS, GAME_PORT
from pitchdog_host.match.faults import SIDES, Fault
from pitchdog_host.match.incidents import Incidents
from pitchdog_host.match.network import Network, Radio
from pitchdog_host.match.referee import Referee
from pitchdog_host.match.sheet import Player, Sheet, Squad
from pitchdog_host.match.teams import BUILT_IN, Team
from pitchdog_host.sim.rigging import DEVICE_FAULTS, rig_robot
from pitchdog_host.sim.simulation import Setup, Simulation

_STATUS_MS = 192
_HEAP_MS = 15_360
_BALL_KNOWN_MS = 1000  # since a robot of the team saw it


@dataclass(frozen=True)
class Fixture:
    """What is to be played. Of each pair, the first is the team that starts blue."""

    teams: tuple[Team, Team] = (BUILT_IN["default"], BUILT_IN["swarm"])
    minutes: float = 4.0
    radio: Radio = field(default_factory=Radio)
    faults: tuple[Fault, ...] = ()


def _settings(squad: Squad, number: int) -> dict[str, Any]:
    team = squad.team
    ours = {"team": squad.color, "team_number": squad.number, "team_key": f"simulated team {squad.number}"}
    ours |= {"player": number, "players": team.players, "autoplay": False, "solutions": team.solutions}
    return team.settings | ours | {"image": team.image}


class Match:
    """A context manager. Call `tick` until it `is_over`."""

    def __init__(self, setup: Setup, seed: int, fixture: Fixture) -> None:
        random = np.random.default_rng(seed)
        first, second = (Squad(fixture.teams[index], index + 1, COLORS[index]) for index in range(2))
        roster = [(squad, number) for squad in (first, second) for number in range(1, squad.team.players + 1)]
        self.seed, self.fixture = seed, fixture
        self.simulation = Simulation(setup, [_settings(*entry) for entry in roster], random)
        self.simulation.outlives_robots = True
        for (squad, number), robot in zip(roster, self.simulation.robots, strict=True):
            squad.players.append(Player(robot, squad, number))
            robot.process.name = f"{SIDES[squad is second]}{number}"
        self.sheet = Sheet((first, second), first, max(1000, round(fixture.minutes * 30_000)))
        self.incidents = Incidents(self.sheet, fixture.faults)
        rigged = {self.incidents.victim(fault) for fault in fixture.faults if fault.kind in DEVICE_FAULTS}
        for player in filter(rigged.__contains__, self.sheet.players):
            rig_robot(setup.workspace, self.simulation, player.robot, np.random.default_rng([seed, 1]))
        self.network = Network(self.simulation, replace(fixture.radio), random)
        self.referee = Referee(self.simulation, self.sheet, lambda data: self.network.broadcast(GAME_PORT, data))
        self.statuses: dict[Player, dict[str, Any]] = {}  # what each robot last said of itself
        self._heaps: dict[Player, list[int]] = {player: [] for player in self.sheet.players}
        self._chasers: tuple[Counter[int], Counter[int]] = Counter(), Counter()
        self._began = time.perf_counter()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.simulation.__exit__()

    @property
    def is_over(self) -> bool:
        return self.sheet.state == FINISHED

    def tick(self) -> None:
        now = self.simulation.time_ms
        self.incidents.strike(now / 1000)
        for question, period in (("status", _STATUS_MS), ("heap", _HEAP_MS)):
            if now and now % period == 0:
                for robot in self.simulation.robots:
                    robot.outbox[question] = True
        self.simulation.tick()
        self.referee.tick(self.network.exchange())
        if now == 0:
            self._refuse_what_the_runtime_lacks()
        if now % _STATUS_MS == 0:
            self._take_answers()

    def finish(self) -> dict[str, Any]:
        """Stops the robots, and gives the result."""
        simulation, squads, players = self.simulation, self.sheet.squads, self.sheet.players
        factor = simulation.time_ms / 1000 / (time.perf_counter() - self._began)
        simulation.finish()
        dropped: Counter[str] = Counter()
        for status in self.statuses.values():
            dropped.update(status["dropped"])
        return {
            "seed": self.seed,
            "teams": [squad.team.name for squad in squads],
            "score": [squad.score for squad in squads],
            "own_goals": [squad.own_goals for squad in squads],
            "crashes": self.incidents.crashes(),
            "real_time_factor": round(factor, 2),
            "seconds": simulation.time_ms / 1000,
            "one_chaser": [round(counts[1] / counts.total(), 3) if counts else None for counts in self._chasers],
            "heap_growth_bytes": self._heap_growth(),
            "heap_bytes": max(self._heaps.values(), key=lambda heap: (len(heap), heap[-1:])),
            "dropped_packets": dict(dropped),
            "events": self.referee.events,
            "stops": self.incidents.stops(),
            "faults": self.incidents.outcomes(),
            "runtime": players[0].robot.process.runtime,
        }

    def _refuse_what_the_runtime_lacks(self) -> None:
        for fault in self.fixture.faults:
            if fault.kind == "memory" and self.incidents.victim(fault).robot.process.runtime == "cpython":
                raise InputError("--fault memory needs MicroPython: CPython's heap is all of the PC's memory")

    def _take_answers(self) -> None:
        for player in self.sheet.players:
            reply = player.robot.process.last_reply
            if "status" in reply:
                self.statuses[player] = reply["status"]
            if "heap" in reply:
                self._heaps[player].append(reply["heap"])
            reason = player.robot.failure or self.statuses.get(player, {}).get("stop_reason", "")
            self.incidents.note(player, reason, self.simulation.time_ms / 1000)
        for squad, counts in zip(self.sheet.squads, self._chasers, strict=True):
            playing = [player for player in squad.players if not player.penalty and player.robot.failure is None]
            said = [self.statuses[player] for player in playing if player in self.statuses]
            if self.sheet.state == PLAYING and any(status["ball_age_ms"] < _BALL_KNOWN_MS for status in said):
                counts[sum(status["slot"] == CHASING and status["formation"] != "finder" for status in said)] += 1

    def _heap_growth(self) -> int | None:
        """Of the live heap, from the second quarter of the match to the last, in the robot where that is most."""
        quarters = [np.array_split(heap, 4) for heap in self._heaps.values() if len(heap) >= 4]
        return max((round(np.median(parts[3]) - np.median(parts[1])) for parts in quarters), default=None)


def play_match(
    setup: Setup, seed: int, fixture: Fixture, observers: Sequence[Callable[[Match], None]] = ()
) -> dict[str, Any]:
    with Match(setup, seed, fixture) as match:
        while not match.is_over:
            match.tick()
            for observer in observers:
                observer(match)
        return match.finish()
