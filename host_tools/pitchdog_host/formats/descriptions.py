"""The schemas of robot and field descriptions. The files in board/ explain each key."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from pitchdog_host.formats.documents import Document, Section


def _ascending(bounds: tuple[float, float]) -> tuple[float, float]:
    if not -180 <= bounds[0] < bounds[1] <= 180:
        raise ValueError("give the lowest angle, then the highest, within -180..180")
    return bounds


AngleRange = Annotated[tuple[float, float], AfterValidator(_ascending)]
# The leg kinematics square sixteenths of a millimetre within 31 bits.
LimbLength = Annotated[float, Field(ge=20, le=120)]
Offset = Annotated[float, Field(ge=-50, le=50)]
BodyLength = Annotated[float, Field(ge=1, le=500)]
BodyPlace = Annotated[float, Field(ge=-500, le=500)]
Box = tuple[BodyLength, BodyLength, BodyLength]
Mass = Annotated[float, Field(ge=1, le=20_000)]
# Places on the field are baked into 16 bits.
Length = Annotated[float, Field(ge=1, le=30_000)]
Place = Annotated[float, Field(ge=-30_000, le=30_000)]
Area = tuple[Length, Length]
PitchLength = Annotated[float, Field(ge=1500, le=30_000)]  # any less leaves the referee no room to place things
BandColor = Literal["blue", "yellow", "pink"]


class Trunk(Section):
    size_mm: Box
    mass_g: Mass


class LegShape(Section):
    shoulder_mm: tuple[BodyLength, BodyLength]
    knee_mm: tuple[Offset, Offset, LimbLength]
    paw_mm: tuple[Offset, LimbLength]
    swing_deg: AngleRange
    abduction_deg: AngleRange
    knee_deg: AngleRange
    mass_g: tuple[Mass, Mass, Mass]


class HeadShape(Section):
    neck_mm: tuple[BodyPlace, BodyPlace]
    neck_length_mm: BodyLength
    camera_mm: tuple[BodyPlace, BodyPlace]
    size_mm: Box
    tilt_deg: AngleRange
    pan_deg: AngleRange
    nod_deg: AngleRange
    lowest_look_tilt_deg: Annotated[float, Field(ge=-180, le=180)]
    mass_g: tuple[Mass, Mass]


class Lens(Section):
    horizontal_view_deg: Annotated[float, Field(ge=10, le=150)]


class Servo(Section):
    stall_torque_nm: Annotated[float, Field(ge=0.01, le=100)]
    no_load_rpm: Annotated[float, Field(ge=1, le=2000)]
    stiffness_nm_rad: Annotated[float, Field(ge=0.01, le=1000)]
    rotor_inertia_kg_m2: Annotated[float, Field(gt=0, le=1)]


class RobotDescription(Document):
    name: str
    paw_radius_mm: BodyLength
    limb_radius_mm: BodyLength
    trunk: Trunk
    front_leg: LegShape
    hind_leg: LegShape
    head: HeadShape
    camera: Lens
    leg_servo: Servo
    head_servo: Servo


class BallShape(Section):
    radius_mm: Length
    mass_g: Mass


class GoalShape(Section):
    style: Literal["box", "posts"]
    post_radius_mm: Length = 50
    width_mm: Length
    height_mm: Length
    depth_mm: Length


class BeaconShape(Section):
    radius_mm: Length
    band_mm: Length
    middle_mm: Length

    @model_validator(mode="after")
    def _stands_on_a_base(self) -> Self:
        if self.middle_mm <= self.band_mm:
            raise ValueError("middle_mm must be more than band_mm")
        return self


class BeaconPlace(Section):
    top: BandColor
    bottom: BandColor
    position_mm: tuple[Place, Place]


class FieldDescription(Document):
    name: str
    size_mm: tuple[PitchLength, PitchLength]
    carpet_mm: Area
    line_width_mm: Length
    penalty_box_mm: Area
    center_circle_radius_mm: Length
    throw_in_inset_mm: Area
    ball: BallShape
    goal: GoalShape
    beacon: BeaconShape
    beacons: Annotated[list[BeaconPlace], Field(max_length=16)]

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        length, width = self.size_mm
        if self.carpet_mm[0] < length or self.carpet_mm[1] < width:
            raise ValueError("carpet_mm: must be at least size_mm")
        if self.penalty_box_mm[0] >= length / 2 or self.penalty_box_mm[1] > width:
            raise ValueError("penalty_box_mm: must fit in half the field")
        if self.throw_in_inset_mm[0] > length / 2 or self.throw_in_inset_mm[1] > width / 2:
            raise ValueError("throw_in_inset_mm: must be at most half of size_mm")
        if self.goal.width_mm >= width:
            raise ValueError("goal.width_mm: must be less than the field's width")
        return self
