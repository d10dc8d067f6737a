"""Writes a recording as it happens, in whole chunks, so that a crash loses only the last half second."""

import json
import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast

from mcap.writer import Writer

from pitchdog.core.errors import InputError
from pitchdog.core.geometry import wrap
from pitchdog_host.debug.packets import PICTURE_BYTES, Message
from pitchdog_host.recording import schemas
from pitchdog_host.recording.about import About

_CHUNK_MS = 500
_CHUNK_BYTES = 4 << 20


class Recorder:
    def __init__(self, path: Path, about: About) -> None:
        self.path = path
        self._channels: dict[tuple[str, str], int] = {}
        self._schemas: dict[tuple[str, bytes], int] = {}
        self._start_ms: int | None = None
        self._time_ms = self._flushed_ms = 0
        with self._writing():
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("xb")
            self._writer = cast("Any", Writer)(self._file, chunk_size=_CHUNK_BYTES)
            self._writer.start(library="pitchdog")
            metadata = {"format": str(schemas.FORMAT), "about": about.model_dump_json()}
            self._writer.add_metadata(schemas.METADATA, metadata)
            self._writer.flush()

    @property
    def duration_ms(self) -> int:
        return self._time_ms - (self._start_ms or 0)

    def add(self, message: Message) -> None:
        # A reader counts on times that never go back.
        self._time_ms = max(self._time_ms, message.time_ms)
        if self._start_ms is None:
            self._start_ms = self._flushed_ms = self._time_ms
        with self._writing():
            if self._time_ms - self._flushed_ms >= _CHUNK_MS:
                self._writer.flush()
                self._flushed_ms = self._time_ms
            self._write(message.robot, message.topic, message.value)
            for robot, topic, pose in _poses_in(message):
                self._write(robot, topic, schemas.pose_message(self._time_ms, *pose), "foxglove.PoseInFrame")

    def close(self) -> None:
        with self._writing(), self._file:
            self._writer.finish()

    def _write(self, robot: str, topic: str, value: Any, schema_name: str = "") -> None:
        if topic in PICTURE_BYTES:
            data = schemas.image_message(topic, self._time_ms, value)
        else:
            value = schemas.without_nulls(value)
            data = json.dumps(value, separators=(",", ":")).encode()
        if (robot, topic) not in self._channels:
            if topic in PICTURE_BYTES:
                encoding, schema = "cdr", self._schema(schemas.IMAGE_NAME, "ros2msg", schemas.IMAGE_SCHEMA.encode())
            else:
                name = schema_name or f"pitchdog.{topic}"
                encoding, schema = "json", self._schema(name, "jsonschema", schemas.json_schema(topic, value))
            address = f"/{robot}/{topic}" if robot else f"/{topic}"
            self._channels[robot, topic] = self._writer.register_channel(address, encoding, schema)
        time_ns = self._time_ms * schemas.NANOSECONDS
        self._writer.add_message(self._channels[robot, topic], time_ns, data, time_ns)

    def _schema(self, name: str, encoding: str, data: bytes) -> int:
        if (name, data) not in self._schemas:
            self._schemas[name, data] = self._writer.register_schema(name, encoding, data)
        return self._schemas[name, data]

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"{self.path}: cannot be written: {error.strerror}") from None


def _poses_in(message: Message) -> Iterator[tuple[str, str, tuple[float, float, float]]]:
    """For other viewers' 3D panels, all with x towards the blue goal."""
    if message.topic == "truth":
        for robot in message.value["robots"]:
            yield robot["name"], "true_pose", (robot["x"], robot["y"], robot["heading"])
    elif message.topic == "overview" and (pose := message.value.get("pose")):
        sign = 1 if message.value.get("side") == "red" else -1
        yield (
            message.robot,
            "pose",
            (sign * pose["x"], sign * pose["y"], wrap((pose["heading"] or 0) + (sign < 0) * math.pi)),
        )
