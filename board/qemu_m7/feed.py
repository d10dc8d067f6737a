"""What the emulated board's devices sense: a robot that stands alone, or a recording of play.

A recording's ticks are the headers of `board.sim.link`, with a count of datagrams in place of the text's size. Each
datagram follows as its port, its size and its bytes. The frames are in a file of their own.
"""

import time
from array import array

import uctypes

from board.qemu_m7 import machine_thumb as host
from board.qemu_m7 import memory
from board.sim import link
from pitchdog.core.native import TYPE_CHECKING, const, micropython
from pitchdog.core.tables import FRAME_BYTES
from pitchdog.core.ticks import TICK_US, ticks_add, ticks_diff

if TYPE_CHECKING:
    from typing import Any

_FRAME_US = const(33_333)
_QUEUE_LENGTH = const(4)  # as in the board's network stack
_FRAMES_FROM_BOOT = const(3)  # the sensor has been running since it was set up


class Feed:
    has_joints = False  # if not, each joint is wherever it is told to be

    def __init__(self) -> None:
        self.header = array("h", [0] * link.SENSOR_WORDS)
        self.header[link.ACCELERATION + 2] = 1000
        self.ports: dict[int, list[bytes]] = {}
        self.random_bits = 0
        self.pixels = uctypes.bytearray_at(memory.FRAMES_ADDRESS, FRAME_BYTES)
        self.pixels[:] = b"\x80" * FRAME_BYTES
        self._frame_us = time.ticks_us()

    def catch_up(self) -> None:
        """Once a tick."""

    def take_frame(self) -> bool:
        """Puts a new frame in `pixels`, if there is one."""
        waited = ticks_diff(time.ticks_us(), self._frame_us)
        if 0 <= waited < _FRAME_US:
            return False
        self._frame_us = ticks_add(self._frame_us, waited // _FRAME_US * _FRAME_US)
        return True


class RecordedFeed(Feed):
    """It keeps its own pace: if the firmware falls behind, readings and frames are lost. At its end it begins anew."""

    has_joints = True

    def __init__(self, run: "dict[str, Any]") -> None:
        super().__init__()
        self.random_bits = run["random_bits"]
        self.ticks = self.frames = 0
        self._recorded_ticks, self._recorded_frames = run["recorded_ticks"], run["recorded_frames"]
        self._ticks_file = host.open_host_file(memory.TICKS_FILE)
        self._frames_file = host.open_host_file(memory.FRAMES_FILE)
        self._label = array("H", [0, 0])
        self._tick_us = link.START_US
        self._taken = 0
        self._early = _FRAMES_FROM_BOOT
        self._read_tick()

    @micropython.native
    def catch_up(self) -> None:
        while ticks_diff(time.ticks_us(), self._tick_us) >= TICK_US:
            self._tick_us = ticks_add(self._tick_us, TICK_US)
            self.ticks += 1
            self._read_tick()

    @micropython.native
    def take_frame(self) -> bool:
        if self._early:
            self._early -= 1
        elif self._taken == self.frames:
            return False
        else:
            self._taken = self.frames
            host.seek_host_file(self._frames_file, (self.frames - 1) % self._recorded_frames * FRAME_BYTES)
            host.read_host_file(self._frames_file, self.pixels, FRAME_BYTES)
        return True

    @micropython.native
    def _read_tick(self) -> None:
        file, header, label = self._ticks_file, self.header, self._label
        if self.ticks % self._recorded_ticks == 0:
            host.seek_host_file(file, 0)
        host.read_host_file(file, header, 2 * link.SENSOR_WORDS)
        self.frames += header[link.FLAGS] & link.HAS_FRAME
        for _ in range(header[link.TEXT_BYTES]):
            host.read_host_file(file, label, 4)
            data = bytes(label[1])
            host.read_host_file(file, data, label[1])
            if label[0] in self.ports and len(self.ports[label[0]]) < _QUEUE_LENGTH:
                self.ports[label[0]].append(data)
