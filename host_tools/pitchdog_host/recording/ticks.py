"""A simulated robot's inputs and outputs of one tick, between the simulator's form and a recording's."""

import base64
import json
from typing import Any

import numpy as np

from board.sim import link
from pitchdog_host.sim.process import RobotProcess, sensor_message

_HEADER_BYTES = 2 * link.SENSOR_WORDS


def split_inputs(message: bytes) -> tuple[dict[str, Any], bytes]:
    """The readings, and the frame if there is one."""
    header = np.frombuffer(message, "<i2", link.SENSOR_WORDS).tolist()
    end = _HEADER_BYTES + header[link.TEXT_BYTES]
    inputs = {
        "flags": header[link.FLAGS],
        "frame_age_ms": header[link.FRAME_AGE_MS],
        "acceleration": header[link.ACCELERATION : link.JOINTS],
        "joints": header[link.JOINTS :],
        "text": message[_HEADER_BYTES:end].decode() or None,
    }
    return inputs, message[end:]


def join_inputs(inputs: dict[str, Any], frame: bytes) -> bytes:
    joints, acceleration = np.array(inputs["joints"], np.int16), np.array(inputs["acceleration"], np.int16)
    text = json.loads(inputs.get("text") or "{}")
    return sensor_message(inputs["flags"] & ~link.HAS_FRAME, joints, acceleration, text, frame, inputs["frame_age_ms"])


def outputs_of(process: RobotProcess) -> dict[str, Any]:
    targets, reply = process.last_targets, process.last_reply
    return {
        "targets": None if targets is None else targets.tolist(),
        "datagrams": reply.get("datagrams"),
        "leds": reply.get("leds"),
    }


def serial_of(process: RobotProcess) -> bytes:
    """What the robot wrote to its serial port in the last tick."""
    return base64.b64decode(process.last_reply.get("serial", ""))
