import numpy as np
import pytest

from pitchdog.behavior.kicks import known_kicks
from pitchdog.core.joints import joint_array
from pitchdog.motion.player import Player
from pitchdog_host.formats.motion_files import read_motion, read_with_targets
from pitchdog_host.formats.motions import compile_motions
from pitchdog_host.learn.gait import holding_place
from pitchdog_host.learn.skills import KickTask
from pitchdog_host.sim.movement import play_getup


def put_ball(rig, x, y):
    rig.engine.head_request.look_at(x, y, 42)
    rig.run(50)
    start = rig.body.pose
    rig.physics.place_ball(*start.to_outer(x, y))
    return start


@pytest.mark.parametrize(
    "name",
    ["kick", "shot", "side_kick_left", "side_kick_right", "chest_kick", "lunge", "head_kick_left", "head_kick_right"],
)
def test_a_kick_does_what_its_file_says(workspace, motions, name):
    kick, motion = known_kicks(motions)[name], read_motion(workspace.motions / f"{name}.motion")
    task = KickTask(workspace.robot, workspace.field, motions["gaits"], motion)
    _, distance, direction, forward, left, _ = np.median(task.trials(motion, 99, 12), axis=0)
    assert kick.distance > 400
    assert distance == pytest.approx(kick.distance, rel=0.35)
    assert direction == pytest.approx(kick.direction, abs=0.15)
    assert (forward, left) == pytest.approx(motion.facts["moves"][:2], abs=25)
    assert kick.direction == pytest.approx({"left": 1.3, "right": -1.3}.get(name.rpartition("_")[2], 0), abs=0.4)


@pytest.mark.parametrize("hand", [1, -1])
def test_a_grabbed_ball_stays_under_the_chin_through_half_a_turn(workspace, rig, motions, hand):
    start = put_ball(rig, np.mean(motions["keyframes"]["grab"]["facts"]["ball_x_mm"]), 0)
    rig.play("grab", "holding")
    rig.engine.motion_request.walk(0, 0, 9 * hand, "holding")
    rig.run(220)
    assert abs(start.step_to(rig.body.pose).heading) > 2.2
    place = holding_place(workspace.robot, workspace.field)
    assert rig.body.pose.to_inner(*rig.physics.ball) == pytest.approx((place, 0), abs=45)


@pytest.mark.parametrize(
    ("name", "aside"), [("block", 130), ("block", -130), ("block_left", 200), ("block_right", -200)]
)
def test_a_block_stops_a_ball_that_would_have_passed(rig, name, aside):
    start = rig.body.pose
    rig.physics.place_ball(*start.to_outer(700, aside))
    rig.physics.data.joint("ball").qvel[[0, 4]] = -0.9, -0.9 / 0.042
    rig.engine.motion_request.play(name)
    rig.run(300)
    assert rig.engine.motion_state.playing == name
    assert start.to_inner(*rig.physics.ball)[0] > -50
    rig.engine.motion_request.walk(0, 0, 0)
    rig.run(120)
    assert rig.engine.motion_state.playing is None
    assert rig.body.up[2] > 0.98


def test_the_robot_sits_and_stands_again(rig):
    rig.engine.motion_request.play("sit")
    rig.run(250)
    assert 0.3 < rig.body.up[0] < 0.8
    rig.engine.motion_request.walk(0, 0, 0)
    rig.run(150)
    assert rig.body.up[2] > 0.98


@pytest.mark.parametrize("side", ["left", "right", "back", "front"])
def test_the_robot_gets_up_by_itself(setup, side):
    result = play_getup(setup, 1, side)
    assert result["up"]
    assert result["seconds"] <= 6


def test_the_player_interpolates_jumps_loops_and_leaves_joints_alone(tmp_path):
    rest = " ~" * 14
    (tmp_path / "wave.motion").write_text(
        f"format 1\nmove 32 -22.92{rest}\nlabel again\njump 16 -5.73{rest}\n"
        "transition wave again\ntransition any rest last\n"
    )
    (tmp_path / "rest.motion").write_text(f"format 1\njump 8 -57.3{rest}\nlabel last\njump 8 0{rest}\n")
    player, joints, rows = Player(compile_motions(read_with_targets(tmp_path / "wave.motion"))), joint_array(), []
    joints[1] = 77
    player.play("wave")
    while player.prepare("wave" if len(rows) < 8 else None):
        player.advance(joints)
        rows.append(joints[0])
    assert rows == [-100, -200, -300, -400, -100, -100, -100, -100, 0]
    assert joints[1] == 77
