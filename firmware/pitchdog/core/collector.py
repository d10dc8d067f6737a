"""Collects garbage when the scheduler has room for it, so that no allocation ever has to."""

import sys

from pitchdog.core import heap
from pitchdog.core.module import Module, Resources
from pitchdog.core.native import TYPE_CHECKING, micropython
from pitchdog.core.ticks import TICK_US, ticks_diff

if TYPE_CHECKING:
    from typing import Any


class Collector(Module):
    """A collection cannot be sliced, and may be longer than what a tick leaves.

    It starts right after a tick's real-time work, which has made the next joint frame. A hard timer, the only thing
    that can interrupt a collection, sends that frame on time. The rest of that tick follows the collection.
    """

    period_ms = 256  # the cost grows with the garbage, so it cannot be rare
    priority = 1
    budget_us = 13_000
    bridged_us = TICK_US

    def __init__(self, resources: Resources) -> None:
        super().__init__(resources)
        self._board = resources.board
        self._scheduler = resources.wiring.scheduler
        self._on_alarm = self._open_tick
        self._interruption: BaseException | None = None
        self.collections = self.bridged_ticks = self.last_us = self.longest_us = 0

    # Native, so that it has no frame on the heap; see `heap.plug_holes`.
    @micropython.native
    def update(self) -> None:
        if sys.implementation.name != "micropython":
            return
        board, opener = self._board, self._scheduler.tasks[0]
        start = board.now_us()
        if opener.is_interrupt_safe:
            # The timer counts whole milliseconds. It fires at most half of one late, and an early call waits.
            board.set_alarm(max(1, (ticks_diff(opener.due, start) + 500) // 1000), self._on_alarm)
        try:
            heap.collect()
        finally:
            board.cancel_alarm()
        self.collections += 1
        self.last_us = ticks_diff(board.now_us(), start)
        self.longest_us = max(self.longest_us, self.last_us)
        interruption, self._interruption = self._interruption, None
        if interruption is not None:
            raise interruption

    @micropython.native
    def _open_tick(self, timer: "Any") -> None:
        try:
            self._scheduler.run_when_due(self._scheduler.tasks[0])
            self.bridged_ticks += 1
        except BaseException as error:
            # A Ctrl-C that came during the collection is raised in here, where it would be lost.
            self._interruption = error
