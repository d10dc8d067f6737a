"""A fixed-rate cooperative scheduler.

Nothing but a collection is ever interrupted, so deadlines are kept by planning: a slice of work starts only if its
budget ends before the next real-time task is due.
"""

from pitchdog.core.errors import describe
from pitchdog.core.native import TYPE_CHECKING, const, micropython
from pitchdog.core.ticks import ticks_add, ticks_diff

if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from board.interface import Board

REAL_TIME = const(0)  # The most urgent priority; larger numbers wait for smaller ones.
LATE_US = const(1000)
_LONGEST_SLEEP_US = const(100_000)
_HEADROOM_BYTES = const(32768)  # about the garbage of one tick
_MASK = const(0x3FFFFFFF)
_HALF = const(0x20000000)


class Task:
    """Periodic work and its timing record.

    `work` finishes at once, or returns an iterator that does one slice per step. `budget_us` is the longest that
    a slice should take. `restart` is called after `work` has raised.
    """

    def __init__(
        self,
        name: str,
        work: "Callable[[], Iterator[None] | None]",
        period_us: int,
        priority: int,
        budget_us: int,
        restart: "Callable[[], None] | None" = None,
    ) -> None:
        self.name = name
        self.work = work
        self.period_us = period_us
        self.priority = priority
        self.budget_us = budget_us
        self.room_us = budget_us  # the time that must be left before the next tick, for a slice to start
        self.is_interrupt_safe = False
        self.restart = restart
        self.due = 0
        self.slices: Iterator[None] | None = None
        self.runs = 0
        self.late = 0  # runs that began more than LATE_US after they were due
        self.skipped = 0  # periods that passed without a run
        self.overruns = 0  # slices that took longer than the budget
        self.failures = 0
        self.worst_lateness_us = 0
        self.worst_slice_us = 0
        self.last_error = ""

    def statistics(self) -> dict[str, int]:
        names = ("runs", "late", "skipped", "overruns", "failures", "worst_lateness_us", "worst_slice_us", "budget_us")
        return {name: getattr(self, name) for name in names}


class Scheduler:
    def __init__(self, board: "Board") -> None:
        self.board = board
        self.tasks: list[Task] = []
        # Called with each finished slice and its microseconds, for profiling.
        self.observer: Callable[[Task, int], None] | None = None

    def add(self, task: Task, position: int | None = None) -> None:
        """Tasks of one priority run in the order that they were added, unless a `position` is given."""
        if position is None:
            position = len([other for other in self.tasks if other.priority <= task.priority])
        task.due = self.tasks[0].due if self.tasks else self.board.now_us()
        self.tasks.insert(position, task)

    def remove(self, task: Task) -> None:
        self.tasks.remove(task)

    def run(self) -> None:
        now = self.board.now_us()
        for task in self.tasks:
            task.due = now
        while self.board.running:
            self.step()  # type: ignore[no-untyped-call]

    # Compiled, for speed, and so that no frame is on the heap while the collector runs; see `heap.plug_holes`.
    @micropython.viper
    def step(self):  # noqa: ANN201 - viper refuses `-> None`
        """Runs the most urgent slice that fits, or sleeps until a task is due."""
        now = int(self.board.now_us())
        room = sleep = _LONGEST_SLEEP_US
        for task in self.tasks:
            wait = ((int(task.due) - now + _HALF) & _MASK) - _HALF  # `ticks_diff`, without the call
            if wait > 0 and task.slices:
                wait = 0
            if wait > 0:
                if wait < sleep:
                    sleep = wait
                    if int(task.priority) == REAL_TIME:
                        room = wait
            elif int(task.priority) == REAL_TIME or int(task.room_us) <= room:
                self._run_slice(task, now)
                return
        self.board.sleep_until(ticks_add(now, sleep))

    def run_early(self, task: Task) -> None:
        """Does the next period's work now."""
        self._run_slice(task, self.board.now_us())

    @micropython.native
    def run_when_due(self, task: Task) -> None:
        """For an interrupt that has come a little early."""
        now = self.board.now_us()
        while ticks_diff(task.due, now) > 0:
            now = self.board.now_us()
        self._run_slice(task, now)

    @micropython.native
    def _run_slice(self, task: Task, start: int) -> None:
        try:
            if task.slices is None:
                self._release(task, start)
                task.slices = task.work()
            if task.slices is not None:
                for _ in task.slices:
                    break
                else:
                    task.slices = None
        except Exception as error:
            self._recover(task, error)
        elapsed = ticks_diff(self.board.now_us(), start)
        if elapsed > task.worst_slice_us:
            task.worst_slice_us = elapsed
        if elapsed > task.budget_us:
            task.overruns += 1
        if self.observer is not None:
            self.observer(task, elapsed)

    @micropython.native
    def _release(self, task: Task, now: int) -> None:
        lateness = max(0, ticks_diff(now, task.due))
        # The next run stays on the original grid, so lateness never turns into drift or a burst of catching up.
        skipped = lateness // task.period_us
        task.due = ticks_add(task.due, (skipped + 1) * task.period_us)
        task.runs += 1
        task.skipped += skipped
        if lateness > LATE_US:
            task.late += 1
        if lateness > task.worst_lateness_us:
            task.worst_lateness_us = lateness

    def _recover(self, task: Task, error: Exception) -> None:
        task.slices = None
        task.failures += 1
        if isinstance(error, MemoryError):
            # Unless just one request was too large, this raises too. That ends the run, as no restart could help.
            bytearray(_HEADROOM_BYTES)
        task.last_error = describe(error)
        if task.restart is not None:
            try:
                task.restart()
            except Exception as second:
                task.last_error += ", then on restart " + describe(second)
        # A task that fails on every run must not flood the log: report the 1st, 2nd, 4th, 8th...
        if task.failures & (task.failures - 1) == 0:
            self.board.log(f"{task.name} failed ({task.failures} so far) and was restarted: {task.last_error}")
