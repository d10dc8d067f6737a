"""Faults that are injected into a match: how they are written, and how they strike. docs/faults.md lists them."""

import re
from dataclasses import dataclass, replace
from typing import Self

from pitchdog.core.errors import InputError
from pitchdog.core.joints import JOINTS
from pitchdog.core.spelling import nearest
from pitchdog.robot import JOBS
from pitchdog_host.match.teams import Team
from pitchdog_host.sim.camera import CAMERA_FAULTS
from pitchdog_host.sim.rigging import DEVICE_FAULTS, break_device
from pitchdog_host.sim.simulation import SimulatedRobot

SIDES = ("home", "away")
FATAL = ("memory", "dead", "hung")
KINDS = (*CAMERA_FAULTS, *DEVICE_FAULTS, "raise", "table", *FATAL)
_PASSING = (*CAMERA_FAULTS, "raise")
# What a kind can be aimed at, and its default.
_TARGETS = {
    "raise": (tuple(job for job, _ in JOBS), "behavior"),
    **dict.fromkeys(("cable", "heat", "overload"), (JOINTS, "left_front_knee")),
}
_FORM = re.compile(
    r"(?P<kind>\w+)(=(?P<target>\w+))?:(?P<side>home|away)?(?P<player>\d)"
    r"@(?P<start>\d{1,6}(\.\d+)?)(-(?P<end>\d{1,6}(\.\d+)?))?"
)
_WATCHDOG_S = 2  # of the PC's time; for a robot that is known to hang, there is no need to wait longer


@dataclass(frozen=True)
class Fault:
    kind: str
    team: int
    player: int
    seconds: float
    until: float | None = None
    target: str = ""  # a job or a joint

    def with_teams_swapped(self) -> Self:
        return replace(self, team=1 - self.team)

    def begin(self, robot: SimulatedRobot) -> None:
        if self.kind in CAMERA_FAULTS:
            robot.camera_fault = self.kind
        elif self.kind in DEVICE_FAULTS:
            break_device(robot, self.kind, JOINTS.index(self.target) if self.target else 0)
        elif self.kind == "dead":
            robot.process.kill()
        elif self.kind == "hung":
            robot.outbox["hang"] = True
            robot.process.set_patience(_WATCHDOG_S)
        else:
            robot.outbox.setdefault("faults", []).append((self.kind, self.target, True))

    def end(self, robot: SimulatedRobot) -> None:
        if self.kind == "raise":
            robot.outbox.setdefault("faults", []).append((self.kind, self.target, False))
        elif robot.camera_fault == self.kind:
            robot.camera_fault = None


def parse_fault(text: str, teams: tuple[Team, Team]) -> Fault:
    def refuse(cause: str) -> InputError:
        return InputError(f"--fault {text}: {cause}")

    parts = _FORM.fullmatch(text.lower())
    if parts is None:
        raise refuse("write it as KIND:ROBOT@SECONDS, as in black:4@30, frozen:away2@30-45 or raise=vision:3@20")
    kind, team, player = parts["kind"], SIDES.index(parts["side"] or "home"), int(parts["player"])
    if kind not in KINDS:
        raise refuse(f"there is no fault '{kind}'; there are {', '.join(KINDS)}")
    if not 1 <= player <= teams[team].players:
        raise refuse(f"that team has the players 1..{teams[team].players}")
    targets, usual = _TARGETS.get(kind, ((), ""))
    if (target := parts["target"] or usual) and not targets:
        raise refuse(f"{kind} takes no '='")
    if target and target not in targets:
        raise refuse(f"{kind} cannot strike '{target}'; the nearest is '{nearest(target, targets)}'")
    seconds, until = float(parts["start"]), float(parts["end"]) if parts["end"] else None
    if until is not None and kind not in _PASSING:
        raise refuse(f"{kind} lasts; only {', '.join(_PASSING)} can end")
    if until is not None and until <= seconds:
        raise refuse("it must end after it begins")
    return Fault(kind, team, player, seconds, until, target)
