"""Decides whether the robot is fit to play, and says why if it is not. docs/faults.md has the cases."""

from binascii import crc32

from pitchdog.core.module import Module, Resources
from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.core.records import CAMERA_FAULT, JOB_FAULT, TABLE_FAULT, Condition, Percepts

if TYPE_CHECKING:
    from collections.abc import Iterator

_PERIOD_MS = const(96)
_PATIENCE_RUNS = const(10)  # about a second
_SLICE_BYTES = const(16384)
# Without any other job, the robot still plays.
_VITAL_JOBS = ("servos", "sensors", "motion", "vision", "locator", "ball", "referee", "roles", "behavior")


class TableCheck:
    """Goes round and round the tables, which were whole at boot, and notices one that has changed since."""

    def __init__(self, tables: dict[str, memoryview]) -> None:
        self._tables = tables
        self._kinds = sorted(tables)
        self._checksums = [crc32(tables[kind]) for kind in self._kinds]
        self._number = self._at = self._checksum = 0
        self.damaged = ""  # the kind of table. Only a new boot clears it

    def advance(self) -> None:
        table = self._tables[self._kinds[self._number]]
        self._checksum = crc32(table[self._at : self._at + _SLICE_BYTES], self._checksum)
        self._at += _SLICE_BYTES
        if self._at >= len(table):
            if self._checksum != self._checksums[self._number]:
                self.damaged = self._kinds[self._number]
            self._number = (self._number + 1) % len(self._kinds)
            self._at = self._checksum = 0


class Supervisor(Module):
    """Its subject is the firmware itself, so it looks at the tasks through the wiring.

    It counts its own runs, because the body's time stands still if it is the sensors that fail.
    """

    reads = ("percepts",)
    writes = ("condition",)
    period_ms = _PERIOD_MS
    priority = 5  # after vision, from which checking the tables would take frames
    budget_us = 900

    percepts: Percepts
    condition: Condition

    def __init__(self, resources: Resources) -> None:
        super().__init__(resources)
        self._tables = TableCheck(resources.tables)
        self._failures = [0] * len(_VITAL_JOBS)
        self._strikes = bytearray(len(_VITAL_JOBS))
        self._failing: dict[str, str] = {}  # the reason, by job
        self._frame_number = self._runs_without_frame = 0

    def stop(self) -> None:
        self._declare(0, "", True)

    def update(self) -> "Iterator[None]":
        board = self.resources.board
        self._watch_jobs()
        camera = self._camera_fault()
        if self._tables.damaged:
            self._declare(TABLE_FAULT, f"the {self._tables.damaged} table has been damaged; flash the robot again")
        elif self._failing:
            self._declare(JOB_FAULT, self._failing[min(self._failing)])
        elif not board.can_move and (reason := board.stop_reason()):
            self._declare(0, reason)
        elif camera:
            self._declare(CAMERA_FAULT, camera)
        else:
            self._declare(0, "", board.can_move)
        yield
        self._tables.advance()

    def _watch_jobs(self) -> None:
        """A job is failing once it has raised again and again for a second, and until it has not for a second."""
        wiring, strikes = self.resources.wiring, self._strikes
        for number in range(len(_VITAL_JOBS)):
            job = _VITAL_JOBS[number]
            task = wiring.task(job)
            failures = 0 if task is None else task.failures
            if task is not None and failures > self._failures[number]:
                strikes[number] = min(strikes[number] + 2, 2 * _PATIENCE_RUNS)
                if strikes[number] == 2 * _PATIENCE_RUNS and job not in self._failing:
                    self._failing[job] = f"the job {job} keeps failing: {task.last_error}"
            elif strikes[number]:
                strikes[number] -= 1
                if strikes[number] <= _PATIENCE_RUNS:
                    self._failing.pop(job, None)
            self._failures[number] = failures

    def _camera_fault(self) -> str:
        """There is none if somebody has switched vision off."""
        is_off = self.resources.wiring.task("vision") is None
        if is_off or self.percepts.frame_number != self._frame_number:
            self._frame_number, self._runs_without_frame = self.percepts.frame_number, 0
        elif self._runs_without_frame > _PATIENCE_RUNS:  # later than a failing job, which would be the real cause
            return "the camera gives no frames"
        else:
            self._runs_without_frame += 1
        return "" if is_off else self.percepts.camera_fault

    def _declare(self, fault: int, reason: str, can_play: bool = False) -> None:
        condition = self.condition
        # The board logs its own stops.
        if reason != condition.reason and (fault or (condition.fault and not reason)):
            self.resources.board.log("out of play: " + reason if fault else "back in play")
        condition.can_play, condition.fault, condition.reason = can_play, fault, reason
