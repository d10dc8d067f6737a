"""The OpenMV's modules, as far as the real drivers use them, with a `Feed` behind them and next to no cost."""

import time

import m7

from board.qemu_m7.servo_line import ServoLine
from board.sim import link
from pitchdog.core.native import TYPE_CHECKING, const, micropython

if TYPE_CHECKING:
    from typing import Any

    from board.qemu_m7.feed import Feed

_I2C_US = const(200)  # nine bytes at 400 kHz, for which the processor waits
_BATTERY_MV = const(7900)
_SENDER = ("192.0.2.1", 0)  # an address for documents; nothing here reaches a network


def _ignore(*arguments: "Any", **keywords: "Any") -> None:
    pass


class Ignoring:
    """Has every constant, and takes every call that it does not define."""

    def __getattr__(self, name: str) -> "Any":
        return _ignore


class Socket(Ignoring):
    """It is also what polls it."""

    def __init__(self, feed: "Feed") -> None:
        self._feed = feed
        self._waiting: list[bytes] = []

    def bind(self, address: tuple[str, int]) -> None:
        self._feed.ports[address[1]] = self._waiting

    def register(self, socket: "Socket", events: int) -> None:
        self._waiting = socket._waiting

    def poll(self, timeout: int) -> list[bytes]:
        return self._waiting[:1]

    def recvfrom(self, size: int) -> "tuple[bytes, Any]":
        return self._waiting.pop(0), _SENDER


class Platform(Ignoring):
    """One object plays every module, and every device but the UART and the sockets."""

    Timer = m7.Timer

    def __init__(self, hardware: "dict[str, Any]", calibration: "dict[str, Any]", feed: "Feed") -> None:
        self.line = ServoLine(hardware, calibration, feed)
        self.idle_us = 0
        self.ticks_us = time.ticks_us
        self.csi = self.machine = self.network = self.select = self.time = self
        self.I2C = self.ADC = self.LED = self.Pin = self.CSI = self.WLAN = self.WDT = self
        self.socket = Ignoring()
        self.socket.socket = self.poll = lambda *_: Socket(feed)  # type: ignore[attr-defined]
        self._feed = feed
        self._axes = [
            ("xyz".index(name[-1]), -1 if name[0] == "-" else 1) for name in hardware["accelerometer"]["axes"]
        ]
        lower, both = hardware["battery"]["divider_kohm"][1], sum(hardware["battery"]["divider_kohm"])
        self._battery = round(_BATTERY_MV * lower / both / 3300 * 65535)

    def __call__(self, *arguments: "Any", **keywords: "Any") -> "Platform":
        return self

    def UART(self, *arguments: "Any", **keywords: "Any") -> ServoLine:
        return self.line

    @micropython.native
    def sleep_us(self, duration: int) -> None:
        self.idle_us += duration
        time.sleep_us(duration)

    def urandom(self, size: int) -> bytes:
        return (self._feed.random_bits << 2).to_bytes(size, "little")

    def feed(self) -> None:
        """The watchdog's."""

    def read_u16(self) -> int:
        return self._battery

    def value(self) -> bool:
        return not self._feed.header[link.FLAGS] & link.BUTTON_DOWN

    @micropython.native
    def readfrom_mem_into(self, address: int, register: int, data: bytearray) -> None:
        time.sleep_us(_I2C_US)
        for body_axis in range(3):
            axis, sign = self._axes[body_axis]
            word = max(-2048, min(2047, sign * self._feed.header[link.ACCELERATION + body_axis] * 128 // 125)) << 4
            data[2 * axis], data[2 * axis + 1] = word >> 8 & 255, word & 255

    def snapshot(self, blocking: bool) -> "Platform | None":
        return self if self._feed.take_frame() else None

    def bytearray(self) -> "Any":
        return self._feed.pixels

    def isconnected(self) -> bool:
        return True

    def ipconfig(self, name: str) -> tuple[str, int]:
        return _SENDER
