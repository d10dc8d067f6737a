"""The real image, through the commands that people use."""

import json
import os
import select
import shutil
import subprocess
import sys
import time

import pytest
from PIL import Image
from prompt_toolkit.document import Document

from helpers import assert_refused, image_files, needs_micropython, wait_until
from pitchdog_host.flash.client import ConsoleClient, wait_for_status
from pitchdog_host.flash.flasher import flash, write_image
from pitchdog_host.flash.session import stopped_board
from pitchdog_host.flash.shell import BoardWords, HistoryWithoutKeys
from pitchdog_host.flash.virtual import EmulatedBoard, VirtualBoard
from pitchdog_host.image import builder

pytestmark = needs_micropython
PITCHDOG = [sys.executable, "-m", "pitchdog_host"]
LEAKING = b"""
from pitchdog.behavior.machine import Machine
class BEHAVIOR(Machine):
    name, initial, kept = "leak", "go", None
    def go(self):
        size = 1 << 20
        while True:
            try:
                self.kept = (self.kept, bytearray(size))
            except MemoryError:
                if size < 64:
                    raise
                size //= 2
"""


@pytest.fixture(scope="module")
def flashed(pitchdog, tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    with subprocess.Popen([*PITCHDOG, "virtual", "--folder", folder / "board"], stdout=subprocess.PIPE) as virtual:
        try:
            port = virtual.stdout.readline().decode().strip()
            done = pitchdog("flash", "--port", port, "--robot", 2, "--robots", folder / "robots", "--json")
        finally:
            virtual.terminate()
    assert done.returncode == 0, done.stderr
    return folder / "board", json.loads(done.stdout)


@pytest.fixture
def robot_board(flashed, tmp_path):
    with VirtualBoard(shutil.copytree(flashed[0], tmp_path / "board")) as board:
        wait_for_status(board.port)
        yield board


def test_the_virtual_board_boots_that_image_and_answers_scripts(flashed, robot_board, pitchdog, tmp_path):
    port = ("console", "--port", robot_board.port)
    status = json.loads(pitchdog(*port, "--json", "status").stdout)["lines"]
    assert {f"image: {flashed[1]['image']}", "tables: in ROM", "robot: player 2 of team 1"} <= set(status)
    assert_refused(pitchdog(*port, "walk", "-5000"), "FORWARD", "-1000..1000")
    script = f"# a comment\nset player 3\nframe {tmp_path}/seen.png\nrest\nsave\nreboot\nget player\n"
    done = subprocess.run([*PITCHDOG, *port], input=script, capture_output=True, text=True, check=True)
    assert done.stdout.splitlines()[-1].startswith("player = 3 ")
    assert Image.open(tmp_path / "seen.png").size == (208, 160)


def test_plain_mpremote_gets_in_with_the_servos_released_and_reboot_starts_the_robot_again(robot_board, pitchdog):
    with ConsoleClient(robot_board.port) as client:
        while "state: playing" not in client.ask("health"):
            assert client.ask("get player")
    torque = "import sys; print(sum([servo.has_torque for servo in sys.modules['virtual_rig'].servos]))"
    mpremote = [sys.executable, "-m", "mpremote", "connect", robot_board.port]
    assert subprocess.check_output([*mpremote, "resume", "exec", torque], timeout=60).strip() == b"0"
    assert b"pitchdog.boot" in subprocess.check_output([*mpremote, "ls"], timeout=60)
    assert "MicroPython's prompt" in pitchdog("console", "--port", robot_board.port, "status").stderr
    assert pitchdog("console", "--port", robot_board.port, "reboot").returncode == 0
    assert "image" in wait_for_status(robot_board.port)


def test_a_behaviour_that_uses_up_all_memory_leaves_a_crash_on_record(robot_board, workspace, tmp_path):
    leaks = {f"code/{variant}/behaviors/leak.py": LEAKING for variant in ("x64", "bytecode")}
    builder.write_image(image_files(workspace.image) | leaks, tmp_path / "image")
    flash(tmp_path / "image", robot_board.port)
    resets = len(robot_board.events)
    with ConsoleClient(robot_board.port) as client:
        client.synchronize(60)
        client._send("switch behavior leak")
        wait_until(lambda: len(robot_board.events) > resets)  # it was that image's first boot
        client.synchronize(60)
        assert "MemoryError" in client.ask("crash")[-1]


def test_a_person_gets_completion_and_a_history(robot_board, tmp_path):
    keyboard, terminal = os.openpty()
    command = [*PITCHDOG, "console", "--port", robot_board.port, "--robots", tmp_path]

    def type_until(keys, expected):
        os.write(keyboard, keys)
        shown, deadline = b"", time.monotonic() + 60
        while expected not in shown:
            assert time.monotonic() < deadline, shown
            shown += os.read(keyboard, 4096) if select.select([keyboard], [], [], 1)[0] else b""

    environment = os.environ | {"TERM": "xterm", "PROMPT_TOOLKIT_NO_CPR": "1"}
    with subprocess.Popen(command, stdin=terminal, stdout=terminal, stderr=terminal, env=environment) as console:
        try:
            type_until(b"", b"pitchdog>")
            type_until(b"get oppo\t", b"nent_strength")
            type_until(b"\r", b"opponent_strength = 0.5")
            # Only the prompt takes Ctrl-D, and it may not be back yet.
            wait_until(lambda: os.write(keyboard, b"\x04") and console.poll() is not None)
            assert console.returncode == 0
        finally:
            console.kill()
    assert "get opponent_strength" in (tmp_path / "console_history").read_text()


def test_completion_follows_what_has_been_typed():
    words = BoardWords(['["", ["set"]]', '["", ["switch"]]', '["switch locator", ["mcl"]]', '["joints", ["pan="]]'])
    for typed, offered in (("s", ["set", "switch"]), ("switch locator ", ["mcl"]), ("joints nod=1 p", ["pan="])):
        assert [found.text for found in words.get_completions(Document(typed), None)] == offered


def test_the_history_keeps_no_keys(tmp_path):
    history = HistoryWithoutKeys(tmp_path / "history")
    for line in ("set team_key hunter2", "set wifi_kye hunter2", "ste team_key hunter2", "set player 2"):
        history.append_string(line)
    assert list(history.load_history_strings()) == ["set player 2"]


def test_an_absent_port_is_named(pitchdog, tmp_path):
    assert_refused(pitchdog("console", "--port", tmp_path / "none", "status"), "none", "no such port")
    (tmp_path / "file").touch()
    assert_refused(pitchdog("flash", "--port", tmp_path / "file", "--robots", tmp_path), "file", "serial port")


def test_the_real_image_survives_a_cut_and_runs_from_the_fall_back(folder, workspace, kept, tmp_path):
    with VirtualBoard(folder, cut={"operations": 701, "share": 0.5}) as board, pytest.raises(Exception, match="link"):
        write_image(workspace.image, board.port)
    with VirtualBoard(folder) as board:
        assert wait_for_status(board.port)["name"] == "present"
        assert flash(workspace.image, board.port).written_pages < 400
        with stopped_board(board.port, restart=False) as session:
            assert session.read("calibration") == kept["calibration"]
    with VirtualBoard(tmp_path / "no rom", has_rom=False) as board:
        flash(workspace.image, board.port)
        assert "on the heap" in wait_for_status(board.port)["tables"]


@pytest.mark.m7
def test_the_emulated_m7_boots_that_image_passes_its_self_test_and_takes_ctrl_c(emulator, workspace, tmp_path):
    with EmulatedBoard(tmp_path) as board:
        done = flash(workspace.image, board.port, {"player": 2})
        with ConsoleClient(board.port) as client:
            assert {f"image: {done.image}", "robot: player 2 of team 1"} <= set(client.ask("status"))
            while "state: playing" not in client.ask("health"):
                assert "reason: " in client.ask("health")
            ratios = [float(line.split(", ")[1][:4]) for line in client.ask("selftest") if "emulator's" in line]
        assert ratios == pytest.approx([1, 1, 1], abs=0.1)
        with stopped_board(board.port, restart=False) as session:
            assert session.read("settings") == {"player": 2}
