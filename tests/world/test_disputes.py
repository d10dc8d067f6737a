"""What the locator modules make of false landmarks, bumps and the referee."""

import math

import pytest

from pitchdog.core.geometry import Pose, wrap
from pitchdog.core.module import Resources
from pitchdog.core.percepts import BeaconPercept, GoalPercept, ObstaclePercept, Sighting
from pitchdog.core.records import new_records
from pitchdog.core.wiring import connect
from pitchdog.world.landmarks import Landmarks
from pitchdog.world.locator import MclLocator, PlpdlLocator

HERE, ELSEWHERE = Pose(-600, 300, 0.2), Pose(900, -900, 1.4)


class Watcher:
    """A standing robot of the red team, which is shown landmarks as they look from any pose."""

    def __init__(self, solution, field):
        self.module = connect(solution(Resources(None, {}, field, {}, {}, {"team": "red"})), new_records())
        self.module.start()
        self.location, self.known = self.module.location, Landmarks(field, "red")

    def show(self, pose, names, frames=6):
        percepts = self.module.percepts
        for _ in range(frames):
            percepts.frame_number += 1
            percepts.time_ms = self.module.body.time_ms = 33 * percepts.frame_number
            percepts.beacons, percepts.goals = [], []
            for name in names:
                x, y = pose.to_inner(*(self.known.beacons | self.known.posts)[name])
                sighting = Sighting(math.hypot(x, y), math.atan2(y, x), 0.08 * math.hypot(x, y), 0.025)
                if name in self.known.beacons:
                    percepts.beacons.append(BeaconPercept(*name, 0, 0, 1))
                    percepts.beacons[-1].sighting = sighting
                else:
                    percepts.goals.append(GoalPercept(name[0], (0, 0, 0, 0), 1))
                    percepts.goals[-1].add_post(name[1], 0, 0, sighting)
            list(self.module.update() or ())

    def look_round(self, pose):
        for name in self.known.beacons:
            self.show(pose, [name])

    def is_at(self, pose):
        found = self.location.pose
        return math.hypot(found.x - pose.x, found.y - pose.y) < 200 and abs(wrap(found.heading - pose.heading)) < 0.1


GOAL = [("blue", "left"), ("blue", "right")]


@pytest.fixture(params=[PlpdlLocator, MclLocator])
def watcher(request, field):
    watcher = Watcher(request.param, field)
    watcher.look_round(HERE)
    watcher.look_round(HERE)
    assert watcher.is_at(HERE)
    assert not watcher.location.wants_landmarks
    return watcher


def test_stray_frames_change_nothing(watcher):
    for turn in range(12):
        watcher.show(Pose(900, -900, 1.4 + turn), [*GOAL, ("blue", "pink")], frames=1)
        watcher.show(HERE, [], frames=3)
        assert watcher.is_at(HERE)
        assert not watcher.location.wants_landmarks


def test_a_false_goal_asks_for_a_look_round_and_is_then_set_aside(watcher):
    watcher.show(ELSEWHERE, GOAL, frames=90)
    assert watcher.is_at(HERE)
    assert watcher.location.wants_landmarks
    watcher.look_round(HERE)
    watcher.show(ELSEWHERE, GOAL, frames=30)
    assert watcher.is_at(HERE)
    assert not watcher.location.wants_landmarks


def test_one_beacon_undoes_a_bump(watcher):
    turned = HERE.moved(Pose(0, 0, 0.7))
    watcher.show(turned, [("blue", "pink")], frames=45)
    assert watcher.is_at(turned)


@pytest.mark.parametrize("pose", [ELSEWHERE, Pose(500, -2800, 1.5)], ids=["on the field", "off the carpet"])
def test_a_look_round_finds_a_robot_that_was_carried(watcher, pose):
    watcher.look_round(pose)
    watcher.show(pose, [("blue", "pink")])
    assert watcher.is_at(pose)


def test_a_placement_keeps_the_pose_as_a_guess(watcher):
    watcher.module.game.placements += 1
    watcher.show(HERE, [], frames=10)
    assert watcher.location.confidence < 0.1
    assert math.hypot(watcher.location.pose.x - HERE.x, watcher.location.pose.y - HERE.y) < 300


def test_the_field_turns_round_at_half_time(watcher):
    watcher.module.game.side = "blue"
    watcher.look_round(HERE)
    assert watcher.is_at(Pose(0, 0, math.pi).moved(HERE))


def test_confidence_falls_sooner_beside_a_robot(watcher):
    watcher.show(HERE, [], frames=90)
    assert not watcher.location.wants_landmarks
    robot = ObstaclePercept(0, 0, 80, "blue", 1)
    robot.sighting = Sighting(300, 0, 100, 0.1)
    watcher.module.percepts.obstacles = [robot]
    watcher.show(HERE, [], frames=90)
    assert watcher.location.wants_landmarks
