import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import FakeBoard
from pitchdog.core.scheduler import REAL_TIME, Scheduler, Task
from pitchdog.core.ticks import COUNTER_MASK, ticks_add, ticks_diff

BEFORE_THE_WRAP = COUNTER_MASK - 123_456


def with_motion(board, cost_us=500):
    starts = []

    def motion():
        starts.append(board.elapsed_us)
        board.spend(cost_us)

    scheduler = Scheduler(board)
    scheduler.add(Task("motion", motion, 8000, REAL_TIME, 600))
    return scheduler, starts


@given(st.integers(0, COUNTER_MASK), st.integers(-(2**29), 2**29 - 1))
def test_tick_arithmetic_ignores_the_wrap(start, delta):
    assert ticks_diff(ticks_add(start, delta), start) == delta


@pytest.mark.parametrize("start_us", [0, BEFORE_THE_WRAP])
def test_motion_keeps_its_grid_beside_long_sliced_work(start_us):
    board = FakeBoard(start_us, run_us=2_000_000)
    scheduler, starts = with_motion(board)
    finished = []

    def vision():
        for _ in range(6):
            board.spend(2900)
            yield
        finished.append(board.elapsed_us)

    scheduler.add(Task("vision", vision, 40_000, 3, 3000))
    scheduler.run()
    assert starts == list(range(0, 2_000_000, 8000))
    assert len(finished) == 50


def test_an_overrun_is_counted_and_causes_neither_drift_nor_a_burst():
    board = FakeBoard(BEFORE_THE_WRAP, run_us=80_000)
    scheduler, starts = with_motion(board)
    hog = Task("hog", lambda: board.spend(20_000), 1_000_000, 3, 1000)
    scheduler.add(hog)
    scheduler.run()
    motion = scheduler.tasks[0]
    assert starts[:4] == [0, 20_500, 24_000, 32_000]
    assert (motion.late, motion.skipped, motion.worst_lateness_us, motion.overruns) == (1, 1, 12_500, 0)
    assert (hog.overruns, hog.worst_slice_us) == (1, 20_000)


def test_the_more_urgent_task_goes_first_and_a_small_one_fills_the_gap():
    board = FakeBoard(run_us=16_000)
    scheduler, _ = with_motion(board)
    order = []
    for name, priority, cost in (("small", 5, 1000), ("second", 2, 5000), ("first", 1, 5000)):

        def work(name=name, cost=cost):
            order.append(name)
            board.spend(cost)

        scheduler.add(Task(name, work, 100_000, priority, cost))
    scheduler.run()
    assert order == ["first", "small", "second"]


def test_a_task_that_raises_is_restarted_and_reported_sparingly():
    board = FakeBoard(run_us=800_000)
    scheduler, starts = with_motion(board)
    restarts = []

    def broken():
        yield
        raise ValueError("no ball")

    task = Task("vision", broken, 8000, 3, 100, lambda: restarts.append(1))
    scheduler.add(task)
    scheduler.run()
    assert len(starts) == task.failures == len(restarts) == 100
    assert len(board.lines) == 7
    assert "vision" in board.lines[0]
    assert "ValueError: no ball" in board.lines[0]


def test_a_restart_that_raises_does_not_stop_the_scheduler():
    board = FakeBoard(run_us=80_000)
    scheduler, starts = with_motion(board)
    scheduler.add(Task("broken", lambda: 1 / 0, 8000, 3, 100, lambda: [][0]))
    scheduler.run()
    assert len(starts) == 10
    assert "on restart IndexError" in board.lines[0]
