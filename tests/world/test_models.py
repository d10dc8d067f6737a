import math

import numpy as np
import pytest

from pitchdog.core.geometry import Pose, wrap
from pitchdog.core.percepts import BallPercept, BeaconPercept, Sighting
from pitchdog.core.records import BallModel, Percepts
from pitchdog.world.ball import BallTracker
from pitchdog.world.landmarks import Landmarks
from pitchdog.world.plpdl import Plpdl

BEACONS = [(1350, 1950), (1350, -1950), (-1350, 1950), (-1350, -1950)]


class Walker:
    """Walks a circle with biased odometry, and sees whichever beacon its sweeping head passes."""

    def __init__(self, pose):
        self.pose, self.odometry, self.time_ms = pose, Pose(), 0
        self.random = np.random.default_rng(3)
        self.belief = Plpdl((-3000, 3000), (-2000, 2000))

    def walk(self, seconds, blind=False, false_share=0.0):
        for _ in range(round(30 * seconds)):
            self.time_ms += 33
            self.pose = self.pose.moved(Pose(7, 0, 0.012))
            self.odometry = self.odometry.moved(Pose(7.5, 0.2, 0.0113))
            sightings = []
            for place in () if blind else BEACONS:
                x, y = self.pose.to_inner(*place)
                distance, bearing = math.hypot(x, y), math.atan2(y, x)
                if abs(bearing - 1.4 * math.sin(self.time_ms / 300)) < 0.45:
                    noise = self.random.normal(size=2) * (0.08 * distance, 0.02)
                    named = BEACONS[self.random.integers(4)] if self.random.random() < false_share else place
                    sightings.append((named, Sighting(distance + noise[0], bearing + noise[1], 0.1 * distance, 0.025)))
            list(self.belief.update(self.odometry, self.time_ms, sightings))

    def error(self):
        believed = self.belief.pose()
        assert abs(wrap(believed.heading - self.pose.heading)) < 0.15
        return math.dist((believed.x, believed.y), (self.pose.x, self.pose.y))


@pytest.mark.parametrize("start", [Pose(0, 0, 0), Pose(-1000, 600, 3.0), Pose(1200, -500, 1.5)])
def test_plpdl_finds_itself_and_tracks(start):
    walker = Walker(start)
    assert walker.belief.confidence() < 0.05
    walker.walk(12)
    assert walker.error() < 150
    assert walker.belief.confidence() > 0.5


def test_plpdl_recovers_from_being_carried():
    walker = Walker(Pose(-1000, -600, 0))
    walker.walk(8)
    walker.pose = Pose(900, 400, 2.5)
    walker.walk(8)
    assert walker.error() < 200


def test_plpdl_shrugs_off_false_sightings():
    walker = Walker(Pose())
    walker.walk(6)
    walker.walk(15, false_share=0.1)
    assert walker.error() < 150


def test_plpdl_loses_confidence_while_blind():
    walker = Walker(Pose())
    walker.walk(8)
    walker.walk(20, blind=True)
    assert walker.belief.confidence() < 0.35


def test_the_field_is_turned_round_for_the_blue_team(field):
    percepts = Percepts()
    percepts.beacons = [BeaconPercept("blue", "pink", 0, 0, 1)]
    percepts.beacons[0].sighting = Sighting(1000, 0, 1, 1)
    assert Landmarks(field, "red").identify(percepts)[0][0] == (1350, 1950)
    assert Landmarks(field, "blue").identify(percepts)[0][0] == (-1350, -1950)


@pytest.fixture
def tracker():
    tracker = BallTracker(None)
    tracker.percepts, tracker.ball = Percepts(), BallModel()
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
