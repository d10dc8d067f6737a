import math

import pytest

from pitchdog.core.geometry import Pose
from pitchdog.core.models import BallModel
from pitchdog.core.percepts import BallPercept, Sighting
from pitchdog.core.records import Percepts
from pitchdog.core.team_records import Game
from pitchdog.world.ball import BallTracker


@pytest.fixture
def tracker():
    tracker = BallTracker(None)
    tracker.percepts, tracker.ball, tracker.game = Percepts(), BallModel(), Game()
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
