"""The real drivers on the emulated Cortex-M7. For the bench, they live through a recording, and are timed."""

import json

import m7

from board.openmv_rt1062.drivers import OpenMVBoard
from board.qemu_m7.feed import Feed, RecordedFeed
from board.qemu_m7.meter import Meter
from board.qemu_m7.platform import Platform
from board.sim import link
from pitchdog.core.native import TYPE_CHECKING, micropython

if TYPE_CHECKING:
    from array import array
    from typing import Any

    from pitchdog.robot import Robot


def open_emulated_board(hardware: "dict[str, Any]", store: "Any") -> OpenMVBoard:
    # A feed's acceleration is the trunk's.
    hardware["accelerometer"]["mount"] = "trunk"
    if run := store.read("bench"):
        return BenchBoard(hardware, store, run)
    return OpenMVBoard(hardware, store, Platform(hardware, store.read("calibration"), Feed()))


class BenchBoard(OpenMVBoard):
    def __init__(self, hardware: "dict[str, Any]", store: "Any", run: "dict[str, Any]") -> None:
        self._feed = RecordedFeed(run)
        self._devices = Platform(hardware, {}, self._feed)
        self._ticks, self._flood = run["ticks"], run["flood"].encode()
        self._with_stages = run["stages"]
        super().__init__(hardware, store, self._devices)

    @micropython.native
    def read_joints(self, angles: "array[int]") -> None:
        self._feed.catch_up()
        self.running = self._feed.ticks < self._ticks
        OpenMVBoard.read_joints(self, angles)

    def attach(self, robot: "Robot") -> None:
        self._meter = Meter(robot, self._with_stages)
        self._devices.line.on_write = self._meter.count_joint_frame

    def begin(self) -> None:
        super().begin()
        m7.flood(self._flood)
        m7.replay_clock(link.START_US)

    def end(self) -> None:
        m7.flood(b"")
        if self.running:
            return  # an exception is on its way
        print("RESULT", json.dumps(self._meter.results(self._feed.ticks, self._feed.frames, self._devices.idle_us)))
