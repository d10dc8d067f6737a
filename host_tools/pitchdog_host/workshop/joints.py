"""Measures each joint's offset and direction, with the servos limp and moved by hand."""

import statistics
import struct
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from board.openmv_rt1062 import protocol, registers
from board.openmv_rt1062.calibration import MOST_OFFSET_DEG
from pitchdog.core.errors import InputError
from pitchdog.core.joints import JOINTS, LEGS
from pitchdog_host.formats.hardware import Hardware
from pitchdog_host.workshop.dialogue import Ask, TryAgain, insist
from pitchdog_host.workshop.links import Link
from pitchdog_host.workshop.servos import Servo, exchange

_ZERO_POSES = {"head": "Hold the neck square to the trunk, with the camera looking straight ahead along the trunk."} | {
    leg: f"Hold the {leg.replace('_', ' ')} leg straight and square to the trunk, its paw right below its shoulder."
    for leg in LEGS
}
# For each kind of joint, a move that its range allows, and whether that makes its angle grow.
_MOVES = {
    "tilt": ("lean the neck forward", False),
    "pan": ("turn the head to the robot's left", True),
    "nod": ("raise the nose", True),
    "swing": ("swing the whole leg towards the nearer end of the body", True),
    "abduction": ("lift the whole leg out to the side", True),
    "knee": ("bend the knee, so that the paw goes towards the nearer end of the body", True),
}
_READINGS = 3
_STEADY_DEG = 1.5
_CLEAR_MOVE_DEG = 15


def calibrate_joints(
    link: Link, hardware: Hardware, calibration: dict[str, Any], joints: Sequence[str], directions: bool, ask: Ask
) -> Iterator[dict[str, Any]]:
    """Yields the calibration after each limb, to be stored. At the end it raises if a joint could not be taken."""
    servos = {name: Servo(link, hardware.bus.baud, hardware.servos[name].id) for name in JOINTS}
    ask("Lay the robot on its back or on a stand: its servos will go limp.")
    _release(link, hardware.bus.baud, [servos[name] for name in joints])
    offsets, reversals = dict(calibration.get("offsets_deg", {})), dict(calibration.get("reversed", {}))
    refusals = []
    for limb, pose in _ZERO_POSES.items():
        limb_servos = {name: servos[name] for name in joints if _limb(name) == limb}
        if not limb_servos:
            continue
        zeros = insist(ask, pose, partial(_steady_angles, limb_servos))
        for name in limb_servos:
            mount = hardware.servos[name]
            is_reversed = reversals.get(name, mount.reversed)
            if directions:
                is_reversed = _find_direction(name, limb_servos, zeros, ask)
            offset = _wrap(zeros[name] - mount.centre_deg * (1 if is_reversed else -1))
            reach = [zeros[name] + (-end if is_reversed else end) for end in hardware.ranges_deg[name]]
            if abs(offset) > MOST_OFFSET_DEG or max(map(abs, reach)) >= 180:
                refusals.append(f"{name} is {offset:+.1f} degrees out")
                continue
            offsets[name] = round(offset, 1)
            reversals[name] = is_reversed
            print(f"{name}: offset {offset:+.1f} degrees" + (", reversed" if is_reversed else ""), flush=True)
        yield calibration | {"offsets_deg": offsets, "reversed": reversals}
    if refusals:
        raise _explain(refusals)


def _explain(refusals: Sequence[str]) -> InputError:
    return InputError(
        f"{'; '.join(refusals)}. An offset can take up {MOST_OFFSET_DEG} degrees at most, and less where the joint's "
        "range would cross the end of the servo's turn. Refit the horn (`pitchdog servos setup JOINT --centre`), "
        "and calibrate that joint again; the other joints have been stored"
    )


def _release(link: Link, baud: int, servos: Sequence[Servo]) -> None:
    exchange(link, baud, protocol.BROADCAST, struct.pack("<BHB", protocol.WRITE, registers.TORQUE, 0), 3)
    try:
        for servo in servos:
            servo.set(registers.TORQUE, 1, 0)
    except TryAgain as problem:
        raise InputError(f"{problem}; `pitchdog servos check` shows more") from None


def _find_direction(name: str, servos: dict[str, Servo], zeros: dict[str, float], ask: Ask) -> bool:
    move, grows = _MOVES[name.rpartition("_")[2]]

    def is_reversed() -> bool:
        turns = {other: _wrap(angle - zeros[other]) for other, angle in _steady_angles(servos).items()}
        most = max(turns, key=lambda other: abs(turns[other]))
        if abs(turns[most]) < _CLEAR_MOVE_DEG:
            raise TryAgain(f"{name} (ID {servos[name].id}) has turned by only {abs(turns[name]):.0f} degrees")
        if most != name:
            raise TryAgain(f"{most} (ID {servos[most].id}) has turned more than {name}; their IDs may be swapped")
        return (turns[name] > 0) != grows

    return insist(ask, f"Starting again from that pose, {move} by about 45 degrees, and hold it.", is_reversed)


def _steady_angles(servos: dict[str, Servo]) -> dict[str, float]:
    """Degrees from each servo's centre, anticlockwise."""
    readings = [
        {name: servo.read(registers.POSITION, 4) * 360 / registers.TURN for name, servo in servos.items()}
        for _ in range(_READINGS)
    ]
    for name in servos:
        if max(abs(_wrap(reading[name] - readings[0][name])) for reading in readings) > _STEADY_DEG:
            raise TryAgain(f"{name} is still moving")
    return {name: _wrap(statistics.median(reading[name] for reading in readings) - 180) for name in servos}


def _limb(joint: str) -> str:
    return joint.rpartition("_")[0] or "head"


def _wrap(degrees: float) -> float:
    return (degrees + 180) % 360 - 180
