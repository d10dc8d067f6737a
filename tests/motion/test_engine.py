import math
from array import array

import numpy as np
import pytest

from pitchdog.core.joints import PAN, joint_array
from pitchdog.core.records import SCAN_FOR_LANDMARKS
from pitchdog.motion.interpolator import LEAVE
from pitchdog.motion.limits import Limits
from pitchdog.motion.player import Player
from pitchdog_host.learn.gait import walk_stretch
from pitchdog_host.learn.rig import Rig
from pitchdog_host.sim.physics import Carpet


@pytest.fixture
def rig(workspace, motions):
    rig = Rig(workspace.robot, workspace.field)
    rig.begin(motions["gaits"]["trot"], Carpet(0.83, 0.0021), motions["keyframes"]["kick"])
    return rig


@pytest.mark.parametrize("velocity", [(300, 0, 0), (-200, 0, 0), (0, 180, 0), (0, 0, -2.2), (170, -90, 0.8)])
def test_the_robot_walks_as_asked_and_odometry_knows(rig, velocity):
    start = rig.body.pose
    achieved = walk_stretch(rig, np.array(velocity), 300).velocity
    assert achieved[:2] == pytest.approx(velocity[:2], abs=28)
    assert achieved[2] == pytest.approx(velocity[2], abs=0.15)
    error = start.step_to(rig.body.pose).step_to(rig.engine.motion_state.odometry())
    assert math.hypot(error.x, error.y) < 110
    assert abs(error.heading) < 0.3
    assert not rig.body.has_fallen


def test_an_absurd_request_is_scaled_to_the_top_speed(rig, motions):
    achieved = walk_stretch(rig, np.array([1e6, 0, 0])).velocity
    assert achieved[0] == pytest.approx(motions["gaits"]["trot"]["top_speed"]["forward_mm_s"], rel=0.1)


def test_a_scan_sweeps_both_sides(rig):
    rig.engine.head_request.scan(SCAN_FOR_LANDMARKS)
    pans = []
    for _ in range(250):
        rig.run(1)
        pans.append(rig.body.read_joints()[PAN])
    assert min(pans) < -1250
    assert max(pans) > 1250


def test_the_kick_sends_the_ball_ahead_and_plays_once(rig, motions):
    kick = motions["keyframes"]["kick"]["kick"]
    ball = np.mean(kick["ball_x_mm"]), np.mean(kick["ball_y_mm"])
    rig.engine.head_request.look_at(*ball, 42)
    rig.run(50)
    start = rig.body.pose
    rig.physics.place_ball(*start.to_outer(*ball))
    rig.engine.motion_request.play("trial")
    rig.run(500)
    x, y = start.to_inner(*rig.physics.ball)
    assert x > 1200
    assert abs(y) < 0.15 * x
    assert rig.engine.motion_state.playing is None
    assert not rig.body.has_fallen


def test_the_player_interpolates_jumps_and_leaves_joints_alone():
    player, joints, rows = Player(), joint_array(), []
    joints[1] = 77
    player.play([[4, 1, 400, *[LEAVE] * 14], [2, 0, -100, *[LEAVE] * 14]])
    while player.is_playing():
        player.advance(joints)
        rows.append((joints[0], joints[1]))
    assert rows == [(100, 77), (200, 77), (300, 77), (400, 77), (-100, 77), (-100, 77)]


def test_limits_hold_speed_and_range(robot):
    limits, sent = Limits(robot), joint_array()
    limits.follow(array("h", [9000] * 15), sent)
    assert list(sent[:4]) == [0, 86, 86, 68]
    for _ in range(100):
        limits.follow(array("h", [9000] * 15), sent)
    assert np.degrees(np.array(sent[:6]) / 1000) == pytest.approx([0, 88, 45, 130, 88, 122], abs=0.05)
