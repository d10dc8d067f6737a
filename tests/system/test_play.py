import json

import numpy as np
import pytest
from PIL import Image

from helpers import assert_refused, has_micropython
from pitchdog.core.geometry import Pose
from pitchdog_host.sim.movement import play_walk
from pitchdog_host.sim.navigation import play_kidnap
from pitchdog_host.sim.physics import Physics
from pitchdog_host.sim.referee import goal_scored, throw_in
from pitchdog_host.sim.score import begin_score, play_score
from pitchdog_host.sim.sight import play_vision


@pytest.mark.parametrize("seed", [2, 3, 4])
def test_the_striker_scores(setup, seed):
    result = play_score(setup, seed)
    assert result["goal"]
    assert result["task_failures"] == 0
    assert result["runtime"] == ("micropython" if has_micropython() else "cpython")


def test_the_command_repeats_a_seed_and_films_it(pitchdog, setup, tmp_path):
    done = pitchdog("sim", "score", "--seed", 6, "--json", "--animation", tmp_path / "play.gif")
    assert json.loads(done.stdout) == play_score(setup, 6)
    with Image.open(tmp_path / "play.gif") as film:
        assert film.n_frames > 30


def test_with_vision_switched_off_the_ball_is_never_seen_again(setup):
    with begin_score(setup, np.random.default_rng(6)) as simulation:
        simulation.is_watched = True
        robot = simulation.robots[0]
        while robot.process.telemetry.get("ball_age_ms", 1000) > 100:
            assert simulation.time_ms < 60_000
            simulation.tick()
        robot.outbox["switch"] = ["vision", "off"]
        for _ in range(250):
            simulation.tick()
        assert robot.process.telemetry["ball_age_ms"] > 1900


def test_an_unknown_solution_is_named(pitchdog):
    assert_refused(pitchdog("sim", "score", "--solution", "locator=gps"), "locator has no solution 'gps'")


@pytest.fixture
def physics(workspace):
    physics = Physics(workspace.robot, workspace.field, ["red"])
    physics.robots[0].place(Pose(0, -1000, 0))
    return physics


@pytest.mark.parametrize(("ball", "goal"), [((2730, 0), 0), ((2750, 300), 1), ((-2750, 0), -1), ((2750, 500), 0)])
def test_a_goal_needs_the_whole_ball_between_the_posts(physics, ball, goal):
    physics.place_ball(*ball)
    assert goal_scored(physics) == goal


@pytest.mark.parametrize(
    ("ball", "placed"), [((500, 1900), (-500, 1400)), ((2800, -900), (0, -1400)), ((-2800, 900), (-1700, 1400))]
)
def test_a_throw_in_costs_the_team_that_put_the_ball_out(physics, ball, placed):
    physics.place_ball(*ball)
    assert throw_in(physics, "red")
    assert physics.ball == pytest.approx(placed)


def test_a_servo_is_no_faster_than_the_real_one(physics):
    physics.model.opt.gravity[:] = 0
    physics.data.joint("robot0").qpos[2] = 1
    body, angles = physics.robots[0], []
    body.drive([0, 0, 0, 2200, *[0] * 11])
    for _ in range(30):
        physics.tick()
        angles.append(body.read_joints()[3])
    assert np.diff(angles).max() / 8 == pytest.approx(81 * np.pi / 30, rel=0.05)


def test_a_walking_robot_sees_balls_and_lines(setup):
    result = play_vision(setup, 11, 2, use_gl=False)
    assert result["counts"]["balls_found"] > 100
    assert result["balls_found"] >= 0.95
    assert result["ball_range_error"] <= 0.05
    assert result["lines_found"] >= 0.85
    assert result["false_lines"] <= 0.02


def test_the_walk_reaches_its_speeds(setup):
    result = play_walk(setup, 1, "trot")
    least = {"forward_mm_s": 480, "backward_mm_s": 300, "sideways_mm_s": 220, "turn_deg_s": 220}
    assert all(result[name] >= speed for name, speed in least.items()), result
    assert result["falls"] == 0
    # The aim is a tenth; docs/benchmarks.md says why slantwise walks miss it. This keeps them from getting worse.
    assert result["odometry_error_max"] <= 0.2


def test_a_robot_that_is_carried_off_finds_itself(setup):
    assert play_kidnap(setup, 1)["recovery_s"] <= 5
