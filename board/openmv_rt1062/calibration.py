"""What has been measured on one robot, laid over the hardware description that all share.

docs/hardware.md lists the keys; each is optional. An offset is counted as the servo counts, anticlockwise.
"""

from array import array

from board.openmv_rt1062.registers import CENTRE, TURN
from pitchdog.core.errors import InputError
from pitchdog.core.joints import JOINTS
from pitchdog.core.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from typing import Any

MOST_OFFSET_DEG = const(45)  # the horn's four holes allow any more than this to be taken out


def check_calibration(calibration: "dict[str, Any]") -> None:
    keys = ("format", "offsets_deg", "reversed", "accelerometer_axes", "battery_scale", "camera")
    _check_keys("calibration", calibration, keys)
    if calibration.get("format", 1) != 1:
        raise InputError(f"calibration: format {calibration['format']}, but this release reads format 1")
    for name, offset in _section(calibration, "offsets_deg", JOINTS).items():
        _check_number("offsets_deg." + name, offset, -MOST_OFFSET_DEG, MOST_OFFSET_DEG)
    for name, is_reversed in _section(calibration, "reversed", JOINTS).items():
        if not isinstance(is_reversed, bool):
            raise InputError(f"calibration: reversed.{name} must be true or false")
    axes = calibration.get("accelerometer_axes", ["x", "y", "z"])
    if not isinstance(axes, list) or sorted([str(axis).replace("-", "", 1) for axis in axes]) != ["x", "y", "z"]:
        raise InputError("calibration: accelerometer_axes must name each of x, y and z once, with or without a minus")
    _check_number("battery_scale", calibration.get("battery_scale", 1), 0.8, 1.2)
    camera = _section(calibration, "camera", ("chroma_order", "exposure_us", "gain_db", "rgb_gain_db"))
    if camera.get("chroma_order", "cbcr") not in ("cbcr", "crcb"):
        raise InputError("calibration: camera.chroma_order must be cbcr or crcb")
    _check_number("camera.exposure_us", camera.get("exposure_us", 100), 100, 33000)
    if not isinstance(camera.get("exposure_us", 0), int):
        raise InputError("calibration: camera.exposure_us must be a whole number")
    _check_number("camera.gain_db", camera.get("gain_db", 0), 0, 36)
    gains = camera.get("rgb_gain_db", [0, 0, 0])
    if not isinstance(gains, list) or len(gains) != 3:
        raise InputError("calibration: camera.rgb_gain_db must be a list of three numbers")
    for gain in gains:
        _check_number("camera.rgb_gain_db", gain, -80, 80)


def joint_mounting(hardware: "dict[str, Any]", calibration: "dict[str, Any]") -> "tuple[array[int], int]":
    """Each servo's count when its joint is at zero, and a bit for each that turns against its joint."""
    zeros, reversals = array("H"), 0
    for joint, name in enumerate(JOINTS):
        servo = hardware["servos"][name]
        is_reversed = calibration.get("reversed", {}).get(name, servo["reversed"])
        degrees = calibration.get("offsets_deg", {}).get(name, 0) + servo["centre_deg"] * (1 if is_reversed else -1)
        zeros.append(CENTRE + round(degrees * TURN / 360))
        reversals |= is_reversed << joint
    return zeros, reversals


def _section(calibration: "dict[str, Any]", name: str, keys: tuple[str, ...]) -> "dict[str, Any]":
    section = calibration.get(name, {})
    _check_keys("calibration: " + name, section, keys)
    return section


def _check_keys(place: str, section: object, keys: tuple[str, ...]) -> None:
    if not isinstance(section, dict):
        raise InputError(f"{place} must be a table of names and values")
    for key in section:
        if key not in keys:
            raise InputError(f"{place} has no '{key}'; it has {', '.join(keys)}")


def _check_number(name: str, value: object, least: float, most: float) -> None:
    if isinstance(value, bool) or not isinstance(value, (int, float)) or not least <= value <= most:
        raise InputError(f"calibration: {name} is {value}, but must lie in {least}..{most}")
