from types import SimpleNamespace

import pytest

from pitchdog.behavior.machine import Trace
from pitchdog.behavior.travel import Travel
from pitchdog.core.geometry import Pose
from pitchdog.core.records import new_records


@pytest.fixture
def mind(workspace):
    resources = SimpleNamespace(settings={"players": 4})
    extras = {"now": 50_000, "period_ms": 32, "pose": Pose(), "odometry": Pose(), "goal_line": 2700, "trace": Trace()}
    return SimpleNamespace(**new_records(), **extras, resources=resources, field=workspace.field.model_dump())


def walk(mind, travel, duration_ms):
    for _ in range(duration_ms // 32):
        mind.now += 32
        mind.trace.begin()
        travel(2000, 0, None, False)
    return mind.motion_request


@pytest.mark.parametrize("side", [1, -1])
def test_it_backs_off_what_it_feels_but_cannot_see_and_then_goes_round_it(mind, side):
    travel = Travel(mind)
    assert walk(mind, travel, 320).turn == 0
    mind.collision.blocked_side = side
    request = walk(mind, travel, 96)
    assert request.forward < 0 < -side * request.left
    mind.collision.blocked_side = 0
    request = walk(mind, travel, 1600)
    assert travel.state == "walk"
    assert side * request.turn < 0
    assert walk(mind, travel, 1200).turn == 0
