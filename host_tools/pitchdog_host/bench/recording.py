"""All that one robot senses in a simulated match, as `board.qemu_m7.feed` reads it."""

import json
import struct
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel, Field, ValidationError

from board.qemu_m7.memory import FRAMES_FILE, TICKS_FILE
from board.sim import link
from pitchdog.core.errors import InputError
from pitchdog.core.tables import FRAME_BYTES
from pitchdog.core.ticks import TICK_MS
from pitchdog_host.files import read_bytes, replacing_folder
from pitchdog_host.formats.versions import check_version
from pitchdog_host.match.match import Fixture, Match
from pitchdog_host.progress import track
from pitchdog_host.sim.simulation import Setup

_INDEX = "recording.json"
_HEADER_BYTES = 2 * link.SENSOR_WORDS
_ROBOT = 3  # the first team's player 4, who goes for the ball most


class _Versioned(BaseModel):
    format: int


class Recording(_Versioned):
    settings: dict[str, Any]
    random_bits: int = Field(ge=0, lt=1 << 30)
    recorded_ticks: int = Field(ge=1)
    recorded_frames: int = Field(ge=1)
    tick_bytes: int


def record_match(setup: Setup, seconds: int, seed: int, out: Path) -> None:
    given: dict[str, Any] = {"random_bits": 0}
    count, ticks = 1000 * seconds // TICK_MS, bytearray()
    with replacing_folder(out) as folder:
        with Match(setup, seed, Fixture()) as match, (folder / FRAMES_FILE).open("wb") as frames:
            for _ in track(range(count), f"Recording {seconds} s of a match"):
                match.tick()
                message = match.simulation.robots[_ROBOT].last_message
                header = np.frombuffer(message, "<i2", link.SENSOR_WORDS).copy()
                end = _HEADER_BYTES + int(header[link.TEXT_BYTES])
                text = json.loads(message[_HEADER_BYTES:end] or b"{}")
                datagrams = [(port, bytes.fromhex(data)) for port, data, _ in text.get("datagrams", ())]
                header[link.TEXT_BYTES] = len(datagrams)
                ticks += header.tobytes()
                ticks += b"".join(struct.pack("<HH", port, len(data)) + data for port, data in datagrams)
                frames.write(message[end:])
                given |= {name: text[name] for name in ("settings", "random_bits") if name in text}
            pictures = frames.tell() // FRAME_BYTES
        (folder / TICKS_FILE).write_bytes(ticks)
        index = Recording(format=1, recorded_ticks=count, recorded_frames=pictures, tick_bytes=len(ticks), **given)
        (folder / _INDEX).write_text(index.model_dump_json())


def read_recording(folder: Path) -> Recording:
    try:
        index = read_bytes(folder / _INDEX)
        check_version(folder / _INDEX, _Versioned.model_validate_json(index).format, 1)
        recording = Recording.model_validate_json(index)
    except ValidationError:
        raise InputError(f"{folder / _INDEX}: damaged: not a whole index of a recording") from None
    for name, size in ((TICKS_FILE, recording.tick_bytes), (FRAMES_FILE, recording.recorded_frames * FRAME_BYTES)):
        if not (folder / name).is_file() or (folder / name).stat().st_size != size:
            raise InputError(f"{folder / name}: missing or cut short: it must have {size} bytes")
    return recording
