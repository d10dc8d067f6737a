"""Reads commands and answers them, one small step in each tick.

A reply ends with the line `ok` or `error: cause`. Lines that begin with `# ` are the log, and may come at any time.
"""

from pitchdog.console.commands import find_command
from pitchdog.console.control import RemoteControl
from pitchdog.console.link import LONGEST_LINE, shared_link
from pitchdog.core.errors import InputError, describe
from pitchdog.core.module import Module, Resources
from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.core.ticks import TICK_MS

if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    # What a command yields: a line of its reply, or None to wait for the next tick.
    Reply = Iterator[str | None]

_ALERT_RUNS = const(32)
_LOG_LINES = const(24)
_LONGEST_LOG_LINE = const(160)


class Console(Module):
    """It stands for a person, so unlike other modules it may look at any record, through the wiring."""

    period_ms = 4 * TICK_MS  # while nobody talks to it
    priority = 3  # before vision, which would otherwise leave it no room
    budget_us = 1700

    def __init__(self, resources: Resources) -> None:
        super().__init__(resources)
        self.board = resources.board
        self.wiring = resources.wiring
        self.records = resources.wiring.records
        self.link = shared_link(resources)
        self.control = RemoteControl(resources)
        self.log: list[str] = []
        self.unsaved: dict[str, Any] = {}  # settings that `set` has changed
        self.board.on_log = self._keep

    def start(self) -> None:
        self._reply: Any = None
        self._next: str | None = None
        self._may_read = False
        self._alert_runs = 0

    def update(self) -> None:
        self._set_pace()
        if self.control.is_busy:
            self.control.advance()
        # Reading takes turns with answering, so that listeners get their lines during a long reply.
        self._may_read = not self._may_read or (self._reply is None and not self.link.waiting_bytes)
        if self._may_read and self._next is None:
            self._read()
        elif self.link.waiting_bytes:
            if not self.link.flush() and self._reply is not None:
                # Input must go on being read, or a full buffer would hold back Ctrl-C.
                self._reply.close()
                self._reply = None
        elif self._reply is not None:
            self._answer(self._reply)
        elif self._next is not None:
            self._reply, self._next = self.run(self._next), None

    def _set_pace(self) -> None:
        is_active = self.link.has_heard or self.link.waiting_bytes or self._reply or self.control.is_busy
        self.link.has_heard = False
        self._alert_runs = _ALERT_RUNS if is_active else max(0, self._alert_runs - 1)
        if task := self.wiring.task("console"):
            task.period_us = 1000 * (TICK_MS if self._alert_runs else self.period_ms)

    def _read(self) -> None:
        line = self.link.receive()
        if not line:
            return
        try:
            text = line.decode().strip()
        except UnicodeError:
            text = "?"
        word, _, rest = text.partition(" ")
        if len(line) > LONGEST_LINE:
            self._next = "?" * len(line)
        elif word in self.link.listeners:
            self.link.listeners[word](rest)
        elif text:
            self._next = text

    def run(self, line: str) -> "Reply":
        if len(line) > LONGEST_LINE:
            raise InputError(f"a line may have {LONGEST_LINE} characters")
        word, _, rest = line.partition(" ")
        _, usage, _, command = find_command(word)
        rest = rest.strip()
        # The usage says how many words there must be; `...` allows any more. Bytes cost a tenth of what strings do.
        yield None
        given, wanted = len(rest.encode().split(None, 20)), usage.encode().split()
        if given < len([part for part in wanted if not part.startswith(b"[")]) or (
            given > len(wanted) and "..." not in usage
        ):
            raise InputError(f"usage: {word} {usage}".strip())
        yield None
        yield from command(self, rest) or ()

    def _answer(self, reply: "Reply") -> None:
        try:
            for line in reply:
                if line is not None:
                    self.link.send(line)
                return
            ending = "ok"
        except InputError as error:
            ending = f"error: {error}"
        except Exception as error:
            ending = "error: " + describe(error)
        self._reply = None
        self.link.send(ending)

    def _keep(self, text: str) -> None:
        line = f"{self.records['body'].time_ms // 1000} s: " + text[:_LONGEST_LOG_LINE].replace("\n", " ")
        self.log.append(line)
        if len(self.log) > _LOG_LINES:
            self.log.pop(0)
        self.link.offer("# " + line)
