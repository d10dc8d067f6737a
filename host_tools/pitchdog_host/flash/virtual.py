"""Boards without hardware. Each keeps its flash memory in a folder, and offers its serial port as a pty."""

import fcntl
import json
import os
import secrets
import select
import signal
import struct
import subprocess
import sys
import termios
import threading
import time
import tty
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from board.qemu_m7 import memory
from board.virtual.flash_chip import FAT_BYTES
from pitchdog.core.errors import InputError
from pitchdog_host.bench.emulator import emulator_command
from pitchdog_host.bench.toolchain import current_interpreter
from pitchdog_host.files import write_atomically
from pitchdog_host.formats.hardware import read_hardware
from pitchdog_host.image.rom import pack_rom
from pitchdog_host.installation import BOARD, FIRMWARE, SHIPPED
from pitchdog_host.sim.runtime import Runtime, interpreter
from pitchdog_host.workspace import Workspace

_UNREAD_S = 0.5  # after which MicroPython drops output, too
_DEAF_S = 2.0


class VirtualBoard:
    """MicroPython's unix port, with the real drivers on modelled devices. A context manager: it is on inside.

    `cut` makes the power fail: {"operations": N, "share": S} lets N erases and writes finish, and that share of
    the next.
    """

    def __init__(
        self, folder: Path, has_rom: bool = True, button: bool = False, cut: dict[str, float] | None = None
    ) -> None:
        self.folder = folder.resolve()
        self.port = str(self.folder / "port")
        self.events: list[str] = []  # each reset, and the end of the power
        self._options: dict[str, Any] = {"has_rom": has_rom, "button": button, "cut": cut, "watchdog_ms": 0}
        self._options["hardware"] = read_hardware(Workspace()).model_dump()
        self._is_leaving = False
        self._is_off = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self) -> Self:
        self._lock = self._lock_folder()
        for name, size in (("fat.bin", FAT_BYTES), ("rom.bin", memory.ROM_BYTES)):
            if not (self.folder / name).exists():
                write_atomically(self.folder / name, b"\xff" * size)
            if (self.folder / name).stat().st_size != size:
                raise InputError(f"{self.folder / name}: damaged: it must have {size} bytes")
        if not (self.folder / "id").exists():
            write_atomically(self.folder / "id", secrets.token_bytes(8))
        self._options["id"] = (self.folder / "id").read_bytes().hex()
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        Path(self.port).unlink(missing_ok=True)
        Path(self.port).symlink_to(os.ttyname(self._slave))
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._is_leaving = True
        self._thread.join()
        os.close(self._lock)

    def wait(self, timeout_s: float | None = None) -> bool:
        """Until the board is off. Returns whether it is."""
        return self._is_off.wait(timeout_s)

    def _lock_folder(self) -> int:
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            descriptor = os.open(self.folder, os.O_RDONLY | os.O_DIRECTORY)
        except OSError as error:
            raise InputError(f"{self.folder}: cannot be used: {error.strerror}") from None
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            os.close(descriptor)
            raise InputError(f"{self.folder}: a virtual board is running here already") from None
        return descriptor

    def _command(self) -> list[str]:
        (self.folder / "options.json").write_text(json.dumps(self._options))
        script = BOARD / "virtual" / "on_unix.py"
        return [*interpreter(Runtime.MICROPYTHON), "-X", "heapsize=24M", str(script)]

    def _run(self) -> None:
        event = ""
        environment = os.environ | {"MICROPYPATH": f"{SHIPPED}:{FIRMWARE}"}
        try:
            while not self._is_leaving and event not in ("off", "ended"):
                self._options["was_watchdog"] = event == "watchdog"
                self._options["soft_reset"] = event if event in ("raw", "friendly") else None
                pipe = subprocess.PIPE
                with subprocess.Popen(
                    self._command(), 0, None, pipe, pipe, pipe, cwd=self.folder, env=environment, start_new_session=True
                ) as process:
                    try:
                        event, watchdog_ms, operations, *_ = *self._relay(process).split(), "0", "0"
                    finally:
                        process.kill()
                self._options["watchdog_ms"] = int(watchdog_ms)
                if cut := self._options["cut"]:
                    self._options["cut"] = cut | {"operations": cut["operations"] - int(operations)}
                self.events.append(event)
        finally:
            Path(self.port).unlink(missing_ok=True)
            os.close(self._master)
            os.close(self._slave)
            self._is_off.set()

    def _relay(self, process: "subprocess.Popen[bytes]") -> str:
        """Until the board resets or goes off. Returns which."""
        assert process.stdin and process.stdout and process.stderr  # noqa: PT018
        inlet, outlet, events = process.stdin.fileno(), process.stdout.fileno(), process.stderr.fileno()
        os.set_blocking(inlet, False)
        inward, moved, interrupted = b"", time.monotonic(), None
        outward = b""
        while not self._is_leaving:
            sources = [events, *([] if inward else [self._master]), *([] if outward else [outlet])]
            sinks = [*([inlet] if inward else []), *([self._master] if outward else [])]
            readable, writable, _ = select.select(sources, sinks, [], 0.05)
            now = time.monotonic()
            if self._master in readable:
                inward = os.read(self._master, 4096)
                interrupted = interrupted or (now if b"\x03" in inward else None)
            if inlet in writable:
                with suppress(BrokenPipeError, BlockingIOError):
                    inward = inward[os.write(inlet, inward) :]
            if self._master in writable:
                with suppress(BlockingIOError):
                    outward, moved = outward[os.write(self._master, outward) :], now
            if outward and now - moved > _UNREAD_S:
                outward = b""
            if outlet in readable:
                outward, moved = os.read(outlet, 4096), now
            if events in readable and not outward and (event := self._event(os.read(events, 4096))):
                return event
            if interrupted and not inward and self._is_heard(process, now - interrupted):
                interrupted = None
        return "off"

    def _event(self, text: bytes) -> str:
        if text and not text.startswith(b"event: "):
            sys.stderr.write(text.decode(errors="replace"))
            return ""
        return text.decode().removeprefix("event: ").strip() or "ended"

    def _is_heard(self, process: "subprocess.Popen[bytes]", waited_s: float) -> bool:
        """Ctrl-C goes in line, because the unix port's signal can strike in the middle of a collection.

        Only a program that never reads its input gets the signal.
        """
        assert process.stdin
        unread = struct.unpack("i", fcntl.ioctl(process.stdin, termios.FIONREAD, bytes(4)))[0]
        if unread and waited_s > _DEAF_S:
            process.send_signal(signal.SIGINT)
        return not unread or waited_s > _DEAF_S


class EmulatedBoard(VirtualBoard):
    """The emulated Cortex-M7, with MicroPython's own prompt, and the real drivers on the bench's simple devices."""

    def __enter__(self) -> Self:
        self._interpreter = current_interpreter(Workspace())
        return super().__enter__()

    def _command(self) -> list[str]:
        sources = [*(BOARD / "virtual").glob("*.py")]
        sources += [BOARD / "qemu_m7" / name for name in ("memory.py", "machine_thumb.py")]
        files = {path.relative_to(SHIPPED).as_posix(): path.read_bytes() for path in sources}
        files["pitchdog/core/native.py"] = (FIRMWARE / "pitchdog" / "core" / "native.py").read_bytes()
        system = pack_rom(dict(sorted(files.items())))
        (self.folder / "system.bin").write_bytes(system)
        (self.folder / "script.bin").write_text(
            "import sys, uctypes, vfs\n"
            f"vfs.mount(vfs.VfsRom(uctypes.bytearray_at({memory.SYSTEM_ADDRESS}, {len(system)})), '/system')\n"
            "sys.path.append('/system')\n"
            "import board.virtual.on_m7\n"
            f"board.virtual.on_m7.main({json.dumps(self._options | {'hardware': None})!r}, is_soft_reset, globals())\n"
        )
        loads = {"system.bin": memory.SYSTEM_ADDRESS, "script.bin": memory.BOOT_SCRIPT_ADDRESS}
        return emulator_command(self._interpreter, loads, is_real_time=True)

    def _event(self, text: bytes) -> str:
        if b"error" in text.lower():
            sys.stderr.write(text.decode(errors="replace"))
            return "ended"
        return "" if text else "reset"

    def _is_heard(self, process: "subprocess.Popen[bytes]", waited_s: float) -> bool:
        return True  # by an interrupt, as on the board
