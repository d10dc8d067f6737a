import json

import pytest

from helpers import assert_refused
from pitchdog.core.errors import InputError
from pitchdog.core.joints import JOINTS
from pitchdog_host.formats.motion_files import read_motion, read_with_targets
from pitchdog_host.formats.motion_text import to_text
from pitchdog_host.formats.motions import player_frames

ROW = "move 80 0 ~ 10" + " 1 2 30" * 4


def frames_of(path):
    motions = read_with_targets(path)
    return [dict(zip(JOINTS, frame, strict=True)) for frame in player_frames(next(iter(motions)), motions)]


def written(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    return tmp_path / name


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (ROW + " 5", "3: .*17 values"),
        (ROW.replace("10", "1,5"), "3: .*decimal point"),
        (ROW.replace("80", "0"), "3: .*duration"),
        ("wiggle 3", "3: 'wiggle'"),
        ("transition any nowhere", "3: unknown label 'nowhere'"),
        ("transition any other start", "3: there is no motion 'other'"),
        ("label here\ntransition kick here", "4: .*takes no time"),
        ("label here\nlabel here", "4: .*twice"),
    ],
)
def test_a_bad_motion_is_refused_with_its_line(tmp_path, rows, cause):
    with pytest.raises(InputError, match=rf"a\.motion:{cause}"):
        read_with_targets(written(tmp_path, "a.motion", f"format 1\n{ROW}\n{rows}\n"))


def test_an_angle_past_a_limit_is_reported_and_kept(pitchdog, tmp_path):
    done = pitchdog("motion", "show", written(tmp_path, "a.motion", f"format 1\n{ROW.replace('10', '60')}\n"), "--json")
    assert "a.motion:2: nod is 60.0 degrees, past its limit" in done.stderr
    assert json.loads(done.stdout)["frames"] == [pytest.approx([0, None, 60, *[1, 2, 30] * 4], abs=0.04)] * 10


def test_a_mirror_swaps_sides(workspace):
    left, right = (read_motion(workspace.motions / f"head_kick_{side}.motion") for side in ("left", "right"))
    assert right.facts["direction_deg"][0] == -left.facts["direction_deg"][0]
    assert right.keyframes[0].angles_deg[1] == -left.keyframes[0].angles_deg[1]
    assert right.mirrored(left.path).steps == left.steps


def test_our_motions_are_within_the_limits(workspace):
    for path in workspace.motions.glob("*.motion"):
        assert read_motion(path).past_limits(workspace.robot) == []


def test_an_aibo_mof(tmp_path):
    text = (
        "motion_id = bow\nlabel start\n// a comment\n"
        "-100 ~ 0 ~ ~ ~ 1000 0 0 200 0 0 0 0 500 0 0 600 0 3\n"
        "-500 ~ 0 ~ ~ ~ 1000 0 0 200 0 0 0 0 500 0 0 600 1 4\n"
        "transition allMotions extern start\n"
    )
    frames = frames_of(written(tmp_path, "other_name.mof", text))
    assert [frame["tilt"] for frame in frames] == pytest.approx(
        [-5.73] * 3 + [-11.46, -17.19, -22.92, -28.65], abs=0.01
    )
    assert (frames[0]["pan"], frames[0]["right_front_swing"], frames[0]["left_hind_knee"]) == (None, 57.3, 34.38)


def test_a_runswift_pos_holds_each_row(tmp_path):
    frames = frames_of(written(tmp_path, "a.pos", "2\n2 ? ? ? 1 2 3 4 5 6 7 8 9 10 11 12\n# c\n1 0 0 0" + " 20" * 12))
    assert len(frames) == 3
    assert list(frames[1].values()) == pytest.approx([None] * 3 + [4, 5, 6, 1, 2, 3, 10, 11, 12, 7, 8, 9], abs=0.04)
    assert frames[2]["left_front_swing"] == pytest.approx(20, abs=0.04)


def test_each_tekkotsu_joint_moves_between_its_own_keyframes(tmp_path):
    text = "#MSq\ndegrees\ndelay 16\nNECK:pan~ 0\nadvanceTime 32\nradians\nLFr:knee~ 1 1.0\n"
    text += "delay 32\ndegrees\nNECK:pan 40\n#END\n"
    frames = frames_of(written(tmp_path, "a.mot", text))
    assert [frame["pan"] for frame in frames] == pytest.approx([0, 0, 5, 10, 15, 20, 25, 30, 35, 40], abs=0.06)
    assert [frames[index]["left_front_knee"] for index in (1, 5, 9)] == [None, 57.3, 57.3]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.pos", "2\n5" + " 0" * 15, "1: .*number of rows"),
        ("a.pos", "1\n5" + " 0" * 14, "2: .*15 values"),
        ("a.mot", "#MSq\nLFr:elbow 1\n#END", "2: "),
        ("a.mot", "#MSq\nLFr:knee~ 1", "2: cut short"),
        ("a.mof", "label start\n" + "0 " * 19, "2: .*19 values"),
    ],
)
def test_a_bad_foreign_motion_is_refused_with_its_line(tmp_path, name, text, cause):
    with pytest.raises(InputError, match=f"{name}:{cause}"):
        read_with_targets(written(tmp_path, name, text))


def test_every_public_aibo_motion_loads_and_survives_import(data, tmp_path):
    folders = (data / "motions_runswift2005", data / "motions_tekkotsu")
    paths = [path for folder in folders for path in folder.iterdir() if path.suffix in (".pos", ".mot")]
    assert len(paths) == 50
    for path in paths:
        before, after = frames_of(path), frames_of(written(tmp_path, "a.motion", to_text(read_motion(path), [])))
        assert after == [pytest.approx(frame, abs=0.12) for frame in before], path


def test_the_nao_s_motions_are_refused(data):
    paths = list((data / "motions_mof_nao").glob("*.mof"))
    assert len(paths) == 9
    for path in paths:
        with pytest.raises(InputError, match="another robot"):
            read_with_targets(path)


def test_import_play_and_plot(pitchdog, tmp_path):
    source, out = written(tmp_path, "crouch.pos", "1\n40 0 0 0" + " -30 10 90" * 4), tmp_path / "crouch.motion"
    assert pitchdog("motion", "import", source, "--out", out).returncode == 0
    assert_refused(pitchdog("motion", "import", source, "--out", out), out, "--force")
    assert "upright" in pitchdog("motion", "play", out, "--animation", tmp_path / "a.gif").stdout
    pitchdog("motion", "show", out, "--plot", tmp_path / "a.png")
    assert {"a.gif", "a.png"} <= {path.name for path in tmp_path.iterdir()}
