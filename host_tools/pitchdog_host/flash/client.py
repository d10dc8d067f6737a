"""The PC's end of the console."""

import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import suppress

import serial

from pitchdog.console.link import LONGEST_LINE
from pitchdog.core.errors import InputError
from pitchdog_host.errors import ToolFailure
from pitchdog_host.flash.ports import open_port

_BOOT_S = 90  # a first boot that hangs is ended by the watchdog after 60 s
_SILENCE_S = 10


class Refused(InputError):
    """The board has answered a command with an error."""


class AtPrompt(ToolFailure):
    """No program is running."""


class ConsoleClient:
    def __init__(self, port: str, on_log: Callable[[str], None] = lambda _: None) -> None:
        self.port = port
        self._on_log = on_log
        self._serial = open_port(port)
        self._received = b""
        self._is_in_step = False

    def __enter__(self) -> "ConsoleClient":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._serial.close()

    def ask(self, command: str) -> list[str]:
        return list(self.replies(command))

    def replies(self, command: str) -> Iterator[str]:
        if any(ord(character) < 32 for character in command) or len(command.encode()) > LONGEST_LINE:
            raise InputError(f"a command is one line of at most {LONGEST_LINE} bytes, with no control characters")
        if not self._is_in_step:
            self.synchronize(_SILENCE_S)
        self._is_in_step = False
        self._send(command)
        while (line := self._line(time.monotonic() + _SILENCE_S)) != "ok":
            if line is None:
                raise ToolFailure(f"{self.port}: the board has stopped answering")
            if line.startswith("error: "):
                self._is_in_step = True
                raise Refused(line.removeprefix("error: "))
            yield line
        self._is_in_step = command.strip() != "reboot"

    def synchronize(self, patience_s: float) -> None:
        """Passes over whatever was left from before. A board that is booting answers once it is up."""
        deadline, wait_s = time.monotonic() + patience_s, 0.7
        while time.monotonic() < deadline:
            greeting = f"echo {secrets.token_hex(4)}"
            self._send("\r" + greeting)
            wait_s = min(1.5 * wait_s, 5)
            retry = time.monotonic() + wait_s
            while (line := self._line(retry)) is not None:
                if line == ">>> " + greeting:
                    raise AtPrompt(f"{self.port}: the board is at MicroPython's prompt; `reboot` starts it again")
                if line == greeting and self._line(deadline) == "ok":
                    self._is_in_step = True
                    return
        raise ToolFailure(f"{self.port}: no console answers; switch the board off and on, or run `pitchdog flash`")

    def pass_on_log(self) -> None:
        """While no command is running."""
        with suppress(OSError):
            if self._serial.in_waiting:
                self._line(time.monotonic() + 0.02)

    def _send(self, line: str) -> None:
        try:
            self._serial.write(line.encode() + b"\r")
        except (OSError, serial.SerialException):
            raise ToolFailure(f"{self.port}: the board has gone") from None

    def _line(self, deadline: float) -> str | None:
        """The next that is not of the log."""
        while True:
            data, found, rest = self._received.partition(b"\n")
            if found:
                self._received = rest
                line = data.decode(errors="replace").rstrip("\r")
                if not line.startswith("# "):
                    return line
                self._on_log(line)
            elif time.monotonic() > deadline:
                return None
            else:
                try:
                    self._received += self._serial.read(self._serial.in_waiting or 1)
                except (OSError, serial.SerialException):
                    raise ToolFailure(f"{self.port}: the board has gone") from None


def reconnect(port: str, on_log: Callable[[str], None] = lambda _: None) -> ConsoleClient:
    """After a reset, in which a USB port vanishes for a while."""
    deadline = time.monotonic() + _BOOT_S
    time.sleep(0.1)  # the reset comes a moment after its answer
    while True:
        client = None
        try:
            client = ConsoleClient(port, on_log)
            client.synchronize(deadline - time.monotonic())
            return client
        except (InputError, ToolFailure) as error:
            if client is not None:
                client.close()
            if isinstance(error, AtPrompt) or time.monotonic() > deadline:
                raise ToolFailure(str(error)) from None
            time.sleep(0.2)


def wait_for_status(port: str) -> dict[str, str]:
    with reconnect(port) as client:
        return {name: value for name, _, value in (line.partition(": ") for line in client.ask("status"))}
