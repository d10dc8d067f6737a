"""Strikes a match's robots with its faults, and notes who leaves the play, when and why."""

import math
from collections.abc import Sequence
from typing import Any

from pitchdog_host.match.faults import FATAL, Fault
from pitchdog_host.match.sheet import Player, Sheet

_AFTERMATH_S = 1  # a stop may be heard of a little after its fault has ended


class Incidents:
    def __init__(self, sheet: Sheet, faults: Sequence[Fault]) -> None:
        self._sheet = sheet
        self._waiting: list[Fault] = []
        self._struck: dict[Fault, int] = {}  # how long its robot's log was then
        self._passing: list[Fault] = []
        self._stops: dict[Player, list[dict[str, Any]]] = {player: [] for player in sheet.players}
        self.plan(faults)

    def plan(self, faults: Sequence[Fault]) -> None:
        """More may be planned during the match. A fault of a device needs a robot that has modelled ones."""
        self._waiting = sorted([*self._waiting, *faults], key=lambda fault: fault.seconds)

    def victim(self, fault: Fault) -> Player:
        return self._sheet.squads[fault.team].players[fault.player - 1]

    def strike(self, seconds: float) -> None:
        """Before each tick. A fault lasts for one at least."""
        for fault in [fault for fault in self._passing if fault.until is not None and fault.until <= seconds]:
            self._passing.remove(fault)
            fault.end(self.victim(fault).robot)
        while self._waiting and self._waiting[0].seconds <= seconds:
            fault = self._waiting.pop(0)
            self._struck[fault] = len(self.victim(fault).robot.process.log)
            self._passing += [fault] if fault.until is not None else []
            fault.begin(self.victim(fault).robot)

    def note(self, player: Player, reason: str, seconds: float) -> None:
        """`reason` is why the robot is out of play now, or empty."""
        stops = self._stops[player]
        if not reason:
            for stop in stops:
                stop["resumed_seconds"] = stop["resumed_seconds"] or seconds
        elif not stops or stops[-1]["resumed_seconds"] or stops[-1]["reason"] != reason:
            who = {"team": self._sheet.squads.index(player.squad), "player": player.number}
            stops.append({"seconds": seconds, **who, "reason": reason, "resumed_seconds": None})

    def stops(self) -> list[dict[str, Any]]:
        return sorted((stop for stops in self._stops.values() for stop in stops), key=lambda stop: stop["seconds"])

    def outcomes(self) -> list[dict[str, Any]]:
        return [self._outcome(fault) for fault in self._struck]

    def crashes(self) -> int:
        """Processes that ended and tasks that raised, but for those that were made to."""
        count = 0
        for player in self._sheet.players:
            faults = [fault for fault in self._struck if self.victim(fault) is player]
            if not any(fault.kind in FATAL for fault in faults):
                broken = {fault.target for fault in faults if fault.kind == "raise"}
                count += player.robot.failure is not None
                count += sum(task["failures"] for job, task in player.robot.process.tasks.items() if job not in broken)
        return count

    def _outcome(self, fault: Fault) -> dict[str, Any]:
        """A stop is put down to the last fault that struck its robot before it."""
        player = self.victim(fault)
        later = [other for other in self._struck if self.victim(other) is player and other.seconds > fault.seconds]
        end = min([other.seconds for other in later] + [(fault.until or math.inf) + _AFTERMATH_S])
        told = {"seconds": fault.seconds, "team": fault.team, "player": fault.player, "kind": fault.kind}
        for stop in self._stops[player]:
            if fault.seconds < stop["seconds"] <= end:
                return told | {"outcome": "resumed" if stop["resumed_seconds"] else "stopped", "reason": stop["reason"]}
        for stop in self._stops[player]:
            if stop["seconds"] <= fault.seconds < (stop["resumed_seconds"] or math.inf):
                return told | {"outcome": "already_stopped", "reason": stop["reason"]}
        logged = player.robot.process.log[self._struck[fault] : self._struck[later[0]] if later else None]
        return told | {"outcome": "played_on", "reason": logged[0] if logged else None}
