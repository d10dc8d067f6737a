"""Collects garbage when the scheduler has room for it, so that no allocation ever has to."""

import sys

from pitchdog.core import heap
from pitchdog.core.joints import joint_array
from pitchdog.core.module import Module, Resources
from pitchdog.core.native import TYPE_CHECKING, const, micropython
from pitchdog.core.ticks import TICK_US, ticks_diff

if TYPE_CHECKING:
    from typing import Any

    from pitchdog.core.scheduler import Task

_MOST_AHEAD = const(8)  # joint frames; making more would not fit in one tick
_GROWTH_US = const(6000)  # by which a collection may be longer than the last; the console's `frame` adds 3000
_BYTES_PER_US = const(32)  # for the first
_CATCHING_UP_US = const(1300)  # the real-time work that must follow it
_EARLY_US = const(1000)  # the timer fires each millisecond, and the last call before a tick waits for it


class Collector(Module):
    """A collection cannot be sliced, and is longer than what a tick leaves.

    It starts right after a tick's real-time work, which has made the next joint frame. If it will last longer than
    that frame, motion makes more in advance. A hard timer, the only thing that can interrupt it, sends each on time.
    """

    period_ms = 256  # the cost grows with the garbage, so it cannot be rare
    priority = 1
    bridged_us = (_MOST_AHEAD + 1) * TICK_US
    budget_us = bridged_us + 5000

    def __init__(self, resources: Resources) -> None:
        super().__init__(resources)
        self._board = resources.board
        self._wiring = resources.wiring
        self._scheduler = resources.wiring.scheduler
        self._angles = resources.wiring.records["joint_frame"].angles
        self._frames = [joint_array() for _ in range(_MOST_AHEAD + 1)]
        self._made = self._sent = 0
        self._send: Any = None
        self._on_alarm, self._on_tick = self._open_tick, self._send_next
        self._interruption: BaseException | None = None
        self.collections = self.bridged_ticks = self.last_us = self.longest_us = self.most_ahead = 0

    # Native, so that it has no frame on the heap; see `heap.plug_holes`.
    @micropython.native
    def update(self) -> None:
        if sys.implementation.name != "micropython":
            return
        board, opener = self._board, self._scheduler.tasks[0]
        if opener.is_interrupt_safe:
            self._make_frames(opener)
            board.set_alarm(1, self._on_alarm)
        start = board.now_us()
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

    def _make_frames(self, opener: "Task") -> None:
        motion = self._wiring.task("motion")
        covered_us = ticks_diff(opener.due, self._board.now_us()) + TICK_US - _CATCHING_UP_US
        expected_us = _GROWTH_US + (self.last_us if self.collections else heap.live_bytes // _BYTES_PER_US)
        if motion is None or expected_us <= covered_us:
            return
        ahead = min(_MOST_AHEAD, (expected_us - covered_us) // (TICK_US - motion.budget_us) + 1)
        self._frames[0][:] = self._angles
        made = 1
        while made <= ahead and ticks_diff(opener.due, self._board.now_us()) > motion.budget_us:
            self._scheduler.run_early(motion)
            self._frames[made][:] = self._angles
            made += 1
        self._made, self._sent = made, 0
        self.most_ahead = max(self.most_ahead, made - 1)
        if opener.work is not self._on_tick:
            self._send, opener.work = opener.work, self._on_tick

    @micropython.native
    def _send_next(self) -> None:
        """Takes the opener's place. Motion is not due until the last of the frames is back in the record."""
        if self._sent < self._made:
            angles, frame = self._angles, self._frames[self._sent]
            for joint in range(len(frame)):
                angles[joint] = frame[joint]
            self._sent += 1
        self._send()

    @micropython.native
    def _open_tick(self, timer: "Any") -> None:
        try:
            opener = self._scheduler.tasks[0]
            if ticks_diff(opener.due, self._board.now_us()) <= _EARLY_US:
                self._scheduler.run_when_due(opener)
                self.bridged_ticks += 1
        except BaseException as error:
            # A Ctrl-C that came during the collection is raised in here, where it would be lost.
            self._interruption = error
