import math
from array import array
from itertools import pairwise

import numpy as np
import pytest

from pitchdog.core.geometry import Pose
from pitchdog.core.joints import joint_array
from pitchdog.motion.gait import Gait
from pitchdog.motion.legs import FINE, Leg
from pitchdog.motion.limits import Limits
from pitchdog.motion.walk import Walk
from pitchdog_host.learn.walking import walk_stretch


@pytest.mark.parametrize("gait", ["trot", "stable"])
@pytest.mark.parametrize("velocity", [(280, 0, 0), (-200, 0, 0), (0, 170, 0), (0, 0, -2.2), (120, -60, 0.7)])
def test_the_robot_walks_as_asked_and_odometry_knows(rig, velocity, gait):
    start = rig.body.pose
    achieved = walk_stretch(rig, np.array(velocity), 300, gait).velocity
    assert achieved[:2] == pytest.approx(velocity[:2], abs=28)
    assert achieved[2] == pytest.approx(velocity[2], abs=0.2)
    error = start.step_to(rig.body.pose).step_to(rig.engine.motion_state.odometry())
    assert math.hypot(error.x, error.y) < 130
    assert not rig.body.has_fallen


def test_an_absurd_request_is_scaled_to_the_top_speed(rig, motions):
    achieved = walk_stretch(rig, np.array([1e6, 0, 0])).velocity
    assert achieved[0] == pytest.approx(motions["gaits"]["trot"]["top_speed"]["forward_mm_s"], rel=0.1)


def test_it_turns_about_any_centre(rig):
    centre = rig.body.pose.to_outer(250, 0)
    rig.engine.motion_request.turn_about(250, 0, 0.6)
    rig.run(330)
    assert rig.body.pose.heading > 1.1
    assert rig.body.pose.to_inner(*centre) == pytest.approx((250, 0), abs=70)


def test_steps_shorten_so_as_not_to_pass_a_target(rig):
    target, overshoot = Pose(600, -150, 0.5), 0
    for _ in range(130):
        step = rig.engine.motion_state.odometry().step_to(target)
        overshoot = max(overshoot, -step.x)
        rig.engine.motion_request.step_to(step.x, step.y, step.heading)
        rig.run(4)
    assert math.hypot(step.x, step.y) < 10
    assert overshoot < 30


def paw_path(robot, gait, velocity=(200, 0, 0)):
    walk, joints, leg, path = Walk(robot, Gait(gait)), joint_array(), Leg(robot, 0), []
    for _ in range(400):
        walk.advance(*velocity, joints)
        path.append(leg.paw(joints))
    return np.array(path[200:]) / FINE


def test_the_three_paths_have_their_shapes(robot, motions):
    step = motions["gaits"]["stable"]["slow"]
    loop = step["front"] | {"down_mm": 100, "along_mm": 10, "lift_mm": 20, "press_mm": 6, "stance_share": 0.5}
    gait = motions["gaits"]["stable"] | {"slow": step | {"period_ms": 800, "front": loop, "hind": loop}}
    heights = {
        path: paw_path(robot, gait | {"path": path})[:, 2] + 100 for path in ("ellipse", "half_ellipse", "rectangle")
    }
    assert [round(values.min()) for values in heights.values()] == [-6, 0, 0]
    assert [round(values.max()) for values in heights.values()] == [20, 20, 20]
    assert np.mean(heights["rectangle"] > 19) > 2 * np.mean(heights["half_ellipse"] > 19)


def test_changes_in_mid_step_are_smooth(robot, motions):
    gaits = [Gait(gait) for gait in motions["gaits"].values()]
    walk, joints, leg, path = Walk(robot, gaits[0]), joint_array(), Leg(robot, 0), []
    random = np.random.default_rng(0)
    for _ in range(40):
        walk.gait = gaits[random.integers(len(gaits))]
        velocity = random.integers((-600, -300, -4000), (600, 300, 4000)).tolist()
        for _ in range(random.integers(5, 40)):
            walk.advance(*velocity, joints)
            path.append(np.array(leg.paw(joints)) / FINE)
    # A swing at top speed covers about 8 mm a frame.
    assert max(np.linalg.norm(after - before) for before, after in pairwise(path[40:])) < 12


def test_limits_hold_speed_and_range(robot):
    limits, sent = Limits(robot), joint_array()
    limits.follow(array("h", [9000] * 15), sent)
    assert list(sent[:4]) == [0, 86, 86, 68]
    for wanted, reached in ((9000, [0, 88, 45, 130, 88, 122]), (-9000, [-75, -88, -15, -115, -10, -25])):
        for _ in range(100):
            limits.follow(array("h", [wanted] * 15), sent)
        assert np.degrees(np.array(sent[:6]) / 1000) == pytest.approx(reached, abs=0.05)
