"""The job that waits for a watcher, and then gives the session what time the other jobs leave."""

from pitchdog.console.link import shared_link
from pitchdog.core.module import Module, Resources
from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.core.ticks import TICK_US, ticks_diff
from pitchdog.debug.channels import SerialChannel, WifiChannel
from pitchdog.debug.session import Session

if TYPE_CHECKING:
    from collections.abc import Iterator

    from pitchdog.debug.channels import Channel

_STEP_US = const(1000)  # the longest that the session takes between two yields
_SILENCE_US = const(3_000_000)  # without a word from the PC, the session ends and its overrides with it


class DebugLink(Module):
    """Like the console, it stands for a person, and looks at any record through the wiring."""

    period_ms = 192  # while nobody watches
    priority = 7
    budget_us = 2500

    def __init__(self, resources: Resources) -> None:
        super().__init__(resources)
        settings = resources.settings
        self._serial = SerialChannel(resources)
        self._wifi = WifiChannel(resources) if settings["debug_wifi"] and settings["team_key"] else None
        self._lines: list[str] = []
        self._session: Session | None = None
        self._heard_us = 0
        shared_link(resources).listeners["debug"] = self._keep

    def stop(self) -> None:
        session, self._session = self._session, None
        if session is not None:
            self._set_period(1000 * self.period_ms)
            session.close()

    def update(self) -> "Iterator[None] | None":
        if self._wifi is not None and (request := self._wifi.receive()) is not None:
            self._obey(request, self._wifi)
        elif self._lines:
            self._obey(self._lines.pop(0), self._serial)
        if self._session is not None and ticks_diff(self.resources.board.now_us(), self._heard_us) > _SILENCE_US:
            self.stop()
        return None if self._session is None else self._work(self._session)

    def _keep(self, line: str) -> None:
        if len(self._lines) < 4:
            self._lines.append(line)

    def _obey(self, request: str, channel: "Channel") -> None:
        if request == "bye" or (self._session is not None and self._session.channel is not channel):
            self.stop()
        # Only `watch` begins a session, so that a stray line cannot.
        if self._session is None and request.startswith("watch"):
            self._session = Session(self.resources, channel)
            self._set_period(TICK_US)
        if self._session is not None:
            self._heard_us = self.resources.board.now_us()
            self._session.obey(request)

    def _work(self, session: Session) -> "Iterator[None]":
        """Time is scarce, so a slice may start with room for just one step, and looks at the clock after each."""
        now_us, tick = self.resources.board.now_us, self.resources.wiring.scheduler.tasks[0]
        while True:
            yield
            start = now_us()
            last_us = min(self.budget_us, ticks_diff(tick.due, start)) - _STEP_US
            for must_wait in session.work:
                if must_wait:
                    return
                if ticks_diff(now_us(), start) > last_us:
                    break

    def _set_period(self, period_us: int) -> None:
        for task in self.resources.wiring.scheduler.tasks:
            if task.name == "debug":
                task.period_us, task.room_us = period_us, _STEP_US
                task.due = self.resources.wiring.scheduler.tasks[0].due
