import math
from array import array

import mujoco
import numpy as np
import pytest

from pitchdog.core.geometry import Pose
from pitchdog.core.joints import JOINTS, LEGS, joint_array
from pitchdog.motion.legs import FINE, Leg
from pitchdog.motion.limits import joint_ranges
from pitchdog.vision.camera import CameraMount
from pitchdog_host.sim.physics import Physics


def random_joints(robot, random):
    low, high = np.radians(joint_ranges(robot)).T * 1000
    return array("h", random.uniform(low, high).astype(int))


def test_forward_kinematics_agree_with_mujoco(workspace, robot):
    physics = Physics(workspace.robot, workspace.field, ["red"])
    physics.robots[0].place(Pose())
    random = np.random.default_rng(0)
    for _ in range(50):
        joints = random_joints(robot, random)
        for name, angle in zip(JOINTS, joints, strict=True):
            physics.data.joint(f"robot0.{name}").qpos = angle / 1000
        mujoco.mj_kinematics(physics.model, physics.data)
        for index, name in enumerate(LEGS):
            true = 1000 * (physics.data.geom(f"robot0.{name}_paw").xpos - physics.data.body("robot0").xpos)
            assert np.array(Leg(robot, index).paw(joints)) / FINE == pytest.approx(true, abs=0.4)


@pytest.mark.parametrize("index", range(4))
def test_inverse_kinematics_reach_the_place(robot, index):
    leg, joints, random = Leg(robot, index), joint_array(), np.random.default_rng(index)
    for along, out, down in random.uniform((-50, -5, 84), (50, 45, 112), (200, 3)):
        leg.solve(round(FINE * along), round(FINE * out), round(FINE * down), joints)
        wanted = leg.end * (65 + along), leg.side * (62.5 + out), -down
        assert np.array(leg.paw(joints)) / FINE == pytest.approx(wanted, abs=0.6)


def test_a_leg_points_at_a_place_out_of_reach(robot):
    leg, joints = Leg(robot, 0), joint_array()
    target = np.array([100, 80, 200])
    leg.solve(*(FINE * target).tolist(), joints)
    reached = (np.array(leg.paw(joints)) / FINE - (65, 62.5, 0)) * (1, 1, -1)
    assert np.linalg.norm(reached) == pytest.approx(135.5, abs=1)
    assert reached / np.linalg.norm(reached) == pytest.approx(target / np.linalg.norm(target), abs=0.01)


@pytest.mark.parametrize("place", [(2000, 0, 0), (600, 500, 42), (320, -40, 42), (500, -1500, 300)])
def test_look_at_and_the_camera_matrix_agree_with_physics(rig, robot, place):
    rig.engine.head_request.look_at(*place)
    rig.run(100)
    position, axes = rig.body.camera
    pose = rig.body.pose
    towards = np.array([*pose.to_outer(*place[:2]), place[2]]) - 1000 * position
    assert math.acos(towards @ axes[:, 0] / np.linalg.norm(towards)) < math.radians(4)  # the servos sag under the head

    camera = CameraMount(robot).matrix(array("h", rig.body.read_joints()), array("h", [0, 0, 16000]), 0)
    assert camera.position == pytest.approx((*pose.to_inner(*1000 * position[:2]), 1000 * position[2]), abs=2)
    level = Pose(0, 0, pose.heading)
    for estimated, true in zip((camera.forward, camera.left, camera.up), axes.T, strict=True):
        assert estimated == pytest.approx((*level.to_inner(*true[:2]), true[2]), abs=0.01)
