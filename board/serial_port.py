"""MicroPython's USB serial port, used so that it never blocks.

A write waits for half a second if its data does not fit and the PC has stopped reading. A poll promises room for
only one byte.
"""

import select
import sys

from pitchdog.core.native import TYPE_CHECKING, const, micropython
from pitchdog.core.ticks import ticks_diff

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_CTRL_C = const(3)
_PATIENCE_US = const(400)
_AWAITED_PIECE = const(256)  # half of the USB buffer


class SerialPort:
    def __init__(self, now_us: "Callable[[], int]") -> None:
        self._now_us = now_us
        self._input: Any = sys.stdin.buffer
        self._output: Any = sys.stdout.buffer
        self._readable = select.poll()
        self._readable.register(self._input, select.POLLIN)
        self._writable = select.poll()
        self._writable.register(self._output, select.POLLOUT)
        self._byte = bytearray(1)

    @micropython.native
    def read(self, buffer: memoryview) -> int:
        poll, read, byte = self._readable.ipoll, self._input.readinto, self._byte
        count, size = 0, len(buffer)
        while count < size:
            for _ in poll(0):
                break
            else:
                break
            if not read(byte):
                break
            if byte[0] == _CTRL_C:
                raise KeyboardInterrupt  # USB raises it by itself; a pipe does not
            buffer[count] = byte[0]
            count += 1
        return count

    @micropython.native
    def write(self, data: memoryview, is_awaited: bool) -> int:
        poll, write, now_us = self._writable.ipoll, self._output.write, self._now_us
        start, count, size = now_us(), 0, len(data)
        while count < size and (count & 15 or ticks_diff(now_us(), start) < _PATIENCE_US):
            for _ in poll(0):
                break
            else:
                break
            piece = min(_AWAITED_PIECE, size - count) if is_awaited else 1
            write(data, count, piece)
            count += piece
        return count
