"""Edits to a motion's text. Each touches only its own lines, so comments and layout stay."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, NonNegativeInt

from pitchdog.core.errors import InputError
from pitchdog.core.joints import JOINT_COUNT
from pitchdog_host.formats.documents import Section
from pitchdog_host.formats.motion_text import keyframe_text, read_own
from pitchdog_host.formats.motions import Keyframe, Motion
from pitchdog_host.formats.text import at_line, without_comment


class SetKeyframe(Section):
    kind: Literal["set"]
    index: NonNegativeInt
    duration_ms: float
    interpolate: bool
    angles_deg: Annotated[tuple[float | None, ...], Field(min_length=JOINT_COUNT, max_length=JOINT_COUNT)]


class ChangeKeyframe(Section):
    kind: Literal["duplicate", "delete", "earlier", "later", "flip"]
    index: NonNegativeInt


class FlipMotion(Section):
    kind: Literal["flip_all"]


class SetFacts(Section):
    kind: Literal["facts"]
    facts: Annotated[dict[Annotated[str, Field(pattern=r"^[a-z_]+$")], list[float]], Field(max_length=8)]


Edit = Annotated[SetKeyframe | ChangeKeyframe | FlipMotion | SetFacts, Field(discriminator="kind")]


def original_of(text: str) -> str | None:
    """The motion that this one mirrors, if it does."""
    statements = (without_comment(line).lower().split() for line in text.split("\n"))
    return next((words[1] for words in statements if len(words) == 2 and words[0] == "mirror"), None)


def apply_edit(path: Path, text: str, edit: Edit) -> str:
    motion, lines = read_own(path, text=text), text.split("\n")
    if original := original_of(text):
        raise InputError(f"{path}: it is the mirror image of {original}; edit that")
    if isinstance(edit, FlipMotion):
        flipped = motion.mirrored(path)
        for keyframe in flipped.keyframes:
            _rewrite(lines, keyframe.line - 1, keyframe_text(keyframe))
        _set_facts(lines, flipped.facts)
    elif isinstance(edit, SetFacts):
        _set_facts(lines, edit.facts)
    elif edit.index >= len(motion.keyframes):
        raise InputError(f"{path}: has no keyframe {edit.index + 1}")
    elif isinstance(edit, SetKeyframe):
        old = motion.keyframes[edit.index]
        with at_line(path, old.line):
            new = replace(old, duration_ms=edit.duration_ms, interpolate=edit.interpolate, angles_deg=edit.angles_deg)
        if new != old:
            _rewrite(lines, old.line - 1, keyframe_text(new))
    else:
        _change(lines, motion, motion.keyframes[edit.index], edit)
    return "\n".join(lines)


def _change(lines: list[str], motion: Motion, keyframe: Keyframe, edit: ChangeKeyframe) -> None:
    row = keyframe.line - 1
    if edit.kind == "flip":
        _rewrite(lines, row, keyframe_text(keyframe.mirrored()))
    elif edit.kind == "duplicate":
        lines.insert(row + 1, keyframe_text(keyframe))
    elif edit.kind == "delete":
        del lines[row]
    elif 0 <= (neighbour := edit.index + (1 if edit.kind == "later" else -1)) < len(motion.keyframes):
        other = motion.keyframes[neighbour].line - 1
        lines[row], lines[other] = lines[other], lines[row]


def _set_facts(lines: list[str], facts: dict[str, list[float]]) -> None:
    for name, values in facts.items():
        statement = f"{name} {' '.join(f'{value:g}' for value in values)}"
        keywords = [without_comment(line).lower().split()[:1] for line in lines]
        if [name] in keywords and name != "format":
            _rewrite(lines, keywords.index([name]), statement)
        else:
            lines.insert(keywords.index(["format"]) + 1, statement)


def _rewrite(lines: list[str], row: int, statement: str) -> None:
    old = without_comment(lines[row]).rstrip()
    lines[row] = statement + (lines[row][len(old) :] if "#" in lines[row] else "")
