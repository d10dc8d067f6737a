"""The files in 1/ are as release 1 wrote them. Never regenerate or edit them: a new format gets a folder of its own.

The image has only one module of its code, and the recordings only a few ticks.
"""

import json
import shutil
import struct

import numpy as np
import pytest

from fuzzing import SAMPLES
from pitchdog.core.errors import InputError
from pitchdog.core.manifest import listed_files, verify_image
from pitchdog.core.tables import FRAME_BYTES
from pitchdog.debug.channels import PORT
from pitchdog.team.playbook import Playbook
from pitchdog.team.radio import BASE_PORT
from pitchdog.team.strategy import look_up
from pitchdog.vision.colors import GREEN, ORANGE
from pitchdog.vision.ranges import RangeCurve
from pitchdog_host.bench import recording as bench
from pitchdog_host.calibrate.strategy import bake_strategy
from pitchdog_host.debug.client import DebugClient
from pitchdog_host.debug.packets import Unpacker
from pitchdog_host.flash.robots import read_backup, wanted_settings
from pitchdog_host.formats.descriptions import FieldDescription, RobotDescription
from pitchdog_host.formats.documents import read_document
from pitchdog_host.formats.frames import read_frame
from pitchdog_host.formats.gaits import Gait
from pitchdog_host.formats.hardware import HardwareDescription
from pitchdog_host.formats.kicks import read_kicks
from pitchdog_host.formats.masks import read_mask
from pitchdog_host.formats.motion_files import read_motion
from pitchdog_host.formats.motions import Transition
from pitchdog_host.formats.pictures import read_picture, write_picture
from pitchdog_host.formats.recordings import read_recording
from pitchdog_host.formats.seeds import read_seeds
from pitchdog_host.formats.tables import read_table, read_vision_tables
from pitchdog_host.match.teams import find_team
from pitchdog_host.recording.reader import Recording
from pitchdog_loader.store import Store
from wired_robot import WiredRobot

KEY = "a sample key"


@pytest.fixture
def folder(tmp_path):
    """A copy, with the image and the bench recording unpacked."""
    shutil.copytree(SAMPLES, tmp_path, dirs_exist_ok=True)
    for name in ("image", "bench"):
        shutil.unpack_archive(SAMPLES / f"{name}.zip", tmp_path / name)
    return tmp_path


def test_the_image(folder):
    verify_image(str(folder / "image"), "armv7m")
    files = listed_files(str(folder / "image"), "armv7m")
    assert (len(files), files["tables/color.table"][0]) == (12, 32 + 128**3)


def test_the_aimed_kick():
    kicks = read_kicks(SAMPLES, set())
    assert [kick.direction_deg for kick in kicks.values()] == [(15, 52), (-52, -15)]
    assert (kicks["slant_left"].distance_mm, kicks["slant_left"].weights.shape) == (2710, (15, 51))


def test_the_vision_tables(folder):
    tables = read_vision_tables(folder / "image" / "tables")
    assert tables.carpet.tolist() == [89, 112, 94]
    assert (tables.color[44, 56, 47], tables.color[70, 34, 98]) == (GREEN, ORANGE)
    assert (tables.radius[0, 0], *tables.correction[0, [0, 131], 100]) == (131, 100, 163)
    assert RangeCurve(tables.for_firmware()["range"], "ball").distance(10, 0) == pytest.approx(800)


def test_the_strategy_table_and_its_sources(folder):
    stored = read_table(folder / "image" / "tables" / "strategy.table", "strategy")
    baked = memoryview(bake_strategy(SAMPLES, read_document(SAMPLES / "field.toml", FieldDescription)))
    for table in (stored, baked):
        attack, places = look_up(table, -2, 19, 0.5)
        assert (attack, places) == (0.931, [(-2385, 0), (-629, 19), (913, -714), (1537, 431)])
        playbook = Playbook(table, [5400, 3600])
        role = playbook.role(playbook.choose_strategy(attack), "kick_off", 3, 2)
        assert (playbook.role_name(role), playbook.place(role, (0, 0), places)) == ("wing", ("wide", -324, -900))


def test_the_motions():
    kick, block = read_motion(SAMPLES / "kick.motion"), read_motion(SAMPLES / "block.motion")
    assert [keyframe.duration_ms for keyframe in kick.keyframes] == [200, 120, 184, 56]
    assert kick.keyframes[-1].angles_deg[-3:] == (-49.6, 87.8, 113.6)
    assert (kick.facts["ball_x_mm"], kick.facts["moves"]) == ([214, 252], [85, 1, 0])
    assert (block.urgent, block.labels, block.steps[2]) == (True, {"down": 1}, Transition("block", None, "down"))
    assert block.keyframes[0].angles_deg[:4] == (None, None, None, 60)


def test_the_gait_and_the_descriptions():
    gait = read_document(SAMPLES / "trot.gait", Gait)
    assert (gait.path, gait.forward.period_ms, gait.slow.front.along_mm) == ("ellipse", 225, 83.1)
    assert gait.drift.turn_mrad_s[0][:6] == [0, -1, 0, -1, -8, 2]
    assert read_document(SAMPLES / "robot.toml", RobotDescription).front_leg.knee_mm == (9, 4.7, 69.5)
    assert read_document(SAMPLES / "robot.hardware.toml", HardwareDescription).servos["left_hind_knee"].id == 33
    assert read_document(SAMPLES / "field.toml", FieldDescription).beacons[1].position_mm == (1350, -1950)


def test_a_robot_s_and_a_team_s_file(motions):
    settings = {"player": 1, "team": "blue", "team_key": KEY, "opponent_strength": 0.25, "tour": [[100, -200.5]]}
    assert wanted_settings("rex", [], SAMPLES, motions) == settings
    team = find_team(str(SAMPLES / "team.toml"))
    assert (team.players, team.solutions, team.settings) == (3, {"roles": "commander"}, {"gait": "stable"})


def test_the_backup_and_the_board_s_own_record():
    class OnePage:
        def read_record(self, page):
            return (SAMPLES / "robot.record").read_bytes() if page == 3 else b"\xff" * 4096

    for sections in (read_backup(SAMPLES / "backup.json"), Store(OnePage()).load("robot")):
        assert sections["settings"] == {"player": 2, "team_number": 12}
        assert sections["calibration"]["offsets_deg"] == {"pan": 2.5}
        assert sections["calibration"]["camera"]["exposure_us"] == 8000


def test_the_labels():
    mask = read_mask(SAMPLES / "frame.mask.png")
    assert [np.count_nonzero(mask == label) for label in (GREEN, ORANGE)] == [1782, 828]
    grown = read_seeds(SAMPLES / "frame.seeds.txt", read_frame(SAMPLES / "frame.png"))
    assert (grown[24, 32], grown[10, 8]) == (ORANGE, GREEN)
    assert np.mean(grown == mask) > 0.85


def test_the_mcap_recording():
    with Recording(SAMPLES / "robot.mcap") as recording:
        messages = list(recording.messages(recording.start_ms, recording.end_ms))
        assert (recording.is_cut_short, recording.damaged, recording.about.runtime) == (False, set(), "micropython")
    last = {message.topic: message for message in messages}
    assert (len(messages), last["outputs"].time_ms, last["outputs"].value["targets"][:3]) == (15, 32, [0, 28, -215])
    assert (len(last["camera"].value), last["camera"].value[:4]) == (FRAME_BYTES, b"\x11\x90\x16z")
    assert last["truth"].value["ball"] == {"x": -2302, "y": 91}


def test_the_percept_recording():
    course = read_recording(SAMPLES / "percepts.jsonl")
    seconds, first = course.moments[0]
    assert (len(course.moments), seconds, first.odometry.y) == (6, 61.64, -459.171875)
    assert (first.landmarks[0][0], first.corners[0][0]) == ((2700, -400), [(2700, 650), (2700, -650)])
    assert [first.lines[0][1].distance, *course.truth[0, 1:3]] == pytest.approx([1814.14, 2.2168, 0.6802], rel=1e-4)


def test_the_bench_recording(folder):
    recording = bench.read_recording(folder / "bench")
    assert (recording.recorded_ticks, recording.recorded_frames, recording.settings["player"]) == (4, 1, 4)


def test_a_robot_answers_the_ping_in_the_radio_packet(workspace):
    robot, packet = WiredRobot(workspace.image, ["radio"], team_key=KEY, player=3), SAMPLES / "radio.packet"
    robot.board.inbox[BASE_PORT + 1] += [packet.read_bytes(), b"PD\2" + packet.read_bytes()[3:]]
    robot.run(100)
    assert {fault: count for fault, count in robot.records["links"].dropped.items() if count} == {
        "unproven": 1,
        "foreign": 1,
    }
    assert (2, 123458) in [struct.unpack_from("<BI", sent, 14) for _, sent in robot.board.outbox]


def test_the_debug_link_s_packets_both_ways(workspace):
    joints, reply = Unpacker("robot").feed((SAMPLES / "debug.stream").read_bytes())
    assert (joints.topic, joints.time_ms, joints.value["acceleration"]) == ("joints", 192, [0, 0, 1000])
    assert reply.value["lines"][0].startswith("player = 2")
    robot = WiredRobot(workspace.image, ["debug"], team_key=KEY, debug_wifi=True)
    robot.board.inbox[PORT].append((SAMPLES / "debug.request").read_bytes())
    robot.run(500)
    assert [message.topic for message in Unpacker("robot").feed(robot.board.outbox[0][1])] == ["joints"]


NEWER = {
    "image/manifest.json": (b'"format":1', lambda path: verify_image(str(path.parent), "x64")),
    "image/tables/color.table": (b"PDOG\1", read_vision_tables),
    "kick.motion": (b"format 1", read_motion),
    "trot.gait": (b"format = 1", lambda path: read_document(path, Gait)),
    "team.toml": (b"format = 1", lambda path: find_team(str(path))),
    "backup.json": (b'\n  "format": 1', read_backup),
    "frame.seeds.txt": (b"format 1", lambda path: read_seeds(path, read_frame(SAMPLES / "frame.png"))),
    "robot.mcap": (b"format\1\0\0\0001", Recording),
    "percepts.jsonl": (b'"format": 1', read_recording),
    "bench/recording.json": (b'"format":1', lambda path: bench.read_recording(path.parent)),
}


@pytest.mark.parametrize("name", NEWER)
def test_a_newer_format_is_refused_as_such(folder, name):
    (mark, read), path = NEWER[name], folder / name
    path.write_bytes(path.read_bytes().replace(mark, mark[:-1] + bytes([mark[-1] + 1]), 1))
    with pytest.raises(InputError, match=f"{path.name}.*format 2, but this release reads format 1"):
        read(path)


def test_a_newer_mask_calibration_and_debug_link_are_refused_as_such(folder):
    mask = read_picture(SAMPLES / "frame.mask.png")
    assert list(mask.info.values()) == ["1"]
    write_picture(folder / "a.png", mask, dict.fromkeys(mask.info, "2"))
    with pytest.raises(InputError, match=r"a\.png: format 2, but"):
        read_mask(folder / "a.png")
    (folder / "a.json").write_text(json.dumps({"format": 1, "settings": {}, "calibration": {"format": 2}}))
    with pytest.raises(InputError, match=r"a\.json: calibration: format 2, but"):
        read_backup(folder / "a.json")
    client = DebugClient("robot")
    assert client.feed((SAMPLES / "debug.stream").read_bytes().replace(b"PD1", b"PD2")) == []
    assert "format 2, but" in client.explain_silence("")
