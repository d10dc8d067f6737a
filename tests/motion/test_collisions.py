from array import array

import numpy as np
import pytest

from pitchdog.core.geometry import Pose
from pitchdog.motion.collisions import CollisionDetector
from pitchdog_host.learn.rig import Conditions

UNSTEADY = [(450, 0, 0), (280, 0, 0.3), (500, 0, -0.3), (250, 0, 0)]


def readings(rig, detector, velocity, ticks, name):
    rig.engine.motion_request.walk(*velocity)
    found = []
    for _ in range(ticks):
        rig.run(1)
        rig.records["body"].joints[:] = array("h", rig.body.read_joints())
        detector.update()
        found.append(getattr(rig.records["collision"], name))
    return found


def colliding_share(rig, detector, velocity, ticks):
    return np.mean(readings(rig, detector, velocity, ticks, "is_colliding"))


def sides_at_an_unsteady_pace(rig, motions, start, rounds):
    rig.begin(motions, Conditions(), start=start)
    detector = rig.add(CollisionDetector)
    return [side for velocity in rounds * UNSTEADY for side in readings(rig, detector, velocity, 30, "blocked_side")]


@pytest.mark.parametrize("speed", [330, 450])
def test_a_collision_is_noticed_and_free_walking_is_not_one(rig, motions, speed):
    rig.begin(motions, Conditions(), start=Pose(-1500, 0, 0))
    detector = rig.add(CollisionDetector)
    course = [(0, 0, 3), (0, 0, -3), (0, 200, 0), (0, -200, 0), (300, 0, 0), (-300, 0, 0)]
    assert max(colliding_share(rig, detector, velocity, 200) for velocity in course) < 0.02
    rig.body.place(Pose(1000, 0, 0))
    colliding_share(rig, detector, (0, 0, 0), 80)
    assert colliding_share(rig, detector, (speed, 0, 0), 1600 * 125 // speed) < 0.02
    colliding_share(rig, detector, (speed, 0, 0), 400 * 125 // speed + 60)
    assert colliding_share(rig, detector, (speed, 0, 0), 100) > 0.7


def test_changes_of_pace_on_open_carpet_are_no_block(rig, motions):
    assert not any(sides_at_an_unsteady_pace(rig, motions, Pose(-1500, 0, 0), 5))


@pytest.mark.parametrize("side", [1, -1])
def test_a_block_and_its_side_are_noticed_with_nothing_learned(rig, motions, side):
    """It walks slantwise into the back of the goal."""
    sides = sides_at_an_unsteady_pace(rig, motions, Pose(2600, 100 * side, -0.35 * side), 3)
    assert sides[0] == 0
    assert next(filter(None, sides)) == side
