"""Connects modules to records, checks the connections, and switches between solutions."""

from pitchdog.core.errors import InputError
from pitchdog.core.module import Module, Resources
from pitchdog.core.native import TYPE_CHECKING
from pitchdog.core.scheduler import REAL_TIME, Scheduler, Task

if TYPE_CHECKING:
    from typing import Any

    # Each job with its solutions as (name, class); the first is the default.
    Jobs = tuple[tuple[str, tuple[tuple[str, type[Module]], ...]], ...]

OFF = "off"


def connect(module: Module, records: "dict[str, Any]") -> Module:
    for record in module.reads + module.optional_reads + module.writes:
        setattr(module, record, records[record])
    return module


def wiring_errors(jobs: "Jobs", records: "dict[str, Any]") -> list[str]:
    """Every solution is checked, chosen or not, so that no later switch can break the wiring."""
    errors = []
    writers: dict[str, str] = {}
    reserved_us = 0
    real_time_periods_us = []
    for job, solutions in jobs:
        default_name, default = solutions[0]
        for record in default.writes:
            if record in writers:
                errors.append(f"{writers[record]} and {job} both write '{record}'")
            writers[record] = job
        for name, solution in solutions:
            if set(solution.writes) != set(default.writes) or solution.priority != default.priority:
                errors.append(f"{job}.{name} must have the same priority and writes as {job}.{default_name}")
        if default.priority == REAL_TIME:
            reserved_us += max(solution.budget_us for _, solution in solutions)
            real_time_periods_us.append(default.period_ms * 1000)
    for job, solutions in jobs:
        for name, solution in solutions:
            for record in solution.reads + solution.optional_reads + solution.writes:
                if record not in records:
                    errors.append(f"{job}.{name} names '{record}', which is not a record")
                elif record not in writers and record in solution.reads:
                    errors.append(f"{job}.{name} reads '{record}', which nothing writes")
            if real_time_periods_us and solution.priority != REAL_TIME:
                gap_us = min(real_time_periods_us) - reserved_us
                if solution.budget_us - solution.bridged_us > gap_us:
                    errors.append(f"{job}.{name} asks for {solution.budget_us} us, but a tick leaves {gap_us}")
    return errors


class Wiring:
    def __init__(self, jobs: "Jobs", records: "dict[str, Any]", resources: Resources, scheduler: Scheduler) -> None:
        errors = wiring_errors(jobs, records)
        if errors:
            raise InputError("wiring: " + "; ".join(errors))
        self.records = records
        self.scheduler = scheduler
        self.solutions = {job: dict(solutions) for job, solutions in jobs}
        self.active = {job: OFF for job, _ in jobs}
        self.modules: dict[tuple[str, str], Module] = {}
        self.order = [job for job, _ in jobs]
        self.defaults = {job: solutions[0][0] for job, solutions in jobs}
        self._resources = resources
        resources.wiring = self
        self._tasks: dict[str, Task] = {}
        for job, solutions in jobs:
            for name, solution in solutions:
                if solution.unavailable() is None:
                    self.modules[job, name] = connect(solution(resources), records)
        chosen = resources.settings["solutions"]
        for job in chosen:
            self.check(job, chosen[job])
        for job in self.order:
            self.switch(job, chosen.get(job, self.defaults[job]))

    def switch(self, job: str, name: str) -> None:
        """Hands a job to another solution, or to none with "off". A refused switch changes nothing."""
        self.check(job, name)
        if self.active[job] != OFF:
            self.scheduler.remove(self._tasks.pop(job))
            self.modules[job, self.active[job]].stop()
            self.active[job] = OFF
        if name == OFF:
            return
        module = self.modules[job, name]

        def restart() -> None:
            module.stop()
            module.start()

        module.start()
        task = Task(job, module.update, module.period_ms * 1000, module.priority, module.budget_us, restart)
        task.room_us -= module.bridged_us
        task.is_interrupt_safe = module.is_interrupt_safe
        rank = (task.priority, self.order.index(job))
        ahead = [other for other in self._tasks.values() if (other.priority, self.order.index(other.name)) < rank]
        self.scheduler.add(task, len(ahead))
        self._tasks[job] = task
        self.active[job] = name

    def dismantle(self) -> None:
        """Lets go of every module, for good, without allocating."""
        self.scheduler.tasks.clear()
        self._tasks.clear()
        self.modules.clear()
        self._resources.shared.clear()

    def task(self, job: str) -> Task | None:
        return self._tasks.get(job)

    def check(self, job: str, name: str) -> None:
        if job not in self.solutions:
            raise InputError(f"there is no job '{job}'; the jobs are {', '.join(self.order)}")
        if name == OFF:
            return
        if name not in self.solutions[job]:
            known = ", ".join(sorted(self.solutions[job]))
            raise InputError(f"{job} has no solution '{name}'; it has {known} and {OFF}")
        if (job, name) not in self.modules:
            raise InputError(f"{job}.{name} is unavailable: {self.solutions[job][name].unavailable()}")
