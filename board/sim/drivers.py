"""Runs the firmware in lock step with the simulator, on a clock that moves only while the firmware sleeps."""

import gc
import json
import os
import socket
import sys
from array import array
from binascii import b2a_base64, hexlify

from board.sim import link
from board.sim.readings import MessageBoard
from board.sim.sabotage import Saboteur
from pitchdog.core.errors import InputError
from pitchdog.core.joints import JOINT_COUNT
from pitchdog.core.native import TYPE_CHECKING
from pitchdog.core.tables import FRAME_BYTES
from pitchdog.core.telemetry import describe_play
from pitchdog.core.ticks import TICK_US, ticks_add, ticks_diff

if TYPE_CHECKING:
    from typing import Any

    from pitchdog.robot import Robot

_SERIAL_BYTES = 21_000  # a tick; as base64 they must leave room in a message's 32 KiB of text


def _live_bytes() -> int:
    if sys.implementation.name != "micropython":
        return 0
    gc.collect()
    return gc.mem_alloc()


class SimulatedBoard(MessageBoard):
    def __init__(self, port: int) -> None:
        super().__init__([memoryview(bytearray(FRAME_BYTES)) for _ in range(2)])
        self._socket: Any = socket.socket()
        self._socket.connect(socket.getaddrinfo("127.0.0.1", port)[0][-1])
        self._stream = self._socket.makefile("rb")
        self._now = self._tick_us = link.START_US
        self._command = array("h", [0] * link.COMMAND_WORDS)
        self.outbox: dict[str, Any] = {"runtime": sys.implementation.name}  # goes with this tick's reply
        self.device_faults: list[dict[str, Any]] = []  # for the modelled devices, if the robot has them
        self._typed: bytes | None = None  # until somebody types, nobody reads the serial port either
        self._written = b""
        self._tables: dict[str, memoryview] = {}
        self._first_message = self.receive(self._tick_us)

    def read_exactly(self, buffer: "Any", size: int) -> bool:
        return self._stream.readinto(buffer) == size

    def now_us(self) -> int:
        return self._now

    def sleep_until(self, ticks_us: int) -> None:
        while self.running and ticks_diff(ticks_us, self._tick_us) >= TICK_US:
            self._send()
            self._tick_us = ticks_add(self._tick_us, TICK_US)
            message = self.receive(self._tick_us)
            self.is_watched = bool(self._header[link.FLAGS] & link.WATCHED)
            if message is not None:
                self._suffer(message)
                self._obey(message)
            self._saboteur.tick()
        self._now = ticks_us

    def write_joints(self, angles: "array[int]") -> None:
        self._command[link.FLAGS] = link.HAS_TARGETS
        for joint in range(JOINT_COUNT):
            self._command[link.TARGETS + joint] = angles[joint]

    def map_file(self, path: str) -> memoryview:
        """Where the launcher has mapped the tables, they stay off the heap as they do in a board's ROM."""
        name = path.rpartition("/")[2]
        mapped = json.loads(os.getenv("PITCHDOG_MAPPED") or "{}").get(name)
        if mapped is None:
            contents = bytearray(super().map_file(path))  # so that a fault can damage it
        else:
            import uctypes

            contents = uctypes.bytearray_at(*mapped)
        self._tables[name] = memoryview(contents)
        return self._tables[name]

    def set_leds(self, lit: int) -> None:
        self.outbox["leds"] = lit

    def listen(self, port: int) -> None:
        super().listen(port)
        self.outbox["ports"] = list(self._ports)

    def send_datagram(self, port: int, data: bytes, address: "Any" = None) -> None:
        self.outbox.setdefault("datagrams", []).append((port, hexlify(data).decode(), address))

    def read_serial(self, buffer: memoryview) -> int:
        if not self._typed:
            return 0
        count = min(len(buffer), len(self._typed))
        buffer[:count], self._typed = self._typed[:count], self._typed[count:]
        return count

    def write_serial(self, data: memoryview, is_awaited: bool = False) -> int:
        if self._typed is None:
            return len(data)
        taken = bytes(data[: _SERIAL_BYTES - len(self._written)])
        self._written += taken
        return len(taken)

    def log(self, text: str) -> None:
        if self.on_log is not None:
            self.on_log(text)
        self.outbox.setdefault("log", []).append(text)

    def report(self, values: "dict[str, Any]") -> None:
        self.outbox["telemetry"] = values

    def attach(self, robot: "Robot") -> None:
        self._robot = robot
        self._saboteur = Saboteur(robot, self._tables)
        self._suffer(self._first_message or {})
        self._first_message = None
        self._unsettled_bytes = _live_bytes()

    def begin(self) -> None:
        # What settling the heap adds differs with the addresses that the system has chosen, and a seed must repeat.
        self._settling_bytes = _live_bytes() - self._unsettled_bytes

    def end(self) -> None:
        self.outbox["tasks"] = {task.name: task.statistics() for task in self._robot.scheduler.tasks}
        try:
            self._send()
        except OSError:
            pass  # the simulator has gone, and with it anyone to tell

    def _suffer(self, message: "dict[str, Any]") -> None:
        for fault in message.get("faults", ()):
            self._saboteur.obey(*fault)
        self.device_faults += message.get("device_faults", ())
        while "hang" in message and self._stream.read(1):
            pass  # until the simulator has gone

    def _obey(self, message: "dict[str, Any]") -> None:
        """What a person at the console could do: switch a solution, ask for a walk, or ask how things stand."""
        wiring = self._robot.wiring
        if "serial" in message:
            self._typed = (self._typed or b"") + message["serial"].encode()
        if "switch" in message:
            try:
                wiring.switch(*message["switch"])
            except InputError as error:
                self.log(str(error))
        if "walk" in message:
            wiring.records["motion_request"].walk(*message["walk"])
        if "status" in message:
            self.outbox["status"] = describe_play(wiring.records)
        if "heap" in message and sys.implementation.name == "micropython":
            self.outbox["heap"] = _live_bytes() - self._settling_bytes

    def _send(self) -> None:
        if self._written:
            self.outbox["serial"], self._written = b2a_base64(self._written).decode(), b""
        text = json.dumps(self.outbox).encode() if self.outbox else b""
        self.outbox.clear()
        self._command[link.TEXT_BYTES] = len(text)
        message = bytes(self._command) + text
        while message:
            message = message[self._socket.send(message) :]
        self._command[link.FLAGS] = 0
