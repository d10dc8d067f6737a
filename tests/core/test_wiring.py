from itertools import pairwise

import pytest

from helpers import FakeBoard
from pitchdog.core.errors import InputError
from pitchdog.core.module import Module
from pitchdog.core.records import new_records
from pitchdog.core.scheduler import REAL_TIME
from pitchdog.core.settings import resolve_settings
from pitchdog.core.wiring import wiring_errors
from pitchdog.motion.engine import MotionEngine
from pitchdog.robot import JOBS, Robot, load_resources


def module(**declarations):
    return type("Example", (Module,), declarations)


def job(name, *solutions):
    return name, tuple((f"s{index}", solution) for index, solution in enumerate(solutions))


@pytest.mark.parametrize(
    ("jobs", "message"),
    [
        ([job("a", module(reads=("ball",)))], "a.s0 reads 'ball', which nothing writes"),
        ([job("a", module(writes=("bal",)))], "a.s0 names 'bal', which is not a record"),
        ([job("a", module(writes=("ball",))), job("b", module(writes=("ball",)))], "a and b both write 'ball'"),
        ([job("a", module(writes=("ball",)), module())], "a.s1 must have the same priority and writes as a.s0"),
        (
            [job("a", module(priority=REAL_TIME, period_ms=8, budget_us=2000)), job("b", module(budget_us=7000))],
            "b.s0 asks for 7000 us, but a tick leaves 6000",
        ),
    ],
)
def test_wiring_errors_are_named(jobs, message):
    assert wiring_errors(jobs, new_records()) == [message]


@pytest.fixture
def build(workspace):
    def build(**extra_solutions):
        jobs = tuple((name, solutions + extra_solutions.get(name, ())) for name, solutions in JOBS)
        return Robot(load_resources(str(workspace.image), FakeBoard()), jobs)

    return build


def run_for(robot, milliseconds):
    end = robot.board.elapsed_us + 1000 * milliseconds
    while robot.board.elapsed_us < end:
        robot.scheduler.step()


class March(Module):
    writes = dict(JOBS)["behavior"][0][1].writes
    priority = dict(JOBS)["behavior"][0][1].priority

    def update(self):
        self.motion_request.walk(200, 0, 0)

    def stop(self):
        self.motion_request.walk(0, 0, 0)


class NeedsUlab(March):
    @staticmethod
    def unavailable():
        return "it needs ulab"


def test_a_wiring_error_stops_the_boot(build):
    with pytest.raises(InputError, match=r"behavior\.odd names 'moon'"):
        build(behavior=(("odd", type("Odd", (March,), {"reads": ("moon",)})),))


def test_solutions_switch_and_turn_off_while_running(build):
    robot = build(behavior=(("march", March),))
    state = robot.wiring.records["motion_state"]
    run_for(robot, 1000)
    assert state.odometry().x == 0
    robot.wiring.switch("behavior", "march")
    run_for(robot, 2000)
    assert state.odometry().x > 300
    robot.wiring.switch("behavior", "off")
    run_for(robot, 1000)
    assert robot.board.sent[-1][1][3:] == robot.board.sent[-20][1][3:]
    assert {later[0] - earlier[0] for earlier, later in pairwise(robot.board.sent)} == {8000}


@pytest.mark.parametrize(
    ("job", "solution", "message"),
    [("behavior", "ulab", "unavailable: it needs ulab"), ("behavior", "x", "it has player"), ("x", "off", "no job")],
)
def test_a_refused_switch_changes_nothing(build, job, solution, message):
    robot = build(behavior=(("ulab", NeedsUlab),))
    before = dict(robot.wiring.active)
    with pytest.raises(InputError, match=message):
        robot.wiring.switch(job, solution)
    assert robot.wiring.active == before


def test_the_legs_stay_controlled_while_motion_fails(build):
    class Flaky(MotionEngine):
        def update(self):
            if 1000 < self.body.time_ms < 1500:
                raise RuntimeError("bad maths")
            super().update()

    robot = build(motion=(("flaky", Flaky),), behavior=(("march", March),))
    robot.wiring.switch("motion", "flaky")
    robot.wiring.switch("behavior", "march")
    run_for(robot, 3000)
    sent = robot.board.sent
    assert "motion failed" in robot.board.lines[0]
    assert {later[0] - earlier[0] for earlier, later in pairwise(sent)} == {8000}
    assert max(abs(a - b) for (_, one), (_, two) in pairwise(sent) for a, b in zip(one, two, strict=True)) <= 87
    assert sent[130][1] == sent[180][1]
    assert sent[-1][1][3:] != sent[-8][1][3:]


def test_a_module_gets_only_the_records_that_it_declares(build):
    modules = build().wiring.modules
    assert hasattr(modules["ball", "kalman"], "percepts")
    assert not hasattr(modules["ball", "kalman"], "location")


@pytest.mark.parametrize(
    ("given", "message"),
    [({"teem": "red"}, "no setting 'teem'"), ({"team": "green"}, "red, blue"), ({"opponent_strength": 2}, "0..1")],
)
def test_bad_settings_are_named(motions, given, message):
    with pytest.raises(InputError, match=message):
        resolve_settings(given, motions)
