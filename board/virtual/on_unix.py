"""The virtual board on MicroPython's unix port: the real drivers find modelled devices, in real time.

It is run in the board's folder. To be reset or switched off, it names that on standard error and waits.
"""

import gc
import json
import select
import sys
import time

from board.models.rig import Rig
from board.qemu_m7.memory import ROM_BYTES
from board.virtual.flash_chip import Power
from board.virtual.prompt import Prompt
from board.virtual.start_up import Overlay, run_main, start_up
from pitchdog.core.native import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import Any


class HostFile:
    def __init__(self, name: str) -> None:
        self._file: Any = open(name, "r+b")  # noqa: SIM115 - for as long as the power is on

    def read(self, position: int, buffer: "Any") -> None:
        self._file.seek(position)
        self._file.readinto(buffer)

    def write(self, position: int, data: bytes) -> None:
        self._file.seek(position)
        self._file.write(data)


_host = select.poll()
_host.register(sys.stdin, select.POLLHUP)


def sleep_us(duration: int) -> None:
    """A board whose host has been killed must not run on."""
    for _, events in _host.ipoll(0):
        if events & select.POLLHUP:
            sys.exit()
    time.sleep_us(duration)


def rom_memory() -> bytearray:
    """At the top of the heap, where no search for free blocks has to pass over it."""
    spacer = [bytearray(gc.mem_free() - ROM_BYTES - 1_000_000)]
    memory = bytearray(ROM_BYTES)
    spacer.clear()
    gc.collect()
    return memory


def main(options: "dict[str, Any]") -> None:
    def stop(event: str, watchdog_ms: int = 0) -> None:
        sys.stderr.write(f"event: {event} {watchdog_ms} {power.operations}")
        while True:
            sleep_us(100_000)

    power = Power(options["cut"], lambda: stop("off"))
    rig = Rig(options["hardware"], Overlay(time, sleep_us=sleep_us))
    rig.button_down = options["button"]
    rig.on_reset = lambda: stop("watchdog" if rig.time.watchdog_has_fired else "reset")
    rig.install()
    if options["watchdog_ms"]:  # it outlives a soft reset
        rig.machine.WDT(timeout=options["watchdog_ms"])
    modules: Any = sys.modules
    modules["virtual_rig"] = rig
    modules["time"] = Overlay(time, sleep_us=rig.time.sleep_us, sleep_ms=rig.time.sleep_ms)
    files = HostFile("fat.bin"), HostFile("rom.bin")
    start_up(options, files, rom_memory(), rig.machine, power)
    names = {"__name__": "__main__"}
    prompt = Prompt(names, rig.time.catch_up)
    if options["soft_reset"] is None:
        prompt.run(lambda: run_main(names))
    is_raw = prompt.serve(options["soft_reset"] == "raw")
    sys.stdout.write("MPY: soft reboot\r\n")
    stop("raw" if is_raw else "friendly", rig.time.watchdog_us // 1000)


if __name__ == "__main__":
    with open("options.json") as given:
        main(json.load(given))
