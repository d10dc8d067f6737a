"""The guided commands, with a person played by the test. Their code for the board runs here against the models."""

import builtins
import io
import re
from contextlib import redirect_stdout

import pytest

from board.models import x330
from board.models.rig import Rig
from board.openmv_rt1062 import registers
from modelled_robot import KNEE, STANCE, hardware, playing
from pitchdog.core.errors import InputError
from pitchdog.core.joints import JOINTS
from pitchdog_host.formats.hardware import Hardware
from pitchdog_host.workshop.joints import calibrate_joints
from pitchdog_host.workshop.links import link_through_board
from pitchdog_host.workshop.sensors import calibrate_accelerometer, calibrate_battery, calibrate_camera
from pitchdog_host.workshop.servo_setup import check_servos, set_up_servos

HARDWARE = Hardware.model_validate(hardware())
COUNTS_PER_DEGREE = 4096 / 360


def prompt_of(rig):
    def import_(name, *arguments):
        return getattr(rig, name) if name in ("machine", "csi", "time") else __import__(name, *arguments)

    names = {"__builtins__": vars(builtins) | {"__import__": import_}}

    def run(code):
        with redirect_stdout(io.StringIO()) as output:
            exec(code, names)
        return output.getvalue()

    return run


def link_to(rig):
    return link_through_board(prompt_of(rig), 1)


def plug_in_named(rig):
    def ask(instruction):
        if named := re.match(r"Connect the servo for (\w+)", instruction):
            rig.wire.servos = [rig.servos[JOINTS.index(named[1])]]

    return ask


class Hands:
    """Moves the joints of a robot whose horns are off by `offsets`, and whose servos turn by `signs`."""

    def __init__(self, rig, offsets, signs):
        self.rig, self.offsets, self.signs = rig, offsets, signs
        self.first = 0

    def __call__(self, instruction):
        if instruction.startswith("Lay"):
            return
        assert not any(servo.has_torque for servo in self.rig.servos)
        angles = [0, 0, 0]
        if instruction.startswith("Hold"):
            leg = re.search(r"(\w+) (\w+) leg", instruction)
            self.first = JOINTS.index(f"{leg[1]}_{leg[2]}_swing") if leg else 0
        else:
            moves = ("lean", "turn the head", "raise", "swing", "lift", "bend")
            (move,) = (place for place, words in enumerate(moves) if f", {words}" in instruction)
            angles = [5, -5, 5]  # nobody moves one joint alone
            angles[move % 3] = -40 if move == 0 else 40
        for joint, angle in enumerate(angles, self.first):
            self.rig.servos[joint].shaft = 2048 + round((self.offsets[joint] + self.signs[joint] * angle) * 11.378)


@pytest.mark.parametrize("has_echo", [True, False])
def test_servos_from_the_factory_or_another_robot_are_set_up_and_play(has_echo):
    rig = Rig(hardware(), factory=True)
    rig.wire.has_echo = has_echo
    for address, value in ((7, 200), (8, 0), (10, 1), (11, 1), (20, -300), (48, 3000), (60, 1), (64, 1)):
        rig.servos[KNEE].set(address, value)
    link = link_to(rig)
    set_up_servos(link, HARDWARE, JOINTS, False, plug_in_named(rig))
    writes = [servo.eeprom_writes for servo in rig.servos]
    assert writes[1] == 3
    set_up_servos(link, HARDWARE, JOINTS[:2], False, plug_in_named(rig))
    assert [servo.eeprom_writes for servo in rig.servos] == writes
    rig.wire.servos = rig.servos
    assert check_servos(link, HARDWARE)["ready"]
    assert rig.cut_short == 0
    assert playing(rig).error_from(STANCE) <= 1


@pytest.mark.parametrize(
    ("ids", "words"), [((), "no servo answers"), ((1, 2), r"2 servos answer \(IDs 1, 2\)"), ((1, 1), "two servos may")]
)
def test_set_up_changes_nothing_unless_one_servo_is_connected(ids, words):
    rig, asked = Rig(hardware(), factory=True), []
    rig.wire.servos = rig.servos[3 : 3 + len(ids)]
    for place, (servo, number) in enumerate(zip(rig.wire.servos, ids, strict=True)):
        servo.set(registers.ID, number)
        servo.shaft += 77 * place
    with pytest.raises(InputError, match=words):
        set_up_servos(link_to(rig), HARDWARE, ["pan"], False, asked.append)
    assert (len(asked), sum(servo.eeprom_writes for servo in rig.servos)) == (3, 0)


def test_a_servo_is_centred_on_request_and_released_even_on_ctrl_c():
    rig = Rig(hardware(), factory=True)
    rig.wire.servos = [servo := rig.servos[1]]
    servo.shaft = 700

    def ask(instruction):
        if "holds its centre" in instruction:
            rig.time.sleep_ms(1000)
            servo.advance(rig.time.now())
            assert (servo.shaft, servo.has_torque) == (2048, True)
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        set_up_servos(link_to(rig), HARDWARE, ["pan"], True, ask)
    assert not servo.has_torque


def test_the_check_names_each_problem_and_finds_strays():
    rig = Rig(hardware())
    rig.servos[0].set(registers.REPLY_DELAY, 250)
    rig.servos[1].fail(x330.OVERLOAD_FAULT)
    rig.servos[2].set(registers.BAUD, 1)
    result = check_servos(link_to(rig), HARDWARE)
    assert [row["problems"] for row in result["servos"][:4]] == [
        ["reply delay is 250, not 0"],
        ["overload fault"],
        ["ID 3 does not answer at 1000000 baud"],
        [],
    ]
    assert (result["ready"], result["strays"]) == (False, [{"id": 3, "baud": 57600}])


def test_calibrated_joints_reach_their_true_angles_and_nothing_moves_meanwhile():
    rig = playing().rig  # left with its torque on, as after a crash
    offsets, signs = [3.0 * joint - 20 for joint in range(15)], [(-1) ** (joint // 2) for joint in range(15)]
    head, *_, calibration = calibrate_joints(
        link_to(rig), HARDWARE, {"battery_scale": 1.01}, JOINTS, True, Hands(rig, offsets, signs)
    )
    assert (head["offsets_deg"]["pan"], calibration["battery_scale"]) == (-17, 1.01)
    assert playing(rig, calibration=calibration).board.health()["calibrated"]
    for servo, offset, sign, wanted in zip(rig.servos, offsets, signs, STANCE, strict=True):
        assert sign * ((servo.shaft - 2048) / COUNTS_PER_DEGREE - offset) == pytest.approx(wanted / 17.453, abs=0.2)


def test_an_offset_out_of_range_is_reported_and_never_clamped():
    rig, offsets = Rig(hardware()), [0, 0, 0, 4, 5, 97]
    old = {"offsets_deg": {"tilt": 1.5, "left_front_knee": 2.0}}
    limbs = calibrate_joints(link_to(rig), HARDWARE, old, JOINTS[3:6], False, Hands(rig, offsets, [1] * 6))
    assert next(limbs)["offsets_deg"] == old["offsets_deg"] | {"left_front_swing": 4.0, "left_front_abduction": 5.0}
    with pytest.raises(InputError, match=r"left_front_knee is \+97.0 degrees out.*Refit the horn"):
        next(limbs)


def test_swapped_ids_are_noticed():
    rig = Rig(hardware())
    rig.servos[3].set(registers.ID, 12)
    rig.servos[4].set(registers.ID, 11)
    with pytest.raises(InputError, match="IDs may be swapped"):
        next(calibrate_joints(link_to(rig), HARDWARE, {}, JOINTS[3:6], True, Hands(rig, [0] * 6, [1] * 6)))


def test_the_accelerometers_mounting_is_found():
    description = hardware()
    description["accelerometer"]["axes"] = ["-y", "z", "-x"]
    rig, poses = Rig(description), [(700, 0, 700), (60, -90, 990), (0, 0, 1000), (980, 100, 100)]
    found = calibrate_accelerometer(prompt_of(rig), HARDWARE, lambda _: rig.feel(*poses.pop(0)))
    assert found == {"accelerometer_axes": ["-y", "z", "-x"]}
    robot, axes = playing(rig, calibration=found), STANCE[:3]
    robot.wanted[:3] = type(axes)("h", [0, 0, 0])
    robot.run(200)
    robot.board.read_acceleration(axes)
    assert list(axes) == pytest.approx([980, 100, 100], abs=2)


def test_the_battery_is_scaled_to_a_meter():
    rig = Rig(hardware())
    rig.divider *= 0.96
    found = calibrate_battery(prompt_of(rig), HARDWARE, 7.9)
    assert playing(rig, calibration=found).board.health()["battery_mv"] == pytest.approx(7900, abs=5)
    with pytest.raises(InputError, match="check the divider"):
        calibrate_battery(prompt_of(rig), HARDWARE, 12)


@pytest.mark.parametrize("order", ["cbcr", "crcb"])
def test_the_camera_is_metered_and_its_chroma_order_found_from_something_red(order):
    rig, scenes = Rig(hardware()), [(128, 128), (120, 135), (90, 240)]
    rig.camera.sends_cr_first = order == "crcb"

    def ask(_):
        blue, red = scenes.pop(0)
        rig.camera.scene = bytes([80, blue, 80, red]) * 16640

    found = calibrate_camera(prompt_of(rig), HARDWARE, 50, ask)
    robot = playing(rig, calibration=found)
    robot.is_looking = True
    robot.run(200)
    assert robot.frames[-1] == bytes([80, 90, 80, 240])
    # Half the metered exposure, so 6 dB more gain.
    assert rig.camera.fixed == {"exposure_us": 10_000, "gain_db": 12, "rgb_gain_db": (61.5, 60.2, 65.1)}
