"""The robot and the field are data."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from pitchdog_host.formats.documents import parse_document
from pitchdog_host.formats.gaits import Gait
from pitchdog_host.formats.hardware import read_hardware
from pitchdog_host.image.products import current_image
from pitchdog_host.learn.gait import GaitTask
from pitchdog_host.learn.gait_files import plain_trot, with_numbers
from pitchdog_host.learn.rig import Conditions, Rig
from pitchdog_host.learn.training import Trainer
from pitchdog_host.learn.walking import top_speeds, walk_stretch
from pitchdog_host.scaffold import create_workspace
from pitchdog_host.sim.score import play_score
from pitchdog_host.sim.simulation import Setup


def test_another_robot_learns_to_walk(tmp_path):
    team = create_workspace(tmp_path / "team", robot="lurcher")
    assert read_hardware(team).ranges_deg["left_hind_knee"] == (-25, 135)
    rig, text = Rig(team.robot, team.field), plain_trot(team.robot)

    def gait_of(text):
        return parse_document(text, Gait, tmp_path).model_dump()

    def top_speed(gait):
        rig.begin({"gaits": {"trot": gait}, "keyframes": {}}, Conditions())
        return walk_stretch(rig, top_speeds(gait) * np.array([1, 0, 0]), 400).velocity[0]

    task = GaitTask(team.robot, team.field, gait_of(text), "forward")
    with ThreadPoolExecutor(1) as executor:
        learned = task.with_values(Trainer(executor, tmp_path, 5).minimise(task, "trot"))
    before, after = top_speed(gait_of(text)), top_speed(gait_of(with_numbers(text, learned)))
    assert after > max(300, 1.2 * before)


def test_it_scores_on_the_field_of_2008(lend_build, tmp_path):
    team = create_workspace(tmp_path / "team", field="2008")
    lend_build(team.build)
    result = play_score(Setup(team, current_image(team)), 2)
    assert (result["goal"], result["task_failures"]) == (True, 0)
