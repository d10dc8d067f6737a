"""Faults that the simulator cannot cause from outside a robot's process. The firmware knows nothing of them."""

from pitchdog.core.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from typing import Any

    from pitchdog.robot import Robot

_LEAK_BYTES = const(32768)  # a tick


class Saboteur:
    def __init__(self, robot: "Robot", tables: dict[str, memoryview]) -> None:
        """`tables` are the mapped files, by name."""
        self._wiring = robot.wiring
        self._tables = tables
        self._work: dict[str, Any] = {}  # of the jobs that are made to raise
        self._leaked: Any = None
        self._leak_bytes = 0

    def obey(self, kind: str, target: str, is_on: bool) -> None:
        if kind == "raise":
            self._break_job(target, is_on)
        elif kind == "memory":
            self._leak_bytes = _LEAK_BYTES
        elif kind == "table":
            table = self._tables["color.table"]
            table[len(table) // 3] ^= 0x10

    def tick(self) -> None:
        """Leaks in ever smaller pieces, so that it is somebody else who finds the heap full."""
        if self._leak_bytes:
            try:
                self._leaked = (self._leaked, bytearray(self._leak_bytes))
            except MemoryError:
                self._leak_bytes = max(self._leak_bytes // 2, 16)

    def _break_job(self, job: str, is_on: bool) -> None:
        task = self._wiring.task(job)
        if task is not None and is_on:
            self._work.setdefault(job, task.work)
            task.work = _fail
        elif task is not None and job in self._work:
            task.work = self._work.pop(job)


def _fail() -> None:
    raise RuntimeError("an injected fault")
