"""Counts what a run on the emulated board costs. Its own bookkeeping is part of that cost."""

import gc
import time

from board.qemu_m7.memory import INSTRUCTIONS_PER_US
from board.qemu_m7.stages import time_stages
from board.sim.link import START_US
from pitchdog.core.native import TYPE_CHECKING, micropython
from pitchdog.core.scheduler import LATE_US, Task
from pitchdog.core.ticks import TICK_US, ticks_add, ticks_diff

if TYPE_CHECKING:
    from typing import Any

    from pitchdog.robot import Robot

_TEAM_JOBS = ("behavior", "roles", "radio", "referee", "strategy", "lights")


class Costs:
    """Microseconds for each whole run of one task."""

    def __init__(self) -> None:
        self.runs = self.total = self.worst = self.running = self.slices = 0
        self.all_us = 0  # including the runs that only found nothing to do


class Meter:
    def __init__(self, robot: "Robot", with_stages: bool) -> None:
        self._robot = robot
        perceptor: Any = robot.wiring.modules["vision", "blobs"]
        self._pipeline = perceptor.pipeline
        self._stages = time_stages(self._pipeline) if with_stages else {}
        self._costs = {job: Costs() for job in robot.wiring.order}
        self._slot_us = ticks_add(START_US, TICK_US)  # the first tick has no frame to send yet
        self._motion = self._costs["motion"]
        self._frames_sent = 0
        self._punctual = 0
        self._worst_delay_us = 0
        robot.scheduler.observer = self._count_slice

    @micropython.native
    def count_joint_frame(self) -> None:
        """At the UART, and against the meter's own 8 ms grid, so a drifting scheduler cannot hide.

        A frame that repeats the last, because motion has made no new one, is a miss too.
        """
        delay = ticks_diff(time.ticks_us(), self._slot_us)
        if delay >= 0:
            self._worst_delay_us = max(self._worst_delay_us, delay)
            if self._frames_sent < self._motion.slices:
                self._frames_sent += 1
                self._punctual += delay % TICK_US <= LATE_US
            elif (motion := self._robot.wiring.task("motion")) is None or not motion.runs:
                # The console is posing the joints, or has only just given them back.
                self._punctual += delay % TICK_US <= LATE_US
            self._slot_us = ticks_add(self._slot_us, (delay // TICK_US + 1) * TICK_US)

    @micropython.native
    def _count_slice(self, task: Task, elapsed_us: int) -> None:
        costs = self._costs[task.name]
        costs.all_us += elapsed_us
        costs.slices += 1
        if task.slices is not None:
            costs.running += elapsed_us
        elif costs.running:
            whole = costs.running + elapsed_us
            costs.runs += 1
            costs.total += whole
            costs.worst = max(costs.worst, whole)
            costs.running = 0

    def results(self, ticks: int, frames: int, idle_us: int) -> "dict[str, Any]":
        duration_us = ticks * TICK_US
        tasks = {}
        for task in self._robot.scheduler.tasks:
            instructions = self._costs[task.name].all_us * INSTRUCTIONS_PER_US
            tasks[task.name] = task.statistics()
            tasks[task.name]["instructions_mean"] = instructions // max(task.runs, 1)
            tasks[task.name]["instructions_per_second"] = instructions * 1_000_000 // duration_us
        vision, locator = self._costs["vision"], self._costs["locator"]
        seen = self._robot.wiring.records["percepts"].frame_number
        team_us = sum([self._costs[job].all_us for job in _TEAM_JOBS])
        collector: Any = self._robot.wiring.modules["collector", "periodic"]
        classify_us = self._time_classifying()
        gc.collect()
        figures = {
            "ticks": ticks,
            "missed_ticks": ticks - self._punctual,
            "worst_tick_delay_us": self._worst_delay_us,
            "frames_offered": frames,
            "frames_seen": seen,
            "frames_per_second": round(seen * 1e6 / duration_us, 2),
            "classify_instructions": classify_us * INSTRUCTIONS_PER_US,
            "vision_instructions_mean": vision.total * INSTRUCTIONS_PER_US // max(vision.runs, 1),
            "vision_instructions_max": vision.worst * INSTRUCTIONS_PER_US,
            "locate_instructions_mean": locator.total * INSTRUCTIONS_PER_US // max(locator.runs, 1),
            "locate_instructions_max": locator.worst * INSTRUCTIONS_PER_US,
            "behavior_and_radio_instructions_mean": team_us * INSTRUCTIONS_PER_US // max(frames, 1),
            "busy_fraction": round(1 - idle_us / duration_us, 3),
            "collection_us_max": collector.longest_us,
            "heap_bytes": gc.mem_alloc(),
            "servos_followed": self._robot.board.can_move,
            "tasks": tasks,
        }
        if self._stages:
            self._stages["objects"] = vision.total - sum(self._stages.values())
        for stage, total_us in self._stages.items():
            figures[stage + "_instructions_mean"] = total_us * INSTRUCTIONS_PER_US // max(vision.runs, 1)
        return figures

    def _time_classifying(self) -> int:
        if not self._costs["vision"].runs:
            return 0
        start = time.ticks_us()
        self._pipeline.segmenters["blobs"].classify(self._pipeline.scene)
        return ticks_diff(time.ticks_us(), start)
