import pytest

from modelled_robot import ModelledRobot
from pitchdog.core.errors import InputError
from pitchdog_host.formats.hardware import read_hardware
from pitchdog_host.workspace import Workspace


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("id = 12,", "id = 11,", "left_front_swing and left_front_abduction both have ID 11"),
        ("\npan = ", "\npen = ", "no joint 'pen'"),
        ("\npan = ", "\n# ", "pan is missing"),
        ("baud = 1_000_000", "baud = 57600", "bus.baud"),
        ('"z", "x", "y"', '"z", "x", "-x"', "accelerometer.axes: name each"),
        ("[20, 10]", "[10, 20]", "measures up to 5.0 V"),
        (
            "2, reversed = false, centre_deg = 0, rest_deg = 0",
            "2, reversed = false, centre_deg = 0, rest_deg = 99",
            "-88",
        ),
        ("2, reversed = false, centre_deg = 0,", "2, reversed = false, centre_deg = 95,", "pan.centre_deg"),
    ],
)
def test_a_wrong_hardware_description_is_refused_with_its_place(tmp_path, old, new, words):
    workspace, path = Workspace(), tmp_path / "mine.toml"
    path.write_text(workspace.robot_file.with_suffix(".hardware.toml").read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=f"mine.toml: .*{words}"):
        read_hardware(workspace, path)


@pytest.mark.parametrize(
    ("calibration", "words"),
    [
        ({"offsets_deg": {"pan": 90}}, "offsets_deg.pan is 90, but must lie in -45..45"),
        ({"offsets_deg": {"pan": float("nan")}}, "offsets_deg.pan"),
        ({"offsets_deg": {"tail": 1}}, "has no 'tail'"),
        ({"offsets_deg": [1]}, "must be a table"),
        ({"reversed": {"pan": "no"}}, "true or false"),
        ({"accelerometer_axes": ["x", "-x", "z"]}, "once"),
        ({"camera": {"chroma_order": "uv"}}, "cbcr or crcb"),
        ({"camera": {"exposure_us": 5000.5}}, "whole number"),
        ({"camera": {"rgb_gain_db": [1, 2]}}, "three numbers"),
        ({"format": 2}, "format 2"),
    ],
)
def test_a_wrong_calibration_is_refused(calibration, words):
    with pytest.raises(InputError, match=words):
        ModelledRobot(calibration=calibration)
