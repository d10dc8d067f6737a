"""Gives each servo its ID and settings, and checks a whole robot's."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from board.openmv_rt1062 import registers
from pitchdog.core.joints import JOINTS
from pitchdog_host.formats.hardware import Hardware
from pitchdog_host.progress import note
from pitchdog_host.workshop.dialogue import Ask, TryAgain, insist
from pitchdog_host.workshop.links import Link
from pitchdog_host.workshop.servos import BAUD_CODES, Servo, scan

_MODELS = {
    1190: "XL330-M077",
    1200: "XL330-M288",
    1210: "XC330-T181",
    1220: "XC330-T288",
    1230: "XC330-M181",
    1240: "XC330-M288",
}
# What the driver counts on: a name, address, size and value. All but the first are as from the factory.
_SETTINGS = (
    ("reply delay", registers.REPLY_DELAY, 1, 0),
    ("drive mode", registers.DRIVE_MODE, 1, 0),
    ("operating mode", registers.OPERATING_MODE, 1, registers.POSITION_MODE),
    ("secondary ID", registers.SECONDARY_ID, 1, 255),
    ("homing offset", registers.HOMING_OFFSET, 4, 0),
    ("highest position", registers.HIGHEST_POSITION, 4, registers.TURN - 1),
    ("lowest position", registers.LOWEST_POSITION, 4, 0),
    ("PWM limit", registers.PWM_LIMIT, 2, registers.FULL_PWM),
    ("start-up configuration", registers.STARTUP, 1, 0),
)
_CENTRING_PWM = 250


def set_up_servos(link: Link, hardware: Hardware, joints: Sequence[str], centre: bool, ask: Ask) -> None:
    for name in joints:
        servo = insist(
            ask,
            f"Connect the servo for {name}, and no other" + (", with its horn free to turn." if centre else "."),
            partial(_set_up, link, hardware.servos[name].id, hardware.bus.baud),
        )
        print(f"{name}: {_model(servo)}, ID {servo.id}, {servo.baud} baud, no reply delay", flush=True)
        if centre:
            _hold_at_centre(servo, name, hardware, ask)


def _find_one(link: Link) -> Servo:
    for baud in BAUD_CODES:
        found = scan(link, baud)
        if len(found) > 1:
            raise TryAgain(f"{len(found)} servos answer (IDs {', '.join(str(servo.id) for servo in found)})")
        if found:
            # Twins answer a ping with the same bytes, but their shafts will not be at the same count.
            found[0].read(registers.POSITION, 4)
            return found[0]
    raise TryAgain("no servo answers at any baud; check its power and the adapter")


def _set_up(link: Link, servo_id: int, baud: int) -> Servo:
    """If this is cut short at any point, the servo can still be found, and set up again."""
    servo = _find_one(link)
    servo.set(registers.TORQUE, 1, 0)  # torque locks the EEPROM
    for _, address, size, value in _SETTINGS:
        servo.set(address, size, value)
    if servo.id != servo_id:
        servo.write(registers.ID, 1, servo_id)
        servo = replace(servo, id=servo_id)
    if servo.baud != baud:
        servo.write(registers.BAUD, 1, BAUD_CODES[baud])
        servo = replace(servo, baud=baud)
    servo.read(registers.ID)
    return servo


def _hold_at_centre(servo: Servo, name: str, hardware: Hardware, ask: Ask) -> None:
    try:
        servo.set(registers.BUS_WATCHDOG, 1, 0)
        servo.set(registers.GOAL_PWM, 2, _CENTRING_PWM)
        servo.write(registers.GOAL, 4, registers.CENTRE)
        servo.set(registers.TORQUE, 1, 1)
        servo.set(registers.GOAL, 4, registers.CENTRE)  # in case switching on has put the goal where the shaft is
        ask(f"The servo holds its centre. Fit the limb with {name} at {hardware.servos[name].centre_deg:g} degrees.")
    finally:
        servo.write(registers.TORQUE, 1, 0)


def check_servos(link: Link, hardware: Hardware) -> dict[str, Any]:
    """Reads only. Other bauds are searched if a servo is missing."""
    baud, ids = hardware.bus.baud, {servo.id for servo in hardware.servos.values()}
    rows = [_inspect(name, Servo(link, baud, hardware.servos[name].id)) for name in JOINTS]
    strays = [servo for servo in scan(link, baud) if servo.id not in ids]
    if any("model" not in row for row in rows):
        note("Searching the other bauds...")
        strays += [servo for other in BAUD_CODES if other != baud for servo in scan(link, other)]
    return {
        "ready": not any(row["problems"] for row in rows),
        "servos": rows,
        "strays": [{"id": servo.id, "baud": servo.baud} for servo in strays],
    }


def _inspect(name: str, servo: Servo) -> dict[str, Any]:
    row: dict[str, Any] = {"joint": name, "id": servo.id}
    try:
        position = servo.read(registers.POSITION, 4) % registers.TURN
        row["from_centre_deg"] = round((position - registers.CENTRE) * 360 / registers.TURN, 1)
        row["volts"] = servo.read(registers.VOLTAGE, 2) / 10
        row["temperature_c"] = servo.read(registers.TEMPERATURE)
        values = [(what, servo.read(address, size), wanted) for what, address, size, wanted in _SETTINGS]
        problems = [f"{what} is {value}, not {wanted}" for what, value, wanted in values if value != wanted]
        if faults := servo.read(registers.FAULTS):
            problems.append(f"{registers.describe_faults(faults)} fault")
        return row | {"model": _model(servo), "problems": problems}
    except TryAgain as problem:
        return row | {"problems": [str(problem)]}


def _model(servo: Servo) -> str:
    number = servo.read(registers.MODEL, 2)
    return _MODELS.get(number, f"model {number}, which is no X330")
