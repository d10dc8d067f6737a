"""Two ways to the servos' wire: through the stopped board, or through a USB adapter."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import serial

from pitchdog.core.errors import InputError
from pitchdog_host.errors import ToolFailure

Run = Callable[[str], str]  # runs code at the board's prompt, and returns what it prints
Link = Callable[[int, bytes, int], bytes]  # at this baud, sends these bytes, and listens for this many milliseconds

# The UART is closed each time: left open, it would write to freed memory after a soft reset.
_RELAY = """
import binascii, machine, time
def relay(baud, packet, wait_ms):
    uart = machine.UART({uart}, baud, rxbuf=1024)
    try:
        uart.write(packet)
        time.sleep_ms(wait_ms)
        print(binascii.hexlify(uart.read(uart.any()) or b"").decode())
    finally:
        uart.deinit()
"""
_USB_DELAY_MS = 20  # an FTDI adapter holds bytes back for up to 16


def link_through_board(run: Run, uart: int) -> Link:
    run(_RELAY.format(uart=uart))
    return lambda baud, packet, wait_ms: bytes.fromhex(run(f"relay({baud}, {packet!r}, {wait_ms})"))


@contextmanager
def link_through_adapter(name: str) -> Iterator[Link]:
    try:
        port = serial.Serial(name, timeout=0, exclusive=True)
    except serial.SerialException as error:
        raise InputError(f"--adapter {name}: cannot be opened: {error}") from None

    def exchange(baud: int, packet: bytes, wait_ms: int) -> bytes:
        try:
            port.baudrate = baud
        except (ValueError, serial.SerialException):
            return b""  # nobody can be heard at a rate that this adapter lacks
        try:
            port.read(port.in_waiting)
            port.write(packet)
            time.sleep((wait_ms + _USB_DELAY_MS) / 1000)
            return port.read(port.in_waiting)
        except OSError as error:
            raise ToolFailure(f"{name}: the adapter has stopped working: {error}") from None

    with port:
        yield exchange
