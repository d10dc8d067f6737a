"""What a module is, and what it is given."""

from pitchdog.core.native import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

    from board.interface import Board
    from pitchdog.core.wiring import Wiring


class Resources:
    """What does not change during play: the drivers, and the descriptions, tables and motions of the image."""

    wiring: "Wiring"  # for the few modules whose subject is the firmware itself, such as the console

    def __init__(
        self,
        board: "Board",
        robot: "dict[str, Any]",
        field: "dict[str, Any]",
        motions: "dict[str, Any]",
        tables: dict[str, memoryview],
        settings: "dict[str, Any]",
    ) -> None:
        self.board = board
        self.robot = robot
        self.field = field
        self.motions = motions
        self.tables = tables
        self.settings = settings
        self.shared: dict[str, Any] = {}

    def share(self, name: str, make: "Callable[[], Any]") -> "Any":
        """One object for all solutions of a job, which never run together. Every live byte slows the collector."""
        if name not in self.shared:
            self.shared[name] = make()
        return self.shared[name]


class Module:
    """One solution to one job. It talks to other modules only through records.

    Each record that it declares becomes an attribute of that name before `start` is called.
    """

    reads: tuple[str, ...] = ()
    optional_reads: tuple[str, ...] = ()  # records that stay empty if no job writes them
    writes: tuple[str, ...] = ()
    period_ms = 32
    priority = 5
    budget_us = 1000
    bridged_us = 0  # the part of the budget that may lie beyond the start of the next tick
    is_interrupt_safe = False  # `update` never allocates, so the first job may be run from within a collection

    def __init__(self, resources: Resources) -> None:
        """Does the slow and allocating set-up. It runs once, at boot, for every available solution."""
        self.resources = resources

    @staticmethod
    def unavailable() -> str | None:
        """Why this solution cannot run on this runtime, if it cannot."""
        return None

    def start(self) -> None:
        """Resets the state: at boot, when switched on, and after a failure. Must be quick."""

    def stop(self) -> None:
        """Leaves the written records harmless: when switched off, and after a failure."""

    def update(self) -> "Iterator[None] | None":
        """One period's work. A generator gives way at each `yield`."""
        raise NotImplementedError
