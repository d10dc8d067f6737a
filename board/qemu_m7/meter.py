"""Counts what a run on the emulated board costs. Its own bookkeeping is part of that cost."""

import gc

from board.qemu_m7.memory import INSTRUCTIONS_PER_US
from board.sim.link import START_US
from pitchdog.core.native import TYPE_CHECKING
from pitchdog.core.scheduler import LATE_US, Task
from pitchdog.core.ticks import TICK_US, ticks_add, ticks_diff

if TYPE_CHECKING:
    from typing import Any

    from pitchdog.robot import Robot


class Costs:
    """Microseconds for each whole run of one task."""

    def __init__(self) -> None:
        self.runs = self.total = self.worst = self.running = 0
        self.all_us = 0  # including the runs that only found nothing to do


class Meter:
    def __init__(self, robot: "Robot") -> None:
        self._robot = robot
        self._costs = {task.name: Costs() for task in robot.scheduler.tasks}
        self._slot_us = ticks_add(START_US, TICK_US)  # the first tick has no frame to send yet
        self._punctual = 0
        self._worst_delay_us = 0
        self.ticks = 0
        self.idle_us = 0
        robot.scheduler.observer = self._count_slice

    def count_joint_frame(self, now_us: int) -> None:
        """Judged against the meter's own 8 ms grid, so a drifting scheduler cannot hide."""
        delay = ticks_diff(now_us, self._slot_us)
        if delay >= 0:
            self._worst_delay_us = max(self._worst_delay_us, delay)
            self._punctual += delay % TICK_US <= LATE_US
            self._slot_us = ticks_add(self._slot_us, (delay // TICK_US + 1) * TICK_US)

    def _count_slice(self, task: Task, elapsed_us: int) -> None:
        costs = self._costs[task.name]
        costs.all_us += elapsed_us
        if task.slices is not None:
            costs.running += elapsed_us
        elif costs.running:
            whole = costs.running + elapsed_us
            costs.runs += 1
            costs.total += whole
            costs.worst = max(costs.worst, whole)
            costs.running = 0

    def results(self) -> "dict[str, Any]":
        board, wiring = self._robot.board, self._robot.wiring
        duration_us = self.ticks * TICK_US
        tasks = {}
        for task in self._robot.scheduler.tasks:
            costs = self._costs[task.name]
            tasks[task.name] = task.statistics()
            tasks[task.name]["instructions_mean"] = costs.all_us * INSTRUCTIONS_PER_US // max(task.runs, 1)
            tasks[task.name]["instructions_per_second"] = costs.all_us * INSTRUCTIONS_PER_US * 1_000_000 // duration_us
        vision, locator = self._costs["vision"], self._costs["locator"]
        perceptor: Any = wiring.modules["vision", wiring.active["vision"]]
        start = board.now_us()
        perceptor.pipeline.segmenters["blobs"].classify(perceptor.pipeline.scene)
        classify_us = ticks_diff(board.now_us(), start)
        gc.collect()
        return {
            "ticks": self.ticks,
            "missed_ticks": self.ticks - self._punctual,
            "worst_tick_delay_us": self._worst_delay_us,
            "frames_per_second": round(vision.runs * 1e6 / duration_us, 2),
            "classify_instructions": classify_us * INSTRUCTIONS_PER_US,
            "vision_instructions_mean": vision.total * INSTRUCTIONS_PER_US // max(vision.runs, 1),
            "vision_instructions_max": vision.worst * INSTRUCTIONS_PER_US,
            "locate_instructions_mean": locator.total * INSTRUCTIONS_PER_US // max(locator.runs, 1),
            "locate_instructions_max": locator.worst * INSTRUCTIONS_PER_US,
            "busy_fraction": round(1 - self.idle_us / duration_us, 3),
            "heap_bytes": gc.mem_alloc(),
            "tasks": tasks,
        }
