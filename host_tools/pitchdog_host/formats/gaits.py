"""The schema of a .gait file. motions/trot.gait explains each key."""

from typing import Annotated

from pydantic import Field

from pitchdog_host.formats.documents import Document, Section

# The bounds keep the walk's fixed-point arithmetic within 31 bits.
Speed = Annotated[float, Field(ge=10, le=1500)]
Reach = Annotated[float, Field(ge=-200, le=200)]
Gain = Annotated[float, Field(ge=-200, le=200)]


class TopSpeed(Section):
    forward_mm_s: Speed
    backward_mm_s: Speed
    sideways_mm_s: Speed
    turn_deg_s: Annotated[float, Field(ge=10, le=600)]


class PawEllipse(Section):
    along_mm: Reach
    out_mm: Reach
    down_mm: Annotated[float, Field(ge=10, le=250)]
    lift_mm: Annotated[float, Field(ge=0, le=100)]
    press_mm: Annotated[float, Field(ge=0, le=100)]
    stance_share: Annotated[float, Field(ge=0.2, le=0.9)]


class Trim(Section):
    forward: tuple[Gain, Gain, Gain, Gain, Gain]
    left: tuple[Gain, Gain]
    turn: tuple[Gain, Gain]


class Gait(Document):
    period_ms: Annotated[float, Field(ge=128, le=2000)]
    ramp_ms: Annotated[float, Field(ge=0, le=5000)]
    top_speed: TopSpeed
    front: PawEllipse
    hind: PawEllipse
    trim: Trim
