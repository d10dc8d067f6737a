"""Replays recorded readings against the emulated clock, and times what the firmware does with them."""

import json
import time

import m7
import uctypes

from board.qemu_m7 import machine_thumb, memory
from board.qemu_m7.meter import Meter
from board.serial_port import SerialPort
from board.sim import link
from board.sim.readings import MessageBoard
from pitchdog.core.native import TYPE_CHECKING
from pitchdog.core.tables import FRAME_BYTES
from pitchdog.core.ticks import TICK_US, ticks_add, ticks_diff

if TYPE_CHECKING:
    from array import array
    from typing import Any

    from pitchdog.robot import Robot


class EmulatedBoard(MessageBoard):
    def __init__(self) -> None:
        addresses = (memory.FRAMES_ADDRESS, memory.FRAMES_ADDRESS + FRAME_BYTES)
        super().__init__([memoryview(uctypes.bytearray_at(address, FRAME_BYTES)) for address in addresses])
        self._recording = machine_thumb.open_host_file(memory.RECORDING)
        self._tick_us = link.START_US
        self._alarm = m7.Timer(-1)
        self._port = SerialPort(time.ticks_us)
        m7.replay_clock(self._tick_us)
        self.receive(self._tick_us)

    def read_exactly(self, buffer: "Any", size: int) -> bool:
        return machine_thumb.read_host_file(self._recording, buffer, size)

    def map_file(self, path: str) -> memoryview:
        file: Any = open(path, "rb")  # noqa: SIM115 - the view of a ROM file needs no closing
        return memoryview(file)

    def now_us(self) -> int:
        return time.ticks_us()

    def sleep_until(self, ticks_us: int) -> None:
        idle = ticks_diff(ticks_us, time.ticks_us())
        if idle > 0:
            time.sleep_us(idle)
            self._meter.idle_us += idle

    def read_joints(self, angles: "array[int]") -> None:
        # The recording keeps its own pace: if the firmware falls behind, readings and frames are lost.
        while self.running and ticks_diff(time.ticks_us(), self._tick_us) >= TICK_US:
            self._tick_us = ticks_add(self._tick_us, TICK_US)
            self._meter.ticks += 1
            self.receive(self._tick_us)
        super().read_joints(angles)

    def write_joints(self, angles: "array[int]") -> None:
        self._meter.count_joint_frame(time.ticks_us())

    def read_serial(self, buffer: memoryview) -> int:
        return self._port.read(buffer)

    def write_serial(self, data: memoryview, is_awaited: bool = False) -> int:
        return self._port.write(data, is_awaited)

    def set_alarm(self, delay_ms: int, callback: "Any") -> None:
        self._alarm.init(mode=m7.Timer.ONE_SHOT, period=delay_ms, callback=callback, hard=True)

    def cancel_alarm(self) -> None:
        self._alarm.deinit()

    def attach(self, robot: "Robot") -> None:
        self._meter = Meter(robot)

    def begin(self) -> None:
        m7.replay_clock(link.START_US)

    def end(self) -> None:
        print("RESULT", json.dumps(self._meter.results()))
