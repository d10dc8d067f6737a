"""Measures how the board's own sensors are mounted and must be set. Each function returns keys of the calibration."""

import json
import math
import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pitchdog.core.errors import InputError
from pitchdog.core.tables import FRAME_BYTES, HEIGHT, WIDTH
from pitchdog_host.formats.hardware import Hardware
from pitchdog_host.progress import note
from pitchdog_host.workshop.dialogue import Ask, TryAgain, insist
from pitchdog_host.workshop.links import Run

_ALONG_G = 0.85  # of gravity along one axis: within 32 degrees
_MOST_GAIN_DB = 36
_CLEARLY_RED = 40  # Cr less Cb

_START_CAMERA = """
import csi, json
camera = csi.CSI()
camera.reset()
camera.pixformat(csi.YUV422)
{sizing}
"""
_METER = """
camera.snapshot(time=2000)
print(json.dumps([camera.exposure_us(), camera.gain_db(), list(camera.rgb_gain_db())]))
"""
# With the white balance still automatic, a red thing would soon look grey.
_SAMPLE_MIDDLE = """
camera.auto_whitebal(False, rgb_gain_db={balance})
camera.snapshot(time=300)
frame = camera.snapshot().bytearray()
pairs = [{width} * 2 * y + 2 * x for y in range(60, 100, 4) for x in range(84, 124, 4)]
print(json.dumps([len(frame)] + [sum([frame[at + place] for at in pairs]) / len(pairs) for place in (1, 3)]))
"""


def calibrate_accelerometer(run: Run, hardware: Hardware, ask: Ask) -> dict[str, Any]:
    mount = hardware.accelerometer
    code = f"import machine\nprint(list(machine.I2C({mount.i2c}).readfrom_mem({mount.address}, 3, 6)))"

    def upward(unlike: NDArray[np.float64] | None = None) -> NDArray[np.float64]:
        reading = np.array(struct.unpack(">3h", bytes(json.loads(run(code))))) / (16 * 1024)
        axis = np.sign(reading) * (np.abs(reading) > _ALONG_G)
        if np.abs(axis).sum() != 1 or not _ALONG_G < np.linalg.norm(reading) < 1 / _ALONG_G:
            raise TryAgain(f"it reads {np.round(reading, 2).tolist()} g, which is not 1 g along one axis")
        if unlike is not None and axis @ unlike:
            raise TryAgain("it has not been turned by a quarter turn")
        return axis

    up = insist(ask, f"Hold the {mount.mount} level and still, as when the robot stands.", upward)
    forward = insist(ask, f"Hold the {mount.mount} with its front pointing straight up.", lambda: upward(up))
    axes = [
        ("-" if axis.sum() < 0 else "") + "xyz"[np.abs(axis).argmax()] for axis in (forward, np.cross(up, forward), up)
    ]
    print(f"Forward is {axes[0]}, left is {axes[1]}, and up is {axes[2]}.")
    return {"accelerometer_axes": axes}


def calibrate_battery(run: Run, hardware: Hardware, volts: float) -> dict[str, Any]:
    wiring = hardware.battery
    code = f"import machine\nadc = machine.ADC({wiring.pin!r})\nprint(sum([adc.read_u16() for _ in range(64)]) // 64)"
    measured = int(run(code)) / 65535 * wiring.full_scale_v
    if not 0.8 * measured <= volts <= 1.2 * measured or not measured:
        raise InputError(f"{wiring.pin} measures {measured:.2f} V, too far from {volts:g} V; check the divider")
    print(f"{wiring.pin} measures {measured:.2f} V; its readings will be multiplied by {volts / measured:.3f}.")
    return {"battery_scale": round(volts / measured, 4)}


def calibrate_camera(run: Run, hardware: Hardware, mains_hz: int, ask: Ask) -> dict[str, Any]:
    size = (WIDTH, HEIGHT)
    is_scaled = hardware.camera.sizing == "scaled"
    sizing = f"camera.framesize({size})" if is_scaled else f"camera.framesize(csi.QVGA)\ncamera.window({size})"
    ask("Point the camera across the field in the light of the game, with a white sheet filling a third of its view.")
    exposure_us, gain_db, balance = json.loads(run(_START_CAMERA.format(sizing=sizing) + _METER))
    # Lamps flicker at twice the mains' rate. One whole flicker leaves no bands, and more would blur the ball.
    flicker_us = round(500_000 / mains_hz)
    if exposure_us > flicker_us:
        gain_db += 20 * math.log10(exposure_us / flicker_us)
        exposure_us = flicker_us
    if gain_db > _MOST_GAIN_DB:
        note("The light is too dim for this camera; the frames will be dark.")

    def chroma_order() -> str:
        length, first, second = json.loads(run(_SAMPLE_MIDDLE.format(balance=tuple(balance), width=WIDTH)))
        if length != FRAME_BYTES:
            raise InputError(f'a frame has {length} bytes, not {FRAME_BYTES}; set camera.sizing = "cropped"')
        if abs(second - first) < _CLEARLY_RED:
            raise TryAgain("the middle of the view is not clearly red")
        return "cbcr" if second > first else "crcb"

    camera = {
        "chroma_order": insist(ask, "Fill the middle of the view with something red or orange.", chroma_order),
        "exposure_us": max(exposure_us, 100),
        "gain_db": round(min(max(gain_db, 0), _MOST_GAIN_DB), 1),
        "rgb_gain_db": [round(gain, 2) for gain in balance],
    }
    print(", ".join(f"{name} {value}" for name, value in camera.items()))
    return {"camera": camera}
