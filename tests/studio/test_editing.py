import shutil

import pytest

from pitchdog_host.formats.masks import UNLABELLED, read_mask
from pitchdog_host.formats.motion_files import read_motion


def test_a_save_never_overwrites_a_change_made_elsewhere(studio):
    opened, path = studio.call("motion/open", name="sit"), studio.root / "motions/sit.motion"
    path.write_text(theirs := opened["text"] + "# theirs\n")
    assert "has changed" in studio.refusal("motion/save", name="sit", **opened)
    assert "exists already" in studio.refusal("motion/save", name="sit", text=opened["text"], revision="")
    assert path.read_text() == theirs


def test_a_broken_motion_is_not_saved(studio):
    opened = studio.call("motion/open", name="block")
    broken = opened | {"text": opened["text"].replace("label down", "label up")}
    assert "motions/block.motion:" in studio.refusal("motion/save", name="block", **broken)
    assert studio.call("motion/open", name="block") == opened


def test_a_windows_file_keeps_its_line_ends_and_comments(studio):
    path = studio.root / "motions/lunge.motion"
    path.write_bytes(("# für Jörg\n" + path.read_text()).replace("\n", "\r\n").encode("utf-16"))
    studio.call("motion/save", name="lunge", **studio.call("motion/open", name="lunge"))
    assert path.read_bytes().startswith("# für Jörg\r\n".encode())


def test_flipping_a_motion_gives_its_mirror_image(studio):
    text = studio.call("motion/open", name="head_kick_left")["text"]
    flipped = studio.call("motion/edit", name="head_kick_left", text=text, edit={"kind": "flip_all"})
    right = read_motion(studio.root / "motions/head_kick_right.motion")
    assert [tuple(one["angles_deg"]) for one in flipped["keyframes"]] == [one.angles_deg for one in right.keyframes]
    assert flipped["facts"] == right.facts
    assert flipped["text"].split("\n")[0] == text.split("\n")[0]


@pytest.mark.parametrize(
    ("kind", "order"), [("duplicate", [0, 1, 1, 2]), ("delete", [0, 2]), ("earlier", [1, 0, 2]), ("later", [0, 2, 1])]
)
def test_keyframes_are_rearranged_round_labels(studio, kind, order):
    text = studio.call("motion/open", name="block")["text"]
    before = studio.call("motion/edit", name="block", text=text)["keyframes"]
    if kind == "delete":
        assert "no keyframe" in studio.refusal("motion/edit", name="block", text=text, edit={"kind": kind, "index": 1})
        text = text.replace("transition block down", "")
    after = studio.call("motion/edit", name="block", text=text, edit={"kind": kind, "index": 1})
    assert after["keyframes"] == [before[index] for index in order]
    assert "label down" in after["text"]


def test_labels_are_saved_in_the_form_that_each_frame_has(studio):
    samples, hall = studio.root / "build/samples/frames", studio.root / "hall"
    hall.mkdir()
    for name in ("frame000.yuv", "frame000.mask.png", "frame001.yuv"):
        shutil.copy(samples / name, hall)
    (hall / "frame001.seeds.txt").write_text("# by the window\nblue 20 20\ngreen 100 150 # carpet")
    studio.call("label/open", folder="hall")
    studio.call("label/erase", index=0, x=100, y=155)
    studio.call("label/erase", index=1, x=20, y=20)
    studio.call("label/paint", index=1, color="unknown", x=21, y=20)
    assert "outside" in studio.refusal("label/paint", index=1, color="white", x=208, y=0)
    assert not studio.call("label/save")["is_edited"]
    assert (hall / "frame001.seeds.txt").read_text() == "# by the window\ngreen 100 150 # carpet\nunknown 21 20\n"
    assert (
        read_mask(hall / "frame000.mask.png")[155, 100]
        == UNLABELLED
        != read_mask(samples / "frame000.mask.png")[155, 100]
    )
    assert (hall / "tables/color.table").exists()


def test_a_playbook_in_capitals_is_edited_in_place(studio):
    texts = {
        name: text.replace("roles.chaser", "Roles.Chaser")
        for name, text in studio.call("playbook/open")["texts"].items()
    }
    texts["playbook.toml"] = texts["playbook.toml"].replace("[roles.", "[Roles.")
    change = {"path": ["roles", "chaser", "behavior"], "value": "finder"}
    edited = studio.call("playbook/edit", texts=texts, file="playbook.toml", change=change)
    assert '[Roles.Chaser]\nbehavior = "finder"' in edited["texts"]["playbook.toml"]
    assert (
        studio.call("playbook/preview", texts=edited["texts"], situation={"ball": [0, 0]})["players"][0]["role"]
        == "chaser"
    )


def test_what_is_past_a_limit_is_refused(studio):
    assert "limit of 1 MiB" in studio.refusal("motion/edit", name="kick", text="#" * 2**21)
    texts = {"playbook.toml": "a = " + "[" * 5000, "strategy.toml": ""}
    assert "limit of 16" in studio.refusal(
        "playbook/edit", texts=texts, file="playbook.toml", change={"path": ["a"], "value": 1}
    )
    body = b" " * ((32 << 20) + 1)
    assert studio.request("POST", "/api/label/add", body, Authorization=f"Bearer {studio.token}")[0] == 413
