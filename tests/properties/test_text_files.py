"""Motions, TOML documents, labels and logs."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import tomlkit
from hypothesis import strategies as st

from fuzzing import (
    SAMPLES,
    awkward_words,
    for_any,
    json_values,
    mutated_bytes,
    mutated_json,
    mutated_text,
    read_or_refused,
)
from pitchdog.core.joints import JOINT_COUNT
from pitchdog.core.settings import SETTINGS, parse_setting, show_setting
from pitchdog.core.tables import SIZES
from pitchdog_host.calibrate.ranges import fit_curve, read_measurements
from pitchdog_host.calibrate.strategy import bake_strategy
from pitchdog_host.files import read_text
from pitchdog_host.flash.robots import read_backup, wanted_settings, write_backup
from pitchdog_host.formats.descriptions import FieldDescription, RobotDescription
from pitchdog_host.formats.documents import parse_document, parse_toml, read_document
from pitchdog_host.formats.frames import read_frame
from pitchdog_host.formats.gaits import Gait
from pitchdog_host.formats.hardware import HardwareDescription
from pitchdog_host.formats.kicks import KickFile
from pitchdog_host.formats.motion_files import read_with_targets
from pitchdog_host.formats.motion_text import read_own, to_text
from pitchdog_host.formats.motions import Keyframe, Motion, Transition, player_frames
from pitchdog_host.formats.mrclam import read_log
from pitchdog_host.formats.recordings import read_recording
from pitchdog_host.formats.seeds import read_seeds
from pitchdog_host.locate.mrclam import course_of
from pitchdog_host.locate.tracks import locate
from pitchdog_host.match.teams import TeamFile
from pitchdog_host.studio.motion_edits import ChangeKeyframe, FlipMotion, SetFacts, apply_edit
from pitchdog_host.studio.toml_edits import Change, apply_change
from texts import FOREIGN_MOTIONS, MEASUREMENTS, MRCLAM


def sample(name):
    return (SAMPLES / name).read_text()


def one_of(texts):
    """A file's name, and its text with changes."""
    return st.one_of([st.tuples(st.just(name), mutated_text(text)) for name, text in texts.items()])


def written(path, text):
    path.write_bytes(text.encode())
    return path


@for_any(
    st.text(st.characters(codec="utf-8", exclude_characters="\0\r\x1a\ufeff")),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_text_comes_back_from_any_encoding(tmp_path, text, encoding, line_end):
    (tmp_path / "a").write_bytes(f"#{text}".replace("\n", line_end).encode(encoding))
    assert read_text(tmp_path / "a") == f"#{text}"


@for_any(st.binary(max_size=40) | mutated_bytes("é\r\nb".encode("utf-16")))
def test_any_bytes_are_text_or_refused(tmp_path, data):
    (tmp_path / "a").write_bytes(data)
    assert not {"\r", "\0"} & set(read_or_refused(read_text, tmp_path / "a", naming=tmp_path) or "")


keyframes = st.builds(
    Keyframe,
    st.integers(8, 5000),
    st.booleans(),
    st.tuples(*[st.none() | st.integers(-18000, 18000).map(lambda number: number / 100)] * JOINT_COUNT),
)
names = st.sampled_from(["start", "end", "l\u00e0", "move"])
transitions = st.builds(Transition, st.none() | names, st.just("a"), names) | st.just(Transition(None, None, None))


@for_any(
    st.lists(keyframes | transitions, min_size=1, max_size=4), st.dictionaries(names, st.integers(0, 1)), examples=50
)
def test_a_motion_survives_writing_and_two_mirrors(steps, labels):
    motion = Motion(Path("a.motion"), steps, labels, {"moves": [10, -20, 30]}, urgent=True)
    assert read_own(motion.path, text=to_text(motion, ["# a comment"])) == motion
    assert motion.mirrored(motion.path).mirrored(motion.path) == motion


@for_any(
    one_of(
        FOREIGN_MOTIONS
        | {"a.motion": sample("kick.motion"), "block.motion": sample("block.motion") + "transition a block down\n"}
        | {"left.motion": "format 1\nmirror kick\n"}
    ),
    examples=400,
)
def test_a_changed_motion_plays_and_imports_or_is_refused(tmp_path, changed):
    shutil.copy(SAMPLES / "kick.motion", tmp_path)
    path = written(tmp_path / changed[0], changed[1])
    if motions := read_or_refused(read_with_targets, path, naming=tmp_path):
        motion = motions[path.stem]
        if sum(keyframe.duration_ms for keyframe in motion.keyframes) < 5000:
            frames = read_or_refused(player_frames, path.stem, motions)
            assert all(angle is None or abs(angle) <= 721 for frame in frames for angle in frame)
        imported = read_or_refused(read_own, path, True, to_text(motion, []))
        assert imported is None or len(imported.steps) == len(motion.steps)
    path.unlink()


edits = st.one_of(
    st.builds(ChangeKeyframe, index=st.integers(0, 4)),
    st.builds(FlipMotion),
    st.builds(
        SetFacts,
        facts=st.dictionaries(
            st.sampled_from(["moves", "distance_mm", "format", "label"]),
            st.lists(st.floats(allow_nan=False, allow_infinity=False), max_size=3),
        ),
    ),
)


@for_any(st.just(sample("block.motion")) | mutated_text(sample("kick.motion")), st.lists(edits, max_size=4))
def test_edits_to_a_motion_keep_its_comments_or_are_refused(text, changes):
    text = "# ours\n" + text
    for edit in changes:
        text = read_or_refused(apply_edit, Path("a.motion"), text, edit, naming="a.motion") or text
    assert text.startswith("# ours\n")


SCHEMAS = {
    "trot.gait": Gait,
    "slant.kick": KickFile,
    "robot.toml": RobotDescription,
    "robot.hardware.toml": HardwareDescription,
    "field.toml": FieldDescription,
    "team.toml": TeamFile,
}


@for_any(one_of({name: sample(name) for name in SCHEMAS}), examples=250)
def test_a_changed_document_is_read_or_refused(changed):
    name, text = changed
    if document := read_or_refused(parse_document, text, SCHEMAS[name], Path(name), naming=name):
        again = tomlkit.dumps(document.model_dump(exclude_none=True))
        assert parse_document(again, SCHEMAS[name], Path(name)) == document


@for_any(one_of({name: sample(name) for name in ("strategy.toml", "playbook.toml")}), examples=50)
def test_changed_rules_bake_to_a_whole_table_or_are_refused(changed):
    field = read_document(SAMPLES / "field.toml", FieldDescription)
    table = read_or_refused(bake_strategy, SAMPLES, field, dict([changed]), naming=changed[0])
    assert table is None or len(table) == SIZES["strategy"]


@for_any(st.sampled_from(["early", "late"]), st.integers(0, 3), st.floats(-99, 99), st.booleans(), examples=25)
def test_an_edit_to_a_document_changes_that_value_alone(term, corner, value, is_upper):
    text, path = sample("strategy.toml").upper() if is_upper else sample("strategy.toml"), Path("a.toml")
    expected = parse_toml(text, path)
    expected["minute"][term][corner] = value
    changed = apply_change(text, Change(path=["minute", term, corner], value=value))
    assert (parse_toml(changed, path), changed.count("#")) == (expected, text.count("#"))


@for_any(mutated_text(sample("rex.toml")), examples=200)
def test_a_changed_robot_s_file_is_read_or_refused(tmp_path, motions, text):
    written(tmp_path / "rex.toml", text)
    settings = read_or_refused(wanted_settings, "rex", [], tmp_path, motions, naming="rex.toml")
    assert json.loads(json.dumps(settings, allow_nan=False)) == settings


@for_any(
    st.sampled_from([row[0] for row in SETTINGS]), awkward_words | st.text() | json_values.map(json.dumps), examples=300
)
def test_a_typed_setting_is_refused_or_can_be_typed_as_it_is_shown(motions, name, text):
    value = read_or_refused(parse_setting, name, text, motions, naming=name)
    if value is not None and not (shown := show_setting(name, value)).startswith("("):
        assert parse_setting(name, shown, motions) == value


@for_any(
    mutated_json(json.loads(sample("backup.json"))).map(json.dumps) | mutated_text(sample("backup.json")), examples=200
)
def test_a_changed_backup_is_refused_or_survives_writing(tmp_path, text):
    if sections := read_or_refused(read_backup, written(tmp_path / "a.json", text), naming="a.json"):
        write_backup(tmp_path / "b.json", sections)
        assert read_backup(tmp_path / "b.json") == sections


@for_any(mutated_text(sample("frame.seeds.txt")))
def test_changed_seeds_label_the_frame_or_are_refused(tmp_path, text):
    labels = read_or_refused(
        read_seeds, written(tmp_path / "a.txt", text), read_frame(SAMPLES / "frame.png"), naming="a.txt"
    )
    assert labels is None or (labels.shape == (48, 64) and labels.max() >= 0)


@for_any(mutated_text(MEASUREMENTS))
def test_changed_measurements_give_a_finite_curve_or_are_refused(tmp_path, text):
    if measured := read_or_refused(read_measurements, written(tmp_path / "a.dat", text), 10, naming="a.dat"):
        assert np.isfinite(fit_curve(measured)).all()


solutions = st.sampled_from(["plpdl", "mcl"])


@for_any(one_of(MRCLAM), solutions, examples=150)
def test_a_changed_mrclam_log_gives_a_finite_track_or_is_refused(tmp_path, changed, solution):
    for name, text in (MRCLAM | dict([changed])).items():
        written(tmp_path / name, text)
    if log := read_or_refused(read_log, tmp_path, 1, naming=tmp_path):
        course = course_of(log)
        del course.moments[30:]
        assert np.isfinite(read_or_refused(locate, course, solution)).all()


ROWS = [json.loads(line) for line in sample("percepts.jsonl").splitlines()]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@for_any(
    mutated_text(sample("percepts.jsonl"))
    | st.tuples(*[st.just(row) | mutated_json(row) for row in ROWS]).map(lambda rows: "\n".join(map(json.dumps, rows))),
    solutions,
    examples=200,
)
def test_a_changed_percept_log_gives_a_finite_track_or_is_refused(tmp_path, text, solution):
    if course := read_or_refused(read_recording, written(tmp_path / "a.jsonl", text), naming="a.jsonl"):
        assert np.isfinite(read_or_refused(locate, course, solution)).all()
