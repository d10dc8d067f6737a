"""Keyframe motions, whatever file they came from: their checks, and the form that the firmware plays."""

import math
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pitchdog.core.errors import InputError
from pitchdog.core.fixed import milliradians
from pitchdog.core.joints import JOINTS, PAN, joint_array
from pitchdog.core.ticks import TICK_MS
from pitchdog.motion.interpolator import LEAVE
from pitchdog.motion.limits import joint_ranges
from pitchdog.motion.player import ROW, Player
from pitchdog_host import limits
from pitchdog_host.folders import name_of
from pitchdog_host.formats.descriptions import RobotDescription

_LONGEST = f"the limit of {limits.MOTION_MS // 60_000} minutes"
_WIDEST_DEG = 720
# For each joint, its twin on the other side.
TWINS = [JOINTS.index(name.replace("left", "@").replace("right", "left").replace("@", "right")) for name in JOINTS]

Angles = tuple[float | None, ...]  # degrees; None leaves the joint alone


@dataclass(frozen=True)
class Keyframe:
    duration_ms: float
    interpolate: bool
    angles_deg: Angles
    line: int = field(default=0, compare=False)

    def __post_init__(self) -> None:
        if not TICK_MS <= self.duration_ms <= limits.MOTION_MS:
            raise ValueError(f"the duration is {self.duration_ms:g} ms, outside {TICK_MS}..{limits.MOTION_MS}")
        for joint, angle in zip(JOINTS, self.angles_deg, strict=True):
            if angle is not None and abs(angle) > _WIDEST_DEG:
                raise ValueError(f"{joint} is {angle:g} degrees, which no joint can be")

    @property
    def frames(self) -> int:
        return round(self.duration_ms / TICK_MS)

    def mirrored(self) -> "Keyframe":
        angles = [self.angles_deg[twin] for twin in TWINS]
        angles[PAN] = None if (pan := angles[PAN]) is None else 0 - pan
        return replace(self, angles_deg=tuple(angles))


@dataclass(frozen=True)
class Transition:
    request: str | None  # the motion that must be requested; None for always
    motion: str | None  # where to go on; None for this motion
    label: str | None  # None ends the motion
    line: int = field(default=0, compare=False)


@dataclass
class Motion:
    path: Path
    steps: list[Keyframe | Transition] = field(default_factory=list)
    labels: dict[str, int] = field(default_factory=dict)  # the step at which each stands
    facts: dict[str, list[float]] = field(default_factory=dict)
    urgent: bool = False
    notes: list[str] = field(default_factory=list)  # what the reader left out

    @property
    def name(self) -> str:
        return name_of(self.path)

    @property
    def keyframes(self) -> list[Keyframe]:
        return [step for step in self.steps if isinstance(step, Keyframe)]

    @property
    def transitions(self) -> list[Transition]:
        return [step for step in self.steps if isinstance(step, Transition)]

    def add_label(self, label: str) -> None:
        if label in self.labels:
            raise ValueError(f"the label '{label}' is there twice")
        self.labels[label] = len(self.steps)

    def renamed(self, path: Path) -> "Motion":
        """A loop that waited for the old name waits for the new one."""
        steps = list(self.steps)
        for index, step in enumerate(steps):
            if isinstance(step, Transition) and step.request == self.name:
                steps[index] = replace(step, request=name_of(path))
        return replace(self, path=path, steps=steps)

    def mirrored(self, path: Path) -> "Motion":
        steps = [step.mirrored() if isinstance(step, Keyframe) else step for step in self.renamed(path).steps]
        facts = dict(self.facts)
        if "ball_y_mm" in facts:
            facts["ball_y_mm"] = [0 - value for value in reversed(facts["ball_y_mm"])]
        if "direction_deg" in facts:
            facts["direction_deg"] = [0 - facts["direction_deg"][0]]
        if "moves" in facts:
            facts["moves"] = [facts["moves"][0], 0 - facts["moves"][1], 0 - facts["moves"][2]]
        return Motion(path, steps, self.labels, facts, self.urgent)

    def past_limits(self, robot: RobotDescription) -> list[str]:
        """One report for each joint that is asked to go beyond its range, at the worst place."""
        reports = []
        for joint, (low, high) in enumerate(joint_ranges(robot.model_dump())):
            asked = [(step.angles_deg[joint], step.line) for step in self.keyframes]
            beyond = [(max(low - angle, angle - high), angle, line) for angle, line in asked if angle is not None]
            if beyond and max(beyond)[0] > 0.05:
                _, angle, line = max(beyond)
                limit = f"its limit of {low:g}..{high:g}; the robot stops there"
                reports.append(f"{self.path}:{line}: {JOINTS[joint]} is {angle:.1f} degrees, past {limit}")
        return reports


def check_size(motion: Motion, before: tuple[int, int] = (0, 0)) -> tuple[int, int]:
    """Adds its keyframes and transitions to those of the motions before it."""
    size = before[0] + len(motion.keyframes), before[1] + len(motion.transitions)
    for count, most, kind in zip(
        size, (limits.KEYFRAMES, limits.TRANSITIONS), ("keyframes", "transitions"), strict=True
    ):
        if count > most:
            raise InputError(f"{motion.path}: with it, the motions have more than the limit of {most:,} {kind}")
    return size


def compile_motions(motions: dict[str, Motion]) -> dict[str, dict[str, Any]]:
    """As `pitchdog.motion.player` describes. The motions may lead into one another."""
    size = (0, 0)
    for motion in motions.values():
        size = check_size(motion, size)
    compiled = {name: _compile(name, motions) for name in motions}
    _refuse_timeless_loops(motions)
    return compiled


def player_frames(name: str, motions: dict[str, Motion]) -> list[list[float | None]]:
    """What the firmware's player sends, in degrees, when the request is withdrawn at once. A loop is shown once.

    There is no lead-in: a joint starts at the first angle that the motion gives it.
    """
    player, joints, frames = Player(compile_motions(motions)), joint_array(), list[list[float | None]]()
    known: set[int] = set()
    visited: set[tuple[str | None, int]] = set()
    player.play(name)
    while True:
        is_new = player.is_between_keyframes()
        if not player.prepare(None) or (is_new and (player.playing, player.row) in visited):
            return frames
        if len(frames) * TICK_MS >= limits.MOTION_MS:
            raise InputError(f"{motions[name].path}: with those that it leads to, longer than {_LONGEST}")
        visited.add((player.playing, player.row))
        for joint, goal in enumerate(player.goal):
            if goal != LEAVE and joint not in known:
                known.add(joint)
                joints[joint] = goal
        player.advance(joints)
        frames.append(
            [
                None if goal == LEAVE else round(math.degrees(angle / 1000), 2)
                for goal, angle in zip(player.goal, joints, strict=True)
            ]
        )


def _target(name: str, transition: Transition, motions: dict[str, Motion]) -> tuple[str, int] | None:
    if transition.label is None:
        return None
    place = f"{motions[name].path}:{transition.line}"
    target = transition.motion or name
    if target not in motions:
        raise InputError(f"{place}: there is no motion '{target}' beside it")
    if transition.label not in motions[target].labels:
        known = ", ".join(list(motions[target].labels)[:20]) or "none"
        raise InputError(f"{place}: unknown label '{transition.label}'; {target} has {known}")
    return target, motions[target].labels[transition.label]


def _compile(name: str, motions: dict[str, Motion]) -> dict[str, Any]:
    motion, names, rows = motions[name], list[str](), list[int]()
    if TICK_MS * sum(keyframe.frames for keyframe in motion.keyframes) > limits.MOTION_MS:
        raise InputError(f"{motion.path}: longer than {_LONGEST}")

    def place_of(other: str | None) -> int:
        if other is not None and other not in names:
            names.append(other)
        return -1 if other is None else names.index(other)

    for step in motion.steps:
        if isinstance(step, Keyframe):
            rows += [step.frames, int(step.interpolate)]
            rows += [LEAVE if angle is None else milliradians(angle) for angle in step.angles_deg]
        else:
            target, row = _target(name, step, motions) or (None, 0)
            rows += [0, place_of(step.request), place_of(target), row] + [0] * (ROW - 4)
    facts = dict(motion.facts)
    x, y, heading = facts.pop("moves", (0, 0, 0))
    moves = [round(x), round(y), milliradians(heading)]
    return {"steps": rows, "names": names, "urgent": motion.urgent, "moves": moves, "facts": facts}


def _refuse_timeless_loops(motions: dict[str, Motion]) -> None:
    """Follows the transitions from each one, for each request, since one request holds for a whole tick."""
    requests = {
        (name, row): step.request
        for name, motion in motions.items()
        for row, step in enumerate(motion.steps)
        if isinstance(step, Transition)
    }
    for request in dict.fromkeys([None, *requests.values()]):
        cleared: set[tuple[str, int]] = set()
        for start in requests:
            trail: set[tuple[str, int]] = set()
            place: tuple[str, int] | None = start
            while place is not None and place not in cleared and place[1] < len(motions[place[0]].steps):
                step = motions[place[0]].steps[place[1]]
                if isinstance(step, Keyframe):
                    break
                if place in trail:
                    raise InputError(
                        f"{motions[place[0]].path}:{step.line}: this loop has no keyframe, so takes no time"
                    )
                trail.add(place)
                place = (
                    _target(place[0], step, motions) if step.request in (None, request) else (place[0], place[1] + 1)
                )
            cleared |= trail
