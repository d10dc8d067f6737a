"""The RT1062's `machine` module, after MicroPython's mimxrt port and OpenMV's quick reference."""

from board.models.clock import Timer, Watchdog
from pitchdog.core.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from typing import Any

    from board.models.rig import Rig

_EIO = const(5)
_UART_CLOCK_HZ = const(40_000_000)
_ACCELEROMETER = const(0x15)


class Maker:
    """Stands in for a class whose objects belong to one rig."""

    def __init__(self, make: "Any", owner: "Any", **constants: int) -> None:
        self._make, self._owner = make, owner
        for name, value in constants.items():
            setattr(self, name, value)

    def __call__(self, *arguments: "Any", **keywords: "Any") -> "Any":
        return self._make(self._owner, *arguments, **keywords)


class Uart:
    """Whatever would make the real one wait makes this one sleep, and counts in the rig's `blocked_us`."""

    def __init__(self, rig: "Rig", number: int, baudrate: int = 115200, rxbuf: int = 256, txbuf: int = 256) -> None:
        if number != 1:
            raise ValueError(f"UART({number}) doesn't exist")
        self._rig = rig
        self._baud = _UART_CLOCK_HZ // round(_UART_CLOCK_HZ / baudrate)
        self._receive_bytes, self._send_bytes = max(rxbuf, 32), max(txbuf, 32)
        self._received = b""
        self._sent_at = 0
        rig.wire.arrived(rig.time.now())
        rig.uart = self

    def deinit(self) -> None:
        self._rig.cut_short += self._rig.time.now() < self._sent_at
        self._rig.uart = None

    def any(self) -> int:
        if self._rig.uart is not self:
            raise OSError(_EIO)
        # A full ring buffer loses its oldest bytes.
        self._received = (self._received + self._rig.wire.arrived(self._rig.time.now()))[1 - self._receive_bytes :]
        return len(self._received)

    def read(self, size: int = 32767) -> bytes | None:
        waiting = -1
        while waiting < self.any() < size:
            waiting = len(self._received)
            self._rig.block(1000)
        data, self._received = self._received[:size], self._received[size:]
        return data or None

    def readinto(self, buffer: "Any", size: int = 32767) -> int | None:
        data = self.read(min(size, len(buffer)))
        if data is None:
            return None
        buffer[: len(data)] = data
        return len(data)

    def write(self, buffer: "Any", size: int = 32767) -> int:
        rig, data = self._rig, bytes(buffer[:size])
        self.any()
        rig.block(self._sent_at - rig.time.now())
        rig.wire.transmit(data, self._baud, rig.time.now())
        self._sent_at = rig.time.now() + rig.wire.duration(len(data))
        rig.block(rig.wire.duration(len(data) - self._send_bytes))
        return len(data)


class I2c:
    def __init__(self, rig: "Rig", number: int, freq: int = 400_000) -> None:
        self._rig = rig
        self._number = number

    def readfrom_mem(self, address: int, register: int, size: int) -> bytes:
        rig = self._rig
        if self._number != 2 or address != _ACCELEROMETER or rig.acceleration is None:
            raise OSError(_EIO)
        registers = bytearray(16)
        for axis, thousandths in enumerate(rig.acceleration):
            word = max(-2048, min(2047, round(thousandths * 1.024))) << 4 & 0xFFFF
            registers[3 + 2 * axis], registers[4 + 2 * axis] = word >> 8, word & 255
        return bytes(registers[register : register + size])

    def readfrom_mem_into(self, address: int, register: int, buffer: "Any") -> None:
        buffer[:] = self.readfrom_mem(address, register, len(buffer))


class Adc:
    def __init__(self, rig: "Rig", pin: str) -> None:
        if pin != "P6":
            raise ValueError("Pin doesn't have ADC capabilities")
        self._rig = rig

    def read_u16(self) -> int:
        """From 12 bits."""
        return min(4095, round(self._rig.battery_mv * self._rig.divider / 3300 * 4095)) * 65535 // 4095


class Led:
    def __init__(self, rig: "Rig", name: str) -> None:
        if name not in rig.leds:
            raise ValueError(f"LED({name}) doesn't exist")
        self._leds, self._name = rig.leds, name

    def on(self) -> None:
        self._leds[self._name] = True

    def off(self) -> None:
        self._leds[self._name] = False

    def toggle(self) -> None:
        self._leds[self._name] = not self._leds[self._name]


class Pin:
    def __init__(self, rig: "Rig", name: str, mode: int = 0, pull: int | None = None) -> None:
        if name != "SW" and name not in [f"P{number}" for number in range(15)]:
            raise ValueError(f"Pin({name}) doesn't exist")
        self._rig, self._name = rig, name

    def value(self) -> int:
        return int(not (self._name == "SW" and self._rig.button_down))


def _watchdog(rig: "Rig", number: int = 0, timeout: int = 5000) -> Watchdog:
    return Watchdog(rig.time, timeout)


class Machine:
    def __init__(self, rig: "Rig") -> None:
        self.UART = Maker(Uart, rig)
        self.I2C = Maker(I2c, rig)
        self.ADC = Maker(Adc, rig)
        self.LED = Maker(Led, rig)
        self.Pin = Maker(Pin, rig, IN=0, OUT=1, PULL_UP=2)
        self.WDT = Maker(_watchdog, rig)
        self.Timer = Maker(Timer, rig.time, ONE_SHOT=Timer.ONE_SHOT, PERIODIC=Timer.PERIODIC)
        self._clock = rig.time

    def reset(self) -> None:
        if self._clock.on_reset is None:
            raise SystemExit
        self._clock.on_reset()
