import shutil
import subprocess
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from helpers import assert_refused
from pitchdog.core.errors import InputError
from pitchdog.core.geometry import Pose
from pitchdog_host import scaffold
from pitchdog_host.image.products import current_image
from pitchdog_host.installation import SHIPPED
from pitchdog_host.match.match import Fixture
from pitchdog_host.match.tournament import play_tournament
from pitchdog_host.sim.simulation import Setup, Simulation
from pitchdog_host.workspace import WORKSPACE_VARIABLE, Workspace

SPINNER = """# Für den Test.
from pitchdog.behavior.machine import Machine


class Spin(Machine):
    name = "spin"
    initial = "whirl"

    def whirl(self):
        self.mind.motion_request.walk(0, 0, 1)


BEHAVIOR = Spin
"""


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_init_makes_a_workspace_whose_keys_git_ignores(pitchdog, workspace, tmp_path):
    (tmp_path / "notes.txt").write_text("ours")
    assert pitchdog("init", ".", "--robot", "Lurcher", "--field", 2008).returncode == 0
    made = Workspace()
    assert (made.root, made.robot.name, made.field.name) == (tmp_path, "lurcher", "2008")
    assert made.compile_motions()["gaits"] == workspace.compile_motions()["gaits"]
    assert (tmp_path / "notes.txt").read_text() == "ours"
    subprocess.run(["git", "init", "--quiet"], check=True)
    paths = [made.robots / "rex.toml", made.image / "main.py", made.robot_file, made.motions / "trot.gait"]
    ignored = subprocess.run(["git", "check-ignore", *paths], capture_output=True, text=True, check=True)
    assert ignored.stdout.splitlines() == [str(path) for path in paths[:2]]


@pytest.mark.parametrize("name", ["pitchdog.toml", ".gitignore", "motions/KICK.motion", "tables"])
def test_init_replaces_nothing_and_leaves_nothing_half_made(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("ours")
    before = set(tmp_path.rglob("*"))
    with pytest.raises(InputError, match=name):
        scaffold.create_workspace(tmp_path)
    assert set(tmp_path.rglob("*")) == before
    assert (tmp_path / name).read_text() == "ours"


def test_a_workspace_is_found_from_below_and_a_named_one_comes_first(team, tmp_path, monkeypatch):
    assert Workspace().root == SHIPPED
    monkeypatch.chdir(team.root / "board" / "fields")
    assert (Workspace().root, Workspace().build) == (team.root, team.root / "build")
    other = scaffold.create_workspace(tmp_path / "other")
    monkeypatch.setenv(WORKSPACE_VARIABLE, str(other.root))
    assert Workspace().root == other.root


def test_the_option_names_a_workspace_whose_behaviour_is_drawn(pitchdog, team, tmp_path, monkeypatch):
    (team.behaviors / "spin.py").write_text(SPINNER, encoding="utf-8")
    monkeypatch.setenv(WORKSPACE_VARIABLE, str(SHIPPED))
    assert '"spin.whirl"' in pitchdog("--workspace", team.root.name, "graph", "spin").stdout
    assert_refused(pitchdog("--workspace", tmp_path, "image"), tmp_path, "not a workspace")


def test_a_behaviour_that_is_added_is_played(built_team):
    current_image(built_team)
    (built_team.behaviors / "spin.PY").write_text(SPINNER, encoding="utf-16", newline="\r\n")
    (built_team.behaviors / "._spin.py").write_bytes(b"\0\5\x16\7")
    setup = Setup(built_team, current_image(built_team), solutions={"behavior": "spin"})
    with Simulation(setup, [{"team": "red"}], np.random.default_rng(1)) as simulation:
        simulation.robots[0].body.place(Pose(0, 0, 0))
        simulation.physics.place_ball(2000, 0)
        while simulation.time_ms < 2500:
            simulation.tick()
        assert 1.2 < simulation.robots[0].body.pose.heading < 2.5


def test_a_far_worker_with_another_workspace_refuses_to_play(setup, built_team, monkeypatch):
    class Far(Executor):
        """Its machine does not have the tournament's image."""

        def map(self, play, seeds):
            return map(partial(play.func, replace(setup, image=built_team.root / "absent"), *play.args[1:]), seeds)

    edit(built_team.motions / "trot.gait", "ramp_ms = ", "ramp_ms = 1")
    monkeypatch.chdir(built_team.root)
    with pytest.raises(InputError, match=r"a worker's motions\.json"):
        list(play_tournament(setup, Fixture(minutes=0.05), range(1, 2), Far()))


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("pitchdog.toml", '"ers7"', '"rex"', r"pitchdog\.toml: robot: .* 'rex' .* ers7, lurcher$"),
        ("pitchdog.toml", "field =", "feild =", r"pitchdog\.toml: feild: .* did you mean field"),
        ("pitchdog.toml", "format = 1", "format = 2", r"pitchdog\.toml: format 2"),
        ("board/fields/2005.toml", "[5400, 3600]", "[5.4, 3.6]", r"2005\.toml: size_mm"),
        ("board/fields/2005.toml", "[5400, 3600]", "[9000, 6000]", r"2005\.toml: carpet_mm"),
        ("board/robots/ers7.toml", "mass_g = 700", "mass_g = 0.7", r"ers7\.toml: trunk\.mass_g"),
    ],
)
def test_a_mistake_is_named(team, name, old, new, cause):
    edit(team.root / name, old, new)
    with pytest.raises(InputError, match=cause):
        current_image(Workspace(team.root))


def test_names_may_be_numbers_or_in_another_case(team):
    (team.root / "pitchdog.toml").unlink()
    (team.root / "Pitchdog.TOML").write_text('Format = 1\r\nRobot = "ERS7"\r\nfield = 2008\r\n', encoding="utf-8-sig")
    assert (Workspace(team.root).robot.name, Workspace(team.root).field.name) == ("ers7", "2008")


def test_a_missing_folder_is_named(team):
    shutil.rmtree(team.root / "tables")
    with pytest.raises(InputError, match="tables: no such folder"):
        current_image(team)


def test_two_builds_that_start_together_make_one_image(built_team, capsys):
    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(current_image, [built_team] * 2)) == [built_team.image] * 2
    assert capsys.readouterr().err.count("Building the image") == 1
