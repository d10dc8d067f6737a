"""Commands that show how the robot and its firmware are doing."""

from pitchdog.core import heap as memory
from pitchdog.core.native import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import Any

    from pitchdog.console.job import Console, Reply


def status(console: "Console", _: str) -> "Reply":
    settings, wiring, boot = console.resources.settings, console.wiring, console.board.boot_report()
    for name in sorted(boot):
        if name != "crash":
            yield f"{name}: {boot[name]}"
    yield f"robot: player {settings['player']} of team {settings['team_number']}"
    yield f"uptime: {console.records['body'].time_ms // 1000} s"
    yield f"servos: {'following' if console.board.can_move else 'not following; `health` says why'}"
    if reason := console.records["condition"].reason:
        yield "out of play: " + reason
    yield f"behavior: {wiring.active['behavior']} {console.records['behavior_state'].state}"
    yield f"frames: {console.records['percepts'].frame_number}"
    tick = wiring.scheduler.tasks[0]
    yield f"ticks: {tick.runs}, of which {tick.late} late and {tick.skipped} skipped"
    yield f"failures: {sum([task.failures for task in wiring.scheduler.tasks])}"


def health(console: "Console", _: str) -> "Reply":
    values = console.board.health()
    if not values:
        yield "this board has no devices to report on"
    for name in sorted(values):
        yield f"{name}: {values[name]}"


def tasks(console: "Console", _: str) -> "Reply":
    row = "{:<12}{:>9}{:>7}{:>8}{:>11}{:>10}{:>10}{:>9}{:>9}"
    yield row.format("job", "runs", "late", "skipped", "latest_us", "worst_us", "budget_us", "overruns", "failures")
    for task in list(console.wiring.scheduler.tasks):
        counts = (task.name, task.runs, task.late, task.skipped, task.worst_lateness_us)
        yield row.format(*(counts + (task.worst_slice_us, task.budget_us, task.overruns, task.failures)))


def heap(console: "Console", _: str) -> "Reply":
    """Counting the heap walks all 8 MiB of it, which takes five ticks. So that is done only at boot."""
    collector: Any = console.wiring.modules["collector", "periodic"]
    yield f"live at boot: {memory.live_bytes} bytes"
    yield f"free at boot: {memory.free_bytes} bytes"
    yield f"collections: {collector.collections}, the last in {collector.last_us} us"
    yield f"longest: {collector.longest_us} us"
    yield f"joint frames sent from within one: {collector.bridged_ticks}"
    yield f"most frames made in advance: {collector.most_ahead}"


def log(console: "Console", _: str) -> "Reply":
    yield from list(console.log)
    if console.link.dropped_lines:
        yield f"{console.link.dropped_lines} lines were not sent, because the port was slow"


def crash(console: "Console", _: str) -> "Reply":
    yield from (console.board.boot_report().get("crash") or "no crash is on record").split("\n")
    for task in list(console.wiring.scheduler.tasks):
        if task.failures:
            yield f"since boot, {task.name} failed {task.failures} times; last with {task.last_error}"
