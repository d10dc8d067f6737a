"""A board at MicroPython's raw prompt, through mpremote, with its program stopped and its watchdog fed."""

import io
import json
import os
import struct
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any

from mpremote.transport import TransportError, TransportExecError
from mpremote.transport_serial import SerialTransport

from pitchdog_host.errors import ToolFailure
from pitchdog_host.flash.ports import BAUD, choose_port, open_port

_TRIES = 3
_PATIENCE_S = 5  # a robot takes up to 1.4 s to lie down, and a second Ctrl-C would drop it
_LONGEST_CALL_S = 120
_LINK_ERRORS = (TransportError, OSError, struct.error)

# Once started, the watchdog cannot be stopped, and it outlives a soft reset.
_CALM_WATCHDOG = """
import machine
if hasattr(machine, "WDT"):
    _watchdog = machine.WDT(timeout=128000)
    if hasattr(machine, "Timer"):
        _feeder = machine.Timer(-1, period=200, callback=lambda _: _watchdog.feed())
"""
_OPEN_STORE = """
import json, os, sys
sys.path.insert(0, "/flash/pitchdog.new" if "pitchdog.new" in os.listdir("/flash") else "/flash/pitchdog.boot")
from pitchdog_loader.storage import open_storage
from pitchdog_loader.store import Store
_store = Store(open_storage())
"""


class BoardError(ToolFailure):
    """Code that was sent to the board has raised."""


def _connect(port: str) -> SerialTransport:
    for _ in range(_TRIES):
        with suppress(TransportError):
            # mpremote reads a pty faster if it is given the real name.
            return SerialTransport(os.path.realpath(port) if os.path.islink(port) else port, BAUD, timeout=3)
        open_port(port).close()  # which, unlike mpremote, says why it cannot
    raise ToolFailure(f"{port}: cannot be opened")


class Session:
    def __init__(self, port: str) -> None:
        self.port = port
        self.sent_bytes = 0
        self._has_store = False
        self._transport = _connect(port)

    def stop_program(self) -> None:
        self._interrupt(soft_reset=False)
        self.run(_CALM_WATCHDOG)
        self._interrupt(soft_reset=True)  # so that nothing is left that points into an image
        self.run(_CALM_WATCHDOG)

    def run(self, code: str) -> str:
        """Returns what the code prints."""
        self.sent_bytes += len(code)
        with self._link():
            printed, complaint = self._transport.exec_raw(code, _LONGEST_CALL_S)
        if complaint:
            raise BoardError(f"{self.port}: the board says: {complaint.decode(errors='replace').splitlines()[-1]}")
        return printed.decode(errors="replace")

    def evaluate(self, expression: str) -> Any:
        return json.loads(self.run(f"import json\nprint(json.dumps({expression}))"))

    def copy(self, data: bytes, path: str) -> None:
        self.sent_bytes += len(data)
        with self._link():
            self._transport.fs_writefile(path, data, chunk_size=2048)

    def read(self, section: str) -> dict[str, Any]:
        """Of this robot's store: "settings" or "calibration"."""
        self.open_store()
        return self.evaluate(f"_store.read({section!r})")

    def write(self, section: str, values: dict[str, Any]) -> None:
        self.open_store()
        self.run(f"_store.write({section!r}, json.loads({json.dumps(values, ensure_ascii=False).encode()!r}))")

    def open_store(self) -> None:
        if not self._has_store:
            try:
                self.run(_OPEN_STORE)
            except BoardError:
                raise ToolFailure(f"{self.port}: Pitchdog is not on this board; run `pitchdog flash` first") from None
            self._has_store = True

    def close(self, reset: bool) -> None:
        """Only a hard reset starts main.py."""
        with suppress(*_LINK_ERRORS), redirect_stdout(io.StringIO()):
            if reset:
                self._transport.exec_raw_no_follow("import machine, time\ntime.sleep_ms(20)\nmachine.reset()")
            else:
                self._transport.exit_raw_repl()
        self._transport.serial.close()

    def _interrupt(self, soft_reset: bool) -> None:
        for _ in range(_TRIES):
            with self._link(), suppress(TransportError):
                self._transport.enter_raw_repl(soft_reset, _PATIENCE_S)
                return
        raise ToolFailure(f"{self.port}: no answer to Ctrl-C; hold the button while you switch the board on, and retry")

    @contextmanager
    def _link(self) -> Iterator[None]:
        try:
            with redirect_stdout(io.StringIO()):  # mpremote prints what it did not expect
                yield
        except TransportExecError as error:
            raise BoardError(f"{self.port}: the board says: {error.error_output.splitlines()[-1]}") from None
        except _LINK_ERRORS as error:
            raise ToolFailure(f"{self.port}: the link to the board broke ({error}); run the command again") from None


@contextmanager
def stopped_board(port: str | None, restart: bool = True) -> Iterator[Session]:
    """On leaving, the board is reset, and the robot stands up. Not without `restart`, and never after Ctrl-C."""
    session = Session(choose_port(port))
    reset = False
    try:
        session.stop_program()
        reset = restart
        yield session
    except KeyboardInterrupt:
        reset = False
        raise
    finally:
        session.close(reset)
