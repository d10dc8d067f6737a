"""Keyframe motions as text (.motion). docs/motions.md describes the format."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pitchdog.core.errors import InputError
from pitchdog.core.fixed import milliradians
from pitchdog.core.joints import JOINT_COUNT, JOINTS
from pitchdog.core.ticks import TICK_MS
from pitchdog.motion.interpolator import LEAVE
from pitchdog.motion.limits import joint_ranges
from pitchdog_host.files import read_text
from pitchdog_host.formats.descriptions import RobotDescription

FORMAT = 1
LONGEST_KEYFRAME_MS = 60_000
# What a kick states about itself, and how many numbers each statement has.
KICK_FACTS = {"ball_x_mm": 2, "ball_y_mm": 2, "direction_deg": 1, "distance_mm": 1}
HEADINGS = (
    "#          ms   tilt    pan    nod    left front            right front           left hind             right hind"
)


@dataclass(frozen=True)
class Keyframe:
    duration_ms: float
    interpolate: bool
    angles_deg: tuple[float | None, ...]  # None leaves the joint alone


@dataclass
class Motion:
    keyframes: list[Keyframe] = field(default_factory=list)
    kick: dict[str, list[float]] = field(default_factory=dict)

    def compile(self) -> dict[str, Any]:
        """The form that the firmware's player reads."""
        rows = [
            [round(keyframe.duration_ms / TICK_MS), int(keyframe.interpolate)]
            + [LEAVE if angle is None else milliradians(angle) for angle in keyframe.angles_deg]
            for keyframe in self.keyframes
        ]
        return {"keyframes": rows, "kick": self.kick}

    def to_text(self, comment: str) -> str:
        lines = [f"# {comment}", f"format {FORMAT}", ""]
        lines += [f"{name} {' '.join(f'{value:g}' for value in values)}" for name, values in self.kick.items()]
        lines += ["", HEADINGS]
        for keyframe in self.keyframes:
            cells = [f"{'~':>6}" if angle is None else f"{angle:6.1f}" for angle in keyframe.angles_deg]
            groups = [" ".join(cells[first : first + 3]) for first in range(0, JOINT_COUNT, 3)]
            lines.append(f"{'move' if keyframe.interpolate else 'jump'} {keyframe.duration_ms:8g} {'  '.join(groups)}")
        return "\n".join(lines) + "\n"


def read_motion(path: Path, robot: RobotDescription) -> Motion:
    motion = Motion()
    ranges = joint_ranges(robot.model_dump())
    statements = [(number, line.split("#")[0].lower().split()) for number, line in _numbered_lines(path)]
    statements = [(number, words) for number, words in statements if words]
    if not statements or statements[0][1] != ["format", str(FORMAT)]:
        raise InputError(f"{path}:{statements[0][0] if statements else 1}: a motion begins with 'format {FORMAT}'")
    for number, (keyword, *values) in statements[1:]:
        try:
            if keyword in ("move", "jump"):
                motion.keyframes.append(_keyframe(keyword, values, ranges))
            elif keyword in KICK_FACTS:
                if len(values) != KICK_FACTS[keyword]:
                    raise ValueError(f"{keyword} takes {KICK_FACTS[keyword]} numbers, not {len(values)}")
                motion.kick[keyword] = [_number(value) for value in values]
            else:
                raise ValueError(f"'{keyword}' is not one of move, jump, {', '.join(KICK_FACTS)}")
        except ValueError as error:
            raise InputError(f"{path}:{number}: {error}") from None
    if not motion.keyframes:
        raise InputError(f"{path}: has no keyframe")
    if motion.kick and (missing := [name for name in KICK_FACTS if name not in motion.kick]):
        raise InputError(f"{path}: a kick also needs {', '.join(missing)}")
    return motion


def _numbered_lines(path: Path) -> list[tuple[int, str]]:
    return list(enumerate(read_text(path).split("\n"), start=1))


def _keyframe(keyword: str, values: list[str], ranges: list[list[float]]) -> Keyframe:
    if len(values) != 1 + JOINT_COUNT:
        raise ValueError(f"a keyframe has a duration and {JOINT_COUNT} angles, but here are {len(values)} values")
    duration = _number(values[0])
    if not TICK_MS <= duration <= LONGEST_KEYFRAME_MS:
        raise ValueError(f"the duration is {duration:g} ms, outside {TICK_MS}..{LONGEST_KEYFRAME_MS}")
    angles = tuple(None if value == "~" else _number(value) for value in values[1:])
    for joint, angle, (low, high) in zip(JOINTS, angles, ranges, strict=True):
        if angle is not None and not low <= angle <= high:
            raise ValueError(f"{joint} is {angle:g} degrees, outside its range of {low:g}..{high:g}")
    return Keyframe(duration, keyword == "move", angles)


def _number(word: str) -> float:
    try:
        value = float(word)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"'{word}' is not a number" + ("; use a decimal point" if "," in word else ""))
    return value
