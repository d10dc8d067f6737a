"""The schemas of robot and field descriptions. The files in board/ explain each key."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field, PositiveFloat

from pitchdog_host.formats.documents import Document, Section


def _ascending(bounds: tuple[float, float]) -> tuple[float, float]:
    if not -180 <= bounds[0] < bounds[1] <= 180:
        raise ValueError("give the lowest angle, then the highest, within -180..180")
    return bounds


AngleRange = Annotated[tuple[float, float], AfterValidator(_ascending)]
# The leg kinematics square sixteenths of a millimetre within 31 bits.
LimbLength = Annotated[float, Field(ge=20, le=120)]
Offset = Annotated[float, Field(ge=-50, le=50)]
Area = tuple[PositiveFloat, PositiveFloat]
Box = tuple[PositiveFloat, PositiveFloat, PositiveFloat]
BandColor = Literal["blue", "yellow", "pink"]


class Trunk(Section):
    size_mm: Box
    mass_g: PositiveFloat


class LegShape(Section):
    shoulder_mm: Area
    knee_mm: tuple[Offset, Offset, LimbLength]
    paw_mm: tuple[Offset, LimbLength]
    swing_deg: AngleRange
    abduction_deg: AngleRange
    knee_deg: AngleRange
    mass_g: Box


class HeadShape(Section):
    neck_mm: tuple[float, float]
    neck_length_mm: PositiveFloat
    camera_mm: tuple[float, float]
    size_mm: Box
    tilt_deg: AngleRange
    pan_deg: AngleRange
    nod_deg: AngleRange
    lowest_look_tilt_deg: float
    mass_g: Area


class Lens(Section):
    horizontal_view_deg: Annotated[float, Field(ge=10, le=150)]


class Servo(Section):
    stall_torque_nm: PositiveFloat
    no_load_rpm: PositiveFloat
    stiffness_nm_rad: PositiveFloat
    rotor_inertia_kg_m2: PositiveFloat


class RobotDescription(Document):
    name: str
    paw_radius_mm: PositiveFloat
    limb_radius_mm: PositiveFloat
    trunk: Trunk
    front_leg: LegShape
    hind_leg: LegShape
    head: HeadShape
    camera: Lens
    leg_servo: Servo
    head_servo: Servo


class BallShape(Section):
    radius_mm: PositiveFloat
    mass_g: PositiveFloat


class GoalShape(Section):
    style: Literal["box", "posts"]
    post_radius_mm: PositiveFloat = 50
    width_mm: PositiveFloat
    height_mm: PositiveFloat
    depth_mm: PositiveFloat


class BeaconShape(Section):
    radius_mm: PositiveFloat
    band_mm: PositiveFloat
    middle_mm: PositiveFloat


class BeaconPlace(Section):
    top: BandColor
    bottom: BandColor
    position_mm: tuple[float, float]


class FieldDescription(Document):
    name: str
    size_mm: Area
    carpet_mm: Area
    line_width_mm: PositiveFloat
    penalty_box_mm: Area
    center_circle_radius_mm: PositiveFloat
    throw_in_inset_mm: Area
    ball: BallShape
    goal: GoalShape
    beacon: BeaconShape
    beacons: list[BeaconPlace]
