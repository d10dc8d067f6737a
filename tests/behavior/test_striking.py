from types import SimpleNamespace

import pytest

from pitchdog.behavior.aiming import Plan
from pitchdog.behavior.gaze import watch_kick
from pitchdog.behavior.kicks import known_kicks
from pitchdog.behavior.striking import begin_kick
from pitchdog.behavior.underneath import may_be_underneath
from pitchdog.core.geometry import Pose
from pitchdog.core.models import BallModel, TeamBall
from pitchdog.core.records import MotionRequest

NOW = 50_000


def mind_with(x, y, velocity=(0, 0), age_ms=0):
    ball = BallModel()
    ball.x, ball.y, (ball.velocity_x, ball.velocity_y) = x, y, velocity
    ball.seen_ms, ball.is_rolling = NOW - age_ms, any(velocity)
    return SimpleNamespace(
        now=NOW, pose=Pose(), odometry=Pose(), ball=ball, ball_x=x, ball_y=y, ball_age=age_ms,
        ball_velocity=lambda: velocity, team_ball=TeamBall(), motion_request=MotionRequest(),
    )  # fmt: skip


@pytest.fixture
def kick(motions):
    def begin(mind, direction, is_pressed=False):
        usable = [known_kicks(motions)[name] for name in ("flick", "slant_left", "sweep_left")]
        begin_kick(mind, Plan(usable[0], (direction - 0.05, direction + 0.05), "shot", is_pressed, usable), 0)
        return mind.motion_request

    return begin


@pytest.mark.parametrize(
    ("ball", "direction", "name"),
    [((280, 0), -0.3, "flick"), ((270, 25), 0.7, "slant_left"), ((245, 40), 1.2, "sweep_left")],
)
def test_whichever_kick_reaches_the_lane_is_aimed_at_it(kick, ball, direction, name):
    request = kick(mind_with(*ball), direction)
    assert (request.motion, request.ball_x, request.ball_y) == (name, *ball)
    assert request.direction == pytest.approx(1000 * direction, abs=2)


def test_none_begins_for_a_lane_out_of_reach(kick):
    assert kick(mind_with(280, 0), -1.2).motion is None


def test_only_a_robot_in_a_hurry_kicks_from_the_edge_of_its_window(kick):
    assert kick(mind_with(322, -25), 0).motion is None
    assert kick(mind_with(322, -25), 0, is_pressed=True).motion == "flick"


def test_only_a_robot_in_a_hurry_kicks_a_ball_that_is_a_little_too_near(kick, motions):
    x = motions["keyframes"]["flick"]["facts"]["ball_x_mm"][0] - 10
    assert kick(mind_with(x, 0), 0).motion is None
    assert kick(mind_with(x, 0), 0, is_pressed=True).motion == "flick"
    assert kick(mind_with(x - 20, 0), 0, is_pressed=True).motion is None


def looks_after_a_kick(direction, is_pressed, times_ms):
    places = []
    head = SimpleNamespace(track=lambda x, y, _: places.append((x, y)))
    for since_ms in times_ms:
        watch_kick(
            SimpleNamespace(head_request=head, field={"ball": {"radius_mm": 43}}), direction, is_pressed, since_ms
        )
    return places


def test_a_kick_in_a_duel_is_watched_closer_to_the_paws():
    (free,), (pressed,) = (looks_after_a_kick(0.8, is_pressed, [0]) for is_pressed in (False, True))
    assert 0 < pressed[0] < free[0]
    assert 0 < pressed[1] < free[1]


@pytest.mark.parametrize("side", [1, -1])
def test_a_ball_not_seen_to_roll_is_sought_on_the_side_of_the_kick_and_then_on_the_other(side):
    sideways = [side * y for _, y in looks_after_a_kick(0.5 * side, True, range(400, 1800, 32))]
    assert sideways[0] > 0
    assert max(sideways) > 200
    assert min(sideways) < -200


def test_a_rolling_ball_is_kicked_where_it_will_be(kick):
    assert kick(mind_with(400, 0, (-600, 0)), 0).ball_x == pytest.approx(285, abs=10)
    assert kick(mind_with(280, 0, (600, 0)), 0).motion is None


@pytest.mark.parametrize(
    ("ball", "expected"),
    [((180, 10), True), ((500, 0), False), ((500, 0, (-1200, 0)), True), ((500, 0, (-1200, 700)), False)],
)
def test_a_ball_that_vanished_between_the_paws_may_be_underneath(ball, expected):
    assert may_be_underneath(mind_with(*ball, age_ms=600)) == expected


def test_unless_a_teammate_has_seen_it_since():
    mind = mind_with(180, 10, age_ms=600)
    mind.team_ball.x, mind.team_ball.seen_ms = 1500, NOW - 100
    assert not may_be_underneath(mind)
