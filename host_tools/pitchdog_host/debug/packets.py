"""Puts the robot's packets together again. What is incomplete or damaged is dropped."""

import json
import re
import struct
from dataclasses import dataclass
from typing import Any

import numpy as np

from pitchdog.core.tables import FRAME_BYTES, HEIGHT, WIDTH
from pitchdog.debug.channels import MAGIC, PACKET
from pitchdog.debug.pictures import PREVIEW_BYTES

PICTURE_BYTES = {"camera": FRAME_BYTES, "classes": WIDTH * HEIGHT, "preview": PREVIEW_BYTES}
_HEADER = struct.Struct(PACKET)
_LONGEST_MESSAGE = 1 << 17
_ANY_MAGIC = re.compile(re.escape(MAGIC[:-1]) + rb"(\d)")


@dataclass(frozen=True)
class Message:
    robot: str  # empty for what only the simulator knows
    topic: str
    time_ms: int
    value: Any  # the bytes of a picture, or else a JSON object


class Unpacker:
    def __init__(self, robot: str) -> None:
        self.position = 0  # as the last packet gave it
        self.other_version: int | None = None  # of the protocol, if bytes that were skipped seemed to be in it
        self._robot = robot
        self._stream = bytearray()
        self._message = bytearray()
        self._begun = ("", 0, 0)

    def feed(self, data: bytes) -> list[Message]:
        """Takes any part of the stream. The console's lines between the packets are skipped."""
        stream, messages = self._stream, []
        stream += data
        while (start := stream.find(MAGIC)) >= 0 and len(stream) - start >= _HEADER.size:
            _, name_bytes, length, time_ms, offset, total, position = _HEADER.unpack_from(stream, start)
            body = start + _HEADER.size + name_bytes
            if not offset + length <= total <= _LONGEST_MESSAGE:
                del stream[: start + 1]
                continue
            if len(stream) < body + length:
                break
            topic = stream[body - name_bytes : body].decode(errors="replace")
            self.position = position or self.position
            if message := self._add((topic, time_ms, total), offset, stream[body : body + length]):
                messages.append(message)
            del stream[: body + length]
        if start < 0:
            if other := _ANY_MAGIC.search(stream):
                self.other_version = int(other[1])
            del stream[: -len(MAGIC)]
        return messages

    def _add(self, heading: tuple[str, int, int], offset: int, piece: bytearray) -> Message | None:
        if offset == 0:
            self._begun, self._message = heading, bytearray()
        if heading != self._begun or offset != len(self._message):
            return None
        self._message += piece
        topic, time_ms, total = heading
        if len(self._message) < total:
            return None
        value = decode_value(topic, bytes(self._message))
        return None if value is None else Message(self._robot, topic, time_ms, value)


def enlarge_preview(preview: bytes) -> tuple[bytes, bytes]:
    """A frame and its classes, at the camera's size again."""
    pairs = np.frombuffer(preview, np.uint8).reshape(HEIGHT // 2, WIDTH // 4, 6).repeat(2, axis=0)
    return pairs[..., [0, 1, 0, 3, 2, 1, 2, 3]].tobytes(), pairs[..., [4, 4, 5, 5]].tobytes()


def decode_value(topic: str, data: bytes) -> Any:
    """None if it is damaged."""
    if topic in PICTURE_BYTES:
        return data if len(data) == PICTURE_BYTES[topic] else None
    try:
        value = json.loads(data, parse_constant=lambda _: None)
    except (ValueError, RecursionError):
        return None
    return value if isinstance(value, dict) else None
