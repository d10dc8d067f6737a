import math

import numpy as np
import pytest

from pitchdog.core.geometry import Pose
from pitchdog.core.models import ROLL_SECONDS, BallModel
from pitchdog.core.percepts import BallPercept, Sighting
from pitchdog.core.records import new_records
from pitchdog.core.wiring import connect
from pitchdog.world.ball import BallTracker


@pytest.fixture
def tracker():
    tracker = connect(BallTracker(None), new_records())
    tracker.start()
    return tracker


def show_ball(tracker, x, y, odometry=None):
    percepts = tracker.percepts
    percepts.frame_number += 1
    percepts.time_ms = 33 * percepts.frame_number
    percepts.odometry = odometry or Pose()
    ahead, aside = percepts.odometry.to_inner(x, y)
    percepts.ball = BallPercept(0, 0, 5, 1)
    percepts.ball.sighting = Sighting(math.hypot(ahead, aside), math.atan2(aside, ahead), 20, 0.02)
    tracker.update()


def test_a_still_ball_stays_put_while_the_robot_moves(tracker):
    for step in range(30):
        show_ball(tracker, 900, 200, Pose(10 * step, 0, 0.03 * step))
    ball = tracker.ball
    assert (ball.x, ball.y, ball.velocity_x, ball.velocity_y) == pytest.approx((900, 200, 0, 0), abs=1)


def test_a_rolling_ball_gets_its_velocity(tracker):
    for step in range(30):
        show_ball(tracker, 1000, 1.6 * 600 * (1 - math.exp(-step * 0.033 / 1.6)))
    assert tracker.ball.velocity_y == pytest.approx(600 * math.exp(-1 / 1.6), rel=0.15)


def test_one_false_ball_is_ignored_and_two_move_the_model(tracker):
    for _ in range(10):
        show_ball(tracker, 500, 0)
    show_ball(tracker, 2000, 900)
    assert tracker.ball.x == pytest.approx(500)
    show_ball(tracker, 2000, 900)
    assert tracker.ball.x == pytest.approx(2000)


@pytest.mark.parametrize(("distance", "speed"), [(1000, 500), (1000, 1200), (2000, 500), (2000, 1200)])
def test_a_keeper_knows_a_shot_within_a_third_of_a_second(tracker, distance, speed):
    random, aim = np.random.default_rng(1), 300 / distance
    tracker.body.still_ms = 5000
    for step in range(-30, 11):
        slowing = math.exp(-max(step, 0) * 0.033 / ROLL_SECONDS)
        rolled = ROLL_SECONDS * speed * (1 - slowing)
        show_ball(tracker, distance - rolled + random.normal(0, 7), aim * rolled + random.normal(0, 3))
        if step == 0:
            assert math.hypot(tracker.ball.velocity_x, tracker.ball.velocity_y) < 50
    ball = tracker.ball
    assert ball.velocity_x == pytest.approx(-speed * slowing, rel=0.2)
    assert ball.y - ball.x * ball.velocity_y / ball.velocity_x == pytest.approx(300, abs=100)


def test_a_robot_that_was_put_down_elsewhere_forgets_the_ball(tracker):
    show_ball(tracker, 500, 0)
    assert tracker.ball.reliability(33) > 0.4
    tracker.game.placements += 1
    tracker.update()
    assert tracker.ball.reliability(33) < 0.01


def test_a_prediction_rolls_on_and_comes_to_rest():
    ball = BallModel()
    ball.x, ball.y, ball.velocity_y, ball.seen_ms = 100, 200, -500, 1000
    assert ball.predict(0) == ball.predict(1000) == (100, 200)
    assert ball.predict(1020) == pytest.approx((100, 190), abs=0.2)
    assert ball.predict(10**8) == pytest.approx((100, 200 - 500 * ROLL_SECONDS))


def test_reliability_grows_with_sightings_and_halves_without(tracker):
    ball = tracker.ball
    assert ball.reliability(0) == 0
    show_ball(tracker, 500, 0)
    once = ball.reliability(ball.seen_ms)
    show_ball(tracker, 500, 0)
    twice = ball.reliability(ball.seen_ms)
    assert 0 < once < twice < 1
    assert ball.reliability(ball.seen_ms + ball.half_life_ms) == pytest.approx(twice / 2, rel=0.01)
