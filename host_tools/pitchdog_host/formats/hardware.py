"""The schema of a robot's hardware description. board/robots/ers7.hardware.toml explains each key."""

import math
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, PositiveFloat, field_validator, model_validator

from board.openmv_rt1062 import registers
from pitchdog.core.errors import InputError
from pitchdog.core.joints import JOINTS
from pitchdog.motion.limits import joint_ranges, joint_servos
from pitchdog_host.formats.documents import Document, Section, read_document
from pitchdog_host.workspace import Workspace

Axis = Literal["x", "y", "z", "-x", "-y", "-z"]
Decibels = Annotated[float, Field(ge=-80, le=80)]
_HIGHEST_GAIN = 16383
_GAIN_SCALE = 128
_FULL_PIN_V = 3.3


class Bus(Section):
    uart: Annotated[int, Field(ge=0)]
    # Any slower and an exchange does not fit in a tick; the board's clock does not divide to 3 Mbaud.
    baud: Literal[1_000_000, 2_000_000, 4_000_000]


class ServoMount(Section):
    id: Annotated[int, Field(ge=0, le=252)]
    reversed: bool
    centre_deg: float
    rest_deg: float


class AccelerometerMount(Section):
    i2c: Annotated[int, Field(ge=0)]
    address: Annotated[int, Field(ge=0x08, le=0x77)]
    mount: Literal["head", "trunk"]
    axes: tuple[Axis, Axis, Axis]

    @field_validator("axes")
    @classmethod
    def _each_once(cls, axes: tuple[str, ...]) -> tuple[str, ...]:
        if len({axis[-1] for axis in axes}) != 3:
            raise ValueError("name each of x, y and z once")
        return axes


class BatteryWiring(Section):
    pin: str
    divider_kohm: tuple[PositiveFloat, PositiveFloat]
    low_v: Annotated[float, Field(gt=0, le=30)]

    @property
    def full_scale_v(self) -> float:
        return _FULL_PIN_V * sum(self.divider_kohm) / self.divider_kohm[1]

    @model_validator(mode="after")
    def _within_the_pins_range(self) -> Self:
        most_v = self.full_scale_v
        if not self.low_v < most_v <= 100:
            raise ValueError(f"this divider measures up to {most_v:.1f} V, which must be above low_v and at most 100")
        return self


class PanelWiring(Section):
    leds: tuple[str, str, str]
    button: str


class CameraSettings(Section):
    sizing: Literal["scaled", "cropped"]
    mirror: bool
    flip: bool
    delay_ms: Annotated[int, Field(ge=0, le=60)]  # the body's history reaches no further back
    chroma_order: Literal["cbcr", "crcb"]
    exposure_us: Annotated[int, Field(ge=100, le=33_000)]
    gain_db: Annotated[float, Field(ge=0, le=36)]
    rgb_gain_db: tuple[Decibels, Decibels, Decibels]


class SafetyLimits(Section):
    soft_start_ms: Annotated[int, Field(ge=200, le=10_000)]
    lowering_ms: Annotated[int, Field(ge=200, le=3000)]
    low_battery_ms: Annotated[int, Field(ge=0, le=30_000)]
    hot_c: Annotated[int, Field(ge=30, le=100)]
    most_missed_replies: Annotated[int, Field(ge=20, le=250)]  # finding the silent ones among 15 takes up to 17
    bus_watchdog_ms: Annotated[int, Field(ge=60, le=2540, multiple_of=20)]


class HardwareDescription(Document):
    watchdog_ms: Annotated[int, Field(ge=500, le=128_000, multiple_of=500)]
    bus: Bus
    servos: dict[str, ServoMount]
    accelerometer: AccelerometerMount
    battery: BatteryWiring
    panel: PanelWiring
    camera: CameraSettings
    safety: SafetyLimits

    @field_validator("servos")
    @classmethod
    def _one_for_each_joint(cls, servos: dict[str, ServoMount]) -> dict[str, ServoMount]:
        owners: dict[int, str] = {}
        for name, servo in servos.items():
            if name not in JOINTS:
                raise ValueError(f"there is no joint '{name}'; the joints are {', '.join(JOINTS)}")
            if owners.setdefault(servo.id, name) != name:
                raise ValueError(f"{owners[servo.id]} and {name} both have ID {servo.id}")
        if missing := [name for name in JOINTS if name not in servos]:
            raise ValueError(f"{missing[0]} is missing")
        return servos


class Hardware(HardwareDescription):
    """As the image holds it, with what follows from the robot's description."""

    ranges_deg: dict[str, tuple[float, float]]
    position_gains: dict[str, int]


def position_gain(servo: dict[str, float]) -> int:
    """The register's value for the stiffness with which the gaits were learned."""
    duty_per_count = servo["stiffness_nm_rad"] / servo["stall_torque_nm"] * math.tau / registers.TURN
    return min(round(duty_per_count * registers.FULL_PWM * _GAIN_SCALE), _HIGHEST_GAIN)


def read_hardware(workspace: Workspace, path: Path | None = None) -> Hardware:
    path = path or workspace.hardware_file
    description, robot = read_document(path, HardwareDescription), workspace.robot.model_dump()
    ranges = dict(zip(JOINTS, joint_ranges(robot), strict=True))
    for name, (low, high) in ranges.items():
        servo = description.servos[name]
        if not low <= servo.rest_deg <= high:
            raise InputError(f"{path}: servos.{name}.rest_deg: must lie in the joint's range, {low:g}..{high:g}")
        if not high - 180 < servo.centre_deg < low + 180:
            raise InputError(
                f"{path}: servos.{name}.centre_deg: must lie in {high - 180:g}..{low + 180:g}, or the joint's range "
                "would cross the end of the servo's turn"
            )
    gains = {name: position_gain(servo) for name, servo in zip(JOINTS, joint_servos(robot), strict=True)}
    return Hardware.model_validate(description.model_dump() | {"ranges_deg": ranges, "position_gains": gains})
