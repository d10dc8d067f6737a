"""Checks the devices, and times small pieces of work against what they take on the emulator."""

from math import sqrt

from pitchdog.console.waiting import wait
from pitchdog.core.errors import InputError
from pitchdog.core.joints import JOINT_COUNT, JOINTS
from pitchdog.core.native import TYPE_CHECKING, const, micropython, ptr8
from pitchdog.core.ticks import ticks_diff

if TYPE_CHECKING:
    from collections.abc import Iterator

    from pitchdog.console.job import Console, Reply

_REPEATS = const(8)
_SLOWEST_RATIO = 1.25  # the emulated robot is at most 80% busy
_WORST_JOINT_MRAD = const(350)


def _integers(table: memoryview, seed: int) -> None:
    for turn in range(100):
        seed = (seed * 3 + turn) & 0xFFFF


def _floats(table: memoryview, seed: int) -> None:
    value = 1.5
    for _ in range(30):
        value = sqrt(value * value + 0.25)


@micropython.viper
def _table_reads(table: ptr8, seed: int) -> int:
    """Each in another cache line of the colour table: the worst that the flash memory can be asked."""
    total = 0
    for turn in range(500):
        total += table[(seed * 131 + turn * 4177) & 0x1FFFFF]
    return total


# Name, work, and its microseconds on the emulator. A test there holds these figures.
TIMINGS = (("integers", _integers, 208), ("floats", _floats, 188), ("table reads", _table_reads, 88))


def run(console: "Console", _: str) -> "Reply":
    failed = []
    for checks in (_devices(console), _timings(console)):
        for check in checks:
            if check is None:
                yield None
                continue
            name, is_good, finding = check
            if not is_good:
                failed.append(name)
            yield f"{'pass' if is_good else 'FAIL'} {name}: {finding}"
    if failed:
        raise InputError("failed: " + ", ".join(failed))


def _devices(console: "Console") -> "Iterator[tuple[str, bool, str] | None]":
    records, tasks = console.records, console.wiring.scheduler.tasks
    first = records["percepts"].frame_number
    yield from wait(console, 1000)
    frames = records["percepts"].frame_number - first
    yield "camera", frames >= 25, f"{frames} frames seen in a second"
    body, sent = records["body"], records["joint_frame"].angles
    gravity = sqrt(sum([(axis / 16_000) ** 2 for axis in body.gravity]))
    yield "accelerometer", 0.8 < gravity < 1.2, f"{gravity:.2f} g"
    if console.board.can_move:
        # A moving joint lags, so each is judged by the nearest that it comes to its target.
        gaps = [9999] * JOINT_COUNT
        for _ in wait(console, 300):
            for joint in range(JOINT_COUNT):
                gaps[joint] = min(gaps[joint], abs(body.joints[joint] - sent[joint]))
            yield None
        worst = max(gaps)
        yield "joints", worst < _WORST_JOINT_MRAD, f"{JOINTS[gaps.index(worst)]} is furthest off, by {worst} mrad"
    else:
        yield "joints", False, "the servos are not following; `health` says why"
    failing = [task.name for task in tasks if task.failures]
    yield "jobs", not failing, ", ".join(failing) + " failed; see `crash`" if failing else "none has failed"


def _timings(console: "Console") -> "Iterator[tuple[str, bool, str] | None]":
    board, table = console.board, console.resources.tables["color"]
    for name, work, emulated_us in TIMINGS:
        times = []
        for repeat in range(_REPEATS):
            start = board.now_us()
            work(table, 1000 * repeat + (start & 0xFF))
            times.append(ticks_diff(board.now_us(), start))
            yield None
        taken = sorted(times)[_REPEATS // 2]
        ratio = taken / emulated_us
        yield name, ratio <= _SLOWEST_RATIO, f"{taken} us, {ratio:.2f} of the emulator's {emulated_us}"
    for task in list(console.wiring.scheduler.tasks):
        if task.name in ("servos", "sensors", "motion", "collector"):
            is_good = task.worst_slice_us <= task.budget_us * _SLOWEST_RATIO
            yield task.name, is_good, f"at most {task.worst_slice_us} us, with a budget of {task.budget_us}"
    tick = console.wiring.scheduler.tasks[0]
    missed = tick.late + tick.skipped
    yield "ticks", not missed, f"{missed} missed of {tick.runs}; the latest by {tick.worst_lateness_us} us"
