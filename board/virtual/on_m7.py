"""The virtual board on the emulated Cortex-M7, with MicroPython's own prompt. A reset ends the emulator."""

import json

import m7
import machine
import uctypes

from board.qemu_m7 import machine_thumb as host
from board.qemu_m7.memory import ROM_ADDRESS, ROM_BYTES
from board.virtual.flash_chip import Power
from board.virtual.start_up import Overlay, run_main, start_up
from pitchdog.core.native import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import Any


class HostFile:
    def __init__(self, name: str) -> None:
        self._handle = host.open_host_file(name, True)

    def read(self, position: int, buffer: "Any") -> None:
        host.seek_host_file(self._handle, position)
        host.read_host_file(self._handle, buffer, len(buffer))

    def write(self, position: int, data: bytes) -> None:
        host.seek_host_file(self._handle, position)
        host.write_host_file(self._handle, data)


def main(options: str, is_soft_reset: bool, names: "dict[str, Any]") -> None:
    files = HostFile("fat.bin"), HostFile("rom.bin")
    memory = uctypes.bytearray_at(ROM_ADDRESS, ROM_BYTES)
    start_up(json.loads(options), files, memory, Overlay(machine, Timer=m7.Timer), Power(None, machine.reset))
    if not is_soft_reset:
        run_main(names)
