"""The board's prompts, for the unix port, whose own needs a terminal and lets no timer run while it waits."""

import select
import sys

from pitchdog.core.native import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_RAW_BANNER = b"raw REPL; CTRL-B to exit\r\n>"
_WINDOW = 16384


class Prompt:
    def __init__(self, names: "dict[str, Any]", on_idle: "Callable[[], None]") -> None:
        self._names = names
        self._on_idle = on_idle
        self._write: Any = sys.stdout.buffer.write
        self._input: Any = sys.stdin.buffer
        self._byte = bytearray(1)
        self._port = select.poll()
        self._port.register(sys.stdin, select.POLLIN)

    def serve(self, is_raw: bool) -> bool:
        """Until Ctrl-D asks for a soft reset. Returns whether the prompt was then the raw one."""
        self._write(_RAW_BANNER if is_raw else b"MicroPython on Pitchdog's virtual board\r\n>>> ")
        line = bytearray()
        while True:
            byte = self._read()
            if byte == 1 and is_raw and line == b"\x05A":
                self._paste()
            elif byte in (1, 2):
                is_raw = byte == 1
                self._write(b"\r\n" + (_RAW_BANNER if is_raw else b">>> "))
            elif byte == 3:
                self._write(b"" if is_raw else b"\r\n>>> ")
            elif byte == 4 and not line:
                self._write(b"OK\r\n" if is_raw else b"\r\n")
                return is_raw
            elif byte == 4 and is_raw:
                self._write(b"OK")
                self._run_raw(line)
            elif byte in (10, 13) and not is_raw:
                self._write(b"\r\n")
                self.run(lambda: exec(compile(line.decode(), "<stdin>", "single"), self._names))  # noqa: B023
                self._write(b">>> ")
            else:
                line.append(byte)
                if not is_raw:
                    self._write(bytes([byte]))
                continue
            line = bytearray()

    def run(self, work: "Callable[[], None]", between: bytes = b"") -> None:
        try:
            work()
        except SystemExit:
            pass
        except BaseException as error:
            self._write(between)
            sys.print_exception(error)
            return
        self._write(between)

    def _run_raw(self, source: bytearray) -> None:
        self.run(lambda: exec(source.decode(), self._names), b"\x04")
        self._write(b"\x04>")

    def _paste(self) -> None:
        self._write(b"R\x01" + _WINDOW.to_bytes(2, "little"))
        source, window, count = bytearray(), bytearray(_WINDOW), 0
        while (byte := self._read()) not in (3, 4):
            window[count] = byte
            count = (count + 1) % _WINDOW
            if not count:
                source += window
                self._write(b"\x01")
        source += window[:count]
        self._write(b"\x04")
        self._run_raw(source if byte == 4 else bytearray(b"raise KeyboardInterrupt"))

    def _read(self) -> int:
        while True:
            try:
                for _ in self._port.ipoll(20):
                    if not self._input.readinto(self._byte):
                        sys.exit()  # the host has gone
                    return self._byte[0]
                self._on_idle()
            except KeyboardInterrupt:
                return 3
