"""What the OpenMV's firmware does at power-on, on either kind of virtual board."""

import os
import sys

import vfs

from board.virtual.flash_chip import FAT_BYTES, MappedFile, Partition, Power, rom_device
from pitchdog.core.native import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import Any

_FACTORY_PROGRAM = "import time\nwhile True:\n    time.sleep_ms(100)\n"


class Overlay:
    """A built-in module with some names added or replaced."""

    def __init__(self, module: "Any", **names: "Any") -> None:
        self._module = module
        for name, value in names.items():
            setattr(self, name, value)

    def __getattr__(self, name: str) -> "Any":
        return getattr(self._module, name)


def start_up(options: "dict[str, Any]", files: "Any", memory: "Any", machine: "Any", power: Power) -> None:
    """`files` back the FAT and the ROM partition, and `memory` is where the latter is mapped."""
    modules: Any = sys.modules
    if options["has_rom"]:
        device = rom_device(Partition(MappedFile(files[1], memory), len(memory), power), memory)
        modules["vfs"] = Overlay(vfs, rom_ioctl=lambda operation, number=0: device if operation == 2 else 1)
    identity, cause = bytes.fromhex(options["id"]), 3 if options["was_watchdog"] else 1
    modules["machine"] = Overlay(machine, unique_id=lambda: identity, reset_cause=lambda: cause, WDT_RESET=3)
    volume = Partition(files[0], FAT_BYTES, power)
    modules["mimxrt"] = Overlay(None, Flash=lambda: volume)
    _mount(volume)
    # An image brings packages of these names.
    for name in list(modules):
        if name.split(".")[0] in ("board", "pitchdog"):
            del modules[name]
    sys.path[:] = ["", "/flash"]


def run_main(names: "dict[str, Any]") -> None:
    if "main.py" in os.listdir("/flash"):
        with open("/flash/main.py") as file:
            program = file.read()
        exec(program, names)


def _mount(partition: "Any") -> None:
    """As on the board, a file system that cannot be mounted is made anew."""
    try:
        vfs.mount(vfs.VfsFat(partition), "/flash")
    except OSError:
        vfs.VfsFat.mkfs(partition)
        vfs.mount(vfs.VfsFat(partition), "/flash")
        with open("/flash/main.py", "w") as file:
            file.write(_FACTORY_PROGRAM)
    os.chdir("/flash")
