"""A board whose readings arrive as the simulator's messages, live or recorded."""

import json
from array import array
from binascii import unhexlify

from board.interface import Board
from board.sim import link
from pitchdog.core.joints import JOINT_COUNT
from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.core.tables import FRAME_BYTES
from pitchdog.core.ticks import ticks_add

if TYPE_CHECKING:
    from typing import Any

_QUEUE_LENGTH = const(4)  # as in the board's network stack


class MessageBoard(Board):
    def __init__(self, frames: list[memoryview]) -> None:
        """Of the two frame buffers, one is the firmware's while the other is filled."""
        self._header = array("h", [0] * link.SENSOR_WORDS)
        self._frames = frames
        self._filling = 0
        self._filled_us: int | None = None
        self._settings: dict[str, Any] = {}
        self._ports: dict[int, list[tuple[bytes, Any]]] = {}
        self._random_bits = 0

    def read_exactly(self, buffer: "Any", size: int) -> bool:
        """Fills the buffer from the stream of messages; False if that has ended."""
        raise NotImplementedError

    def receive(self, tick_us: int) -> "dict[str, Any] | None":
        """Takes the message of the tick that begins at this time, and returns its JSON if it has any."""
        header = self._header
        if not self.read_exactly(header, 2 * link.SENSOR_WORDS) or header[link.FLAGS] & link.STOP:
            self.running = False
            return None
        message = None
        if header[link.TEXT_BYTES]:
            text = bytearray(header[link.TEXT_BYTES])
            self.read_exactly(text, len(text))
            message = json.loads(text.decode())
            self._settings = message.get("settings", self._settings)
            self._random_bits = message.get("random_bits", self._random_bits)
            for port, data, sender in message.get("datagrams", ()):
                if port in self._ports and len(self._ports[port]) < _QUEUE_LENGTH:
                    self._ports[port].append((unhexlify(data), sender))
        if header[link.FLAGS] & link.HAS_FRAME and self.read_exactly(self._frames[self._filling], FRAME_BYTES):
            self._filled_us = ticks_add(tick_us, -1000 * header[link.FRAME_AGE_MS])
        return message

    def settings(self) -> "dict[str, Any]":
        return self._settings

    def random_bits(self) -> int:
        return self._random_bits

    def is_button_down(self) -> bool:
        return bool(self._header[link.FLAGS] & link.BUTTON_DOWN)

    def listen(self, port: int) -> None:
        self._ports.setdefault(port, [])

    def receive_datagram(self, port: int) -> "tuple[bytes, Any] | None":
        waiting = self._ports[port]
        return waiting.pop(0) if waiting else None

    def read_joints(self, angles: "array[int]") -> None:
        header = self._header
        for joint in range(JOINT_COUNT):
            angles[joint] = header[link.JOINTS + joint]

    def read_acceleration(self, axes: "array[int]") -> None:
        for axis in range(3):
            axes[axis] = self._header[link.ACCELERATION + axis]

    def poll_frame(self) -> memoryview | None:
        if self._filled_us is None:
            return None
        self.frame_us = self._filled_us
        self._filled_us = None
        self._filling = 1 - self._filling
        return self._frames[1 - self._filling]
