"""The schema of a .gait file. motions/trot.gait explains each key."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from pitchdog.motion.gait import DRIFT_BEARINGS, DRIFT_SPEEDS
from pitchdog_host.folders import Folder
from pitchdog_host.formats.documents import Document, Section, read_document

# The bounds keep the walk's fixed-point arithmetic within 31 bits.
Speed = Annotated[float, Field(ge=10, le=1500)]
Reach = Annotated[float, Field(ge=-200, le=200)]
DriftRow = Annotated[
    list[Annotated[int, Field(ge=-2000, le=2000)]], Field(min_length=DRIFT_BEARINGS, max_length=DRIFT_BEARINGS)
]
Gain = Annotated[float, Field(ge=-8, le=8)]


class TopSpeed(Section):
    forward_mm_s: Speed
    backward_mm_s: Speed
    sideways_mm_s: Speed
    turn_deg_s: Annotated[float, Field(ge=10, le=600)]


class PawLoop(Section):
    along_mm: Reach
    out_mm: Reach
    down_mm: Annotated[float, Field(ge=10, le=250)]
    lift_mm: Annotated[float, Field(ge=0, le=100)]
    press_mm: Annotated[float, Field(ge=0, le=100)]
    stance_share: Annotated[float, Field(ge=0.2, le=0.9)]


class Trim(Section):
    forward: tuple[Gain, Gain, Gain, Gain, Reach]
    left: tuple[Gain, Gain]
    turn: tuple[Gain, Gain, Gain]


class Step(Section):
    period_ms: Annotated[float, Field(ge=128, le=2000)]
    front: PawLoop
    hind: PawLoop
    trim: Trim


class Drift(Section):
    turn_mrad_s: Annotated[list[DriftRow], Field(min_length=DRIFT_SPEEDS, max_length=DRIFT_SPEEDS)]


class Gait(Document):
    path: Literal["ellipse", "half_ellipse", "rectangle"]
    ramp_ms: Annotated[float, Field(ge=0, le=5000)]
    head_deg: tuple[Reach, Reach, Reach] | None = None
    top_speed: TopSpeed
    slow: Step
    forward: Step | None = None
    backward: Step | None = None
    sideways: Step | None = None
    turn: Step | None = None
    drift: Drift | None = None


def read_gaits(folder: Path) -> dict[str, Gait]:
    return {name: read_document(path, Gait) for name, path in Folder(folder).by_name(".gait").items()}
