"""The .kick files of aimed kicks. docs/motions.md describes the format."""

import math
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, Field, model_validator

from pitchdog.core.errors import InputError
from pitchdog.core.joints import JOINTS, PAN
from pitchdog.motion.aimed import FINE, TERMS, AimedKick
from pitchdog_host.folders import Folder
from pitchdog_host.formats.documents import FORMAT, Document, Section, read_document
from pitchdog_host.formats.motions import TWINS

Weights = NDArray[np.float64]  # a row for each term; a column for each keyframe's duration and joints, then the moves
MOST_KEYFRAMES = 4  # all are worked out within one motion tick
KEYFRAME_COLUMNS = 1 + len(JOINTS)
TERM_NAMES = ("1", "x", "y", "d", "x x", "y y", "d d", "x y", "x d", "y d", "forward", "left", "turn", "sin", "cos")
# What a mirror does to each term. The trot is its own mirror image half a cycle later.
_TERM_SIGNS = np.array([1, 1, -1, -1, 1, 1, 1, -1, -1, 1, 1, -1, -1, -1, -1])
_MOST_KICKS = 16  # each takes about 2 KB of the robot's heap
_MRAD_PER_DEG = math.radians(1000)


def _ascending(window: tuple[float, float]) -> tuple[float, float]:
    if window[1] - window[0] < 2:
        raise ValueError("the second number must be at least 2 above the first")
    return window


# The bounds keep the weights within 16 bits, and their sums within 31.
Length = Annotated[float, Field(ge=-1000, le=1000)]
Angle = Annotated[float, Field(ge=-180, le=180)]
Lengths = Annotated[list[Length], Field(min_length=TERMS, max_length=TERMS)]
Angles = Annotated[list[Angle], Field(min_length=TERMS, max_length=TERMS)]


class AimedKeyframe(Section):
    duration_ms: Lengths
    angles_deg: Annotated[list[Angles], Field(min_length=len(JOINTS), max_length=len(JOINTS))]


class Moves(Section):
    x_mm: Lengths
    y_mm: Lengths
    turn_deg: Angles


class KickFile(Document):
    ball_x_mm: Annotated[tuple[Length, Length], AfterValidator(_ascending)]
    ball_y_mm: Annotated[tuple[Length, Length], AfterValidator(_ascending)]
    direction_deg: Annotated[tuple[Angle, Angle], AfterValidator(_ascending)]
    wanted_speed_mm_s: Annotated[float, Field(ge=100, le=10_000)]
    distance_mm: Annotated[float, Field(ge=0, le=100_000)]
    mirrored: bool = False
    moves: Moves
    keyframes: Annotated[list[AimedKeyframe], Field(min_length=1, max_length=MOST_KEYFRAMES)]

    @model_validator(mode="after")
    def _goes_left_if_mirrored(self) -> Self:
        if self.mirrored and sum(self.direction_deg) <= 0:
            raise ValueError("a mirrored kick is written for the left, so direction_deg must be mostly above 0")
        return self

    @property
    def windows(self) -> NDArray[np.float64]:
        """The two ends of the ball's x and y, and of the direction."""
        return np.array([self.ball_x_mm, self.ball_y_mm, self.direction_deg])

    @property
    def weights(self) -> Weights:
        columns = [row for keyframe in self.keyframes for row in (keyframe.duration_ms, *keyframe.angles_deg)]
        return np.array([*columns, self.moves.x_mm, self.moves.y_mm, self.moves.turn_deg]).T

    def with_weights(self, weights: Weights) -> "KickFile":
        *columns, x, y, turn = (weights.T.clip(-_bounds(weights), _bounds(weights)).round(1) + 0).tolist()
        keyframes = [
            AimedKeyframe(duration_ms=columns[first], angles_deg=columns[first + 1 : first + KEYFRAME_COLUMNS])
            for first in range(0, len(columns), KEYFRAME_COLUMNS)
        ]
        return self.model_copy(update={"keyframes": keyframes, "moves": Moves(x_mm=x, y_mm=y, turn_deg=turn)})

    def mirror_image(self) -> "KickFile":
        weights = self.weights * _TERM_SIGNS[:, None]
        weights[:, -2:] *= -1
        for first in range(1, weights.shape[1] - 3, KEYFRAME_COLUMNS):
            weights[:, first : first + len(JOINTS)] = weights[:, np.add(first, TWINS)]
            weights[:, first + PAN] *= -1
        ends = {"ball_y_mm": self.ball_y_mm, "direction_deg": self.direction_deg}
        return self.with_weights(weights).model_copy(update={key: (-high, -low) for key, (low, high) in ends.items()})


def _is_angle(weights: Weights) -> NDArray[np.bool_]:
    columns = np.arange(weights.shape[1])
    return (columns % KEYFRAME_COLUMNS != 0) & (columns != columns[-2])


def _bounds(weights: Weights) -> NDArray[np.int64]:
    return np.where(_is_angle(weights), 180, 1000)[:, None]


def read_kicks(folder: Path, taken: set[str]) -> dict[str, KickFile]:
    """By name, which must not be one that is `taken`. A mirrored file gives NAME_left and NAME_right."""
    kicks: dict[str, KickFile] = {}
    for stem, path in Folder(folder).by_name(".kick").items():
        kick = read_document(path, KickFile)
        found = {f"{stem}_left": kick, f"{stem}_right": kick.mirror_image()} if kick.mirrored else {stem: kick}
        if clashes := set(found) & (taken | set(kicks)):
            raise InputError(f"{path}: there is another motion or kick named '{min(clashes)}'; rename one")
        kicks |= found
        if len(kicks) > _MOST_KICKS:
            raise InputError(f"{path}: with it, there are more than the limit of {_MOST_KICKS} aimed kicks")
    return kicks


def packed_weights(kick: KickFile) -> list[int]:
    """As `pitchdog.motion.aimed` describes."""
    windows, weights = kick.windows * [[1], [1], [_MRAD_PER_DEG]], kick.weights
    scaled = FINE * weights * np.where(_is_angle(weights), _MRAD_PER_DEG, 1)
    numbers = np.r_[np.c_[windows.mean(axis=1), np.ptp(windows, axis=1) / 2].ravel(), scaled.T.ravel()]
    return np.rint(numbers).astype(int).tolist()


def as_motion(kick: KickFile, packed: list[int]) -> dict[str, Any]:
    """Compiled like a keyframe motion: the kick from a standstill, with the ball in the middle of its window."""
    aimed, (right, left) = AimedKick(packed), kick.direction_deg
    aimed.aim_at_middle()
    aimed.prepare(0, 0, 0, 0)
    facts = {"ball_x_mm": list(kick.ball_x_mm), "ball_y_mm": list(kick.ball_y_mm), "distance_mm": [kick.distance_mm]}
    facts |= {"direction_deg": [(right + left) / 2], "spread_deg": [(left - right) / 2]}
    return {"steps": list(aimed.steps), "names": [], "urgent": True, "moves": list(aimed.moves), "facts": facts}


def kick_text(kick: KickFile, comment: list[str]) -> str:
    def row(values: list[float]) -> str:
        return f"[{', '.join(f'{value:g}' for value in values)}]"

    lines = [*comment, f"format = {FORMAT}"]
    lines += [f"{key} = {row(getattr(kick, key))}" for key in ("ball_x_mm", "ball_y_mm", "direction_deg")]
    lines += [f"wanted_speed_mm_s = {kick.wanted_speed_mm_s:g}", f"mirrored = {str(kick.mirrored).lower()}", ""]
    lines += [f"# `pitchdog learn aim` writes the rest. Each row has the weights of: {', '.join(TERM_NAMES)}."]
    lines += [f"distance_mm = {kick.distance_mm:g}", "", "[moves]"]
    lines += [f"{key} = {row(values)}" for key, values in kick.moves]
    for keyframe in kick.keyframes:
        lines += ["", "[[keyframes]]", f"duration_ms = {row(keyframe.duration_ms)}", "angles_deg = ["]
        lines += [f"    {row(angles)}, # {joint}" for joint, angles in zip(JOINTS, keyframe.angles_deg, strict=True)]
        lines += ["]"]
    return "\n".join(lines) + "\n"
