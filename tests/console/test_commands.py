"""The console of a whole robot, with the real drivers on modelled devices and a virtual clock."""

import base64
import zlib

import numpy as np
import pytest

from board.deployed import MemoryStore
from board.models.rig import Rig
from board.openmv_rt1062.drivers import OpenMVBoard
from modelled_robot import hardware
from pitchdog.console.commands import COMMANDS
from pitchdog.core.joints import PAN
from pitchdog.core.ticks import ticks_diff
from pitchdog.robot import Robot, load_resources


class Terminal:
    """Stands where the serial port would."""

    def __init__(self, image):
        self.rig = Rig(hardware())
        self.store = MemoryStore(settings={"team_key": "hunter2", "of_a_later_release": 1})
        self.board = OpenMVBoard(hardware(), self.store, self.rig)
        self.board._port = self
        self.typed, self.shown, self.is_reading = b"", b"", True
        self.robot = Robot(load_resources(str(image), self.board))
        self.wiring, self.records = self.robot.wiring, self.robot.wiring.records
        self.board.begin()

    def read(self, buffer):
        data, self.typed = self.typed[: len(buffer)], self.typed[len(buffer) :]
        buffer[: len(data)] = data
        return len(data)

    def write(self, data, is_awaited):
        taken = bytes(data[: 300 * self.is_reading])
        self.shown += taken
        return len(taken)

    def run(self, duration_ms):
        start = self.board.now_us()
        while ticks_diff(self.board.now_us(), start) < 1000 * duration_ms:
            self.robot.scheduler.step()

    def ask(self, line):
        self.shown = b""
        self.typed += (line if isinstance(line, bytes) else line.encode()) + b"\r\n"
        for _ in range(500):
            self.run(32)
            lines = [line for line in self.shown.decode().split("\r\n")[:-1] if not line.startswith("# ")]
            if lines and (lines[-1] == "ok" or lines[-1].startswith("error: ")):
                return "\n".join(lines)
        raise AssertionError(self.shown)


def standing(workspace):
    terminal = Terminal(workspace.image)
    terminal.wiring.switch("vision", "off")  # it is slow on CPython
    while not terminal.board.can_move:
        terminal.run(100)
    return terminal


@pytest.fixture(scope="module")
def shared(workspace):
    return standing(workspace)


@pytest.fixture
def terminal(workspace):
    return standing(workspace)


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("help walk", "FORWARD"),
        ("status", "servos: following"),
        ("health", "state: playing"),
        ("tasks", "motion"),
        ("heap", "collections: "),
        ("log", "calibrate joints"),
        ("crash", "no crash"),
        ("get team_number", "team_number = 1"),
        ("get", "a whole number in 1..255"),
        ("switch", "of mcl, plpdl"),
        ("pose", "confidence 0.0"),
        ("densities", "heading"),
        ("ball", "own: never seen"),
        ("team", "player 2: silent"),
        ("behavior", "player"),
        ("show body", "body.gravity = "),
        ("joints", "right_hind_knee"),
        ("words", '"switch locator"'),
    ],
)
def test_a_question_is_answered(shared, command, expected):
    reply = shared.ask(command)
    assert expected in reply
    assert reply.endswith("\nok")


def test_help_lists_every_command(shared):
    assert [line.split()[0] for line in shared.ask("help").splitlines()[:-1]] == [row[0] for row in COMMANDS]


def test_every_record_can_be_shown_and_none_holds_a_key(shared):
    replies = [shared.ask(command) for command in ["get", "status", *(f"show {name}" for name in shared.records)]]
    assert all(reply.endswith("ok") and "hunter2" not in reply for reply in replies)
    assert "hunter3" not in shared.ask("set team_key hunter3") + shared.ask("get team_key") + shared.ask("log")


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("stauts", "the nearest is 'status'"),
        ("status now", "usage: status"),
        ("set player", "usage: set"),
        ("set plyer 2", "the nearest is 'player'"),
        ("set player 5", "in 1..4"),
        ('set solutions {"locator": "gps"}', "no solution 'gps'"),
        ('set solutions {"console": "off"}', "cannot switch itself"),
        ("set tour " + "[1, 2]" * 30, "robot's file"),
        ("switch eyes", "no job 'eyes'"),
        ("switch console off", "cannot switch itself"),
        ("walk fast", "must be a number"),
        ("walk nan", "must be a number"),
        ("walk 100 0 0 1e9", "0..120"),
        ("play kik", "the nearest is 'kick'"),
        ("joints pan=120", "-88..88"),
        ("joints pan", "must be a number"),
        ("show bal", "the nearest is 'ball'"),
        ("save", "`rest` first"),
        ("x" * 5000, "600 characters"),
        (b"\xff\xfe\x00", "no command"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_bad_input_is_refused_and_changes_nothing(shared, command, cause):
    active = dict(shared.wiring.active)
    reply = shared.ask(command)
    assert reply.startswith("error: ")
    assert cause in reply
    assert shared.wiring.active == active
    assert shared.ask("echo again") == "echo again\nok"


def test_settings_change_at_once_or_at_the_next_boot_and_are_saved_only_at_rest(terminal):
    settings = terminal.robot.wiring.modules["console", "serial"].resources.settings
    terminal.ask("set opponent_strength 0.9")
    assert "after `save`" in terminal.ask("set player 2")
    assert (settings["opponent_strength"], settings["player"]) == (0.9, 4)
    powered = []
    write = terminal.store.write
    terminal.store.write = lambda *what: (powered.append(any(s.has_torque for s in terminal.rig.servos)), write(*what))
    terminal.ask("rest")
    assert terminal.ask("save") == "saved: opponent_strength, player\nok"
    assert powered == [False]
    saved = {"team_key": "hunter2", "of_a_later_release": 1, "player": 2, "opponent_strength": 0.9}
    assert terminal.store.read("settings") == saved
    assert "not ready" in terminal.ask("walk 100")


def test_a_walk_ends_by_itself_and_auto_gives_the_robot_back(terminal):
    terminal.ask("walk 150 0 0 1")
    terminal.run(2000)
    walked = terminal.records["motion_state"].odometry().x
    terminal.run(500)
    assert 80 < walked == terminal.records["motion_state"].odometry().x < 220
    assert terminal.ask("behavior") == "off\nok"
    terminal.ask("play kick")
    terminal.run(100)
    assert terminal.records["motion_state"].playing == "kick"
    terminal.ask("auto")
    assert terminal.wiring.active["behavior"] == "player"


def test_joints_move_gently_to_a_pose_with_motion_off(terminal):
    angles = terminal.records["joint_frame"].angles
    others = list(angles)[3:]
    terminal.ask("joints pan=-60")
    steps = []
    for _ in range(220):
        terminal.run(8)
        steps.append(angles[PAN])
    assert 0 < max(abs(np.diff(steps))) <= 24
    assert terminal.records["body"].joints[PAN] == pytest.approx(-1047, abs=5)
    assert list(angles)[3:] == others
    terminal.ask("joints off")
    assert terminal.wiring.active["motion"] == "trot"


def test_a_frame_arrives_whole(terminal):
    terminal.rig.camera.scene = scene = np.random.default_rng(0).bytes(66560)
    _, *lines, checksum, _ = terminal.ask("frame").splitlines()
    assert b"".join(map(base64.b64decode, lines)) == scene
    assert checksum == f"crc32 {zlib.crc32(scene):08x}"


def test_the_self_test_names_what_is_broken(terminal):
    terminal.rig.feel(0, 0, 300)
    reply = terminal.ask("selftest")
    assert "pass joints" in reply
    assert reply.endswith("error: failed: camera, accelerometer")


def test_a_port_that_nobody_reads_costs_no_memory_and_input_is_still_taken(terminal):
    link = terminal.wiring.modules["console", "serial"].link
    terminal.is_reading = False
    terminal.typed = b"help\n" * 3
    for number in range(500):
        terminal.board.log(f"line {number}")
        terminal.run(8)
        assert link.waiting_bytes < 1500
    assert terminal.typed == b""
    terminal.is_reading = True
    terminal.run(3000)
    assert "line 499\n" in terminal.ask("log")


def test_a_listener_gets_its_lines_during_a_long_reply_and_can_hold_the_port(shared):
    link, heard = shared.wiring.modules["console", "serial"].link, []
    link.listeners["mine"] = heard.append
    assert link.claim()
    shared.shown, shared.typed = b"", b"help\nmine one two\n"
    shared.run(300)
    assert (heard, shared.shown) == (["one two"], b"")
    link.release()
    assert not link.claim()
    shared.run(2000)
    assert shared.shown.endswith(b"ok\r\n")
