"""The commands from end to end: over a pty to the virtual board, or to an adapter with modelled servos behind it."""

import json
import os
import select
import shutil
import subprocess
import sys
import termios
import threading
import time
import tty
from contextlib import contextmanager

import pytest

from board.models.wire import Wire
from board.models.x330 import X330
from helpers import assert_refused, needs_micropython
from pitchdog.core.errors import InputError
from pitchdog_host.cli import workshop
from pitchdog_host.flash import session
from pitchdog_host.flash.client import reconnect
from pitchdog_host.flash.flasher import flash
from pitchdog_host.flash.virtual import VirtualBoard

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's ptys")


def pressing_enter(times, *arguments):
    command = [sys.executable, "-m", "pitchdog_host", *map(str, arguments)]
    return subprocess.run(command, input="\n" * times, capture_output=True, text=True, check=False)


@contextmanager
def adapter(servos):
    """A pty keeps the baud that it is given, which tells the wire."""
    wire, (master, slave), leaving = Wire(servos), os.openpty(), threading.Event()
    bauds = {
        getattr(termios, f"B{baud}"): baud for baud in (9600, 57600, 115200, 10**6, 2 * 10**6, 3 * 10**6, 4 * 10**6)
    }
    tty.setraw(slave)

    def carry():
        while not leaving.is_set():
            if select.select([master], [], [], 0.05)[0]:
                wire.transmit(os.read(master, 256), bauds[termios.tcgetattr(slave)[4]], wire.busy_until + 1000)
                os.write(master, wire.arrived(wire.busy_until))

    thread = threading.Thread(target=carry)
    thread.start()
    try:
        yield os.ttyname(slave)
    finally:
        leaving.set()
        thread.join()
        os.close(master)
        os.close(slave)


@pytest.fixture(scope="module")
def flashed(workspace, tmp_path_factory):
    folder = tmp_path_factory.mktemp("board")
    with VirtualBoard(folder) as board:
        flash(workspace.image, board.port)
    return folder


@pytest.fixture
def virtual(flashed, tmp_path):
    with VirtualBoard(shutil.copytree(flashed, tmp_path / "board")) as board:
        yield board


def health_once(client, state):
    deadline = time.monotonic() + 60
    while (health := dict(line.partition(": ")[::2] for line in client.ask("health")))["state"] != state:
        assert time.monotonic() < deadline, health
        time.sleep(0.2)
    return health


def test_a_servo_is_set_up_through_an_adapter():
    with adapter([servo := X330()]) as port:
        done = pressing_enter(1, "servos", "setup", "right_hind_knee", "--adapter", port)
        assert done.stdout == "right_hind_knee: XC330-M288, ID 43, 1000000 baud, no reply delay\n"
        assert (servo.id, servo.baud, servo.get(9)) == (43, 1_000_000, 0)
        assert_refused(pressing_enter(0, "servos", "setup", "--adapter", port), "standard input")


def test_bad_arguments_are_refused(tmp_path):
    assert_refused(pressing_enter(0, "calibrate", "joints", "tail"), "no joint 'tail'")
    assert_refused(pressing_enter(0, "servos", "check", "--adapter", tmp_path / "none"), "none", "cannot be opened")


@needs_micropython
def test_the_commands_on_the_virtual_board(virtual, monkeypatch):
    with reconnect(virtual.port) as client:
        assert health_once(client, "playing")["calibrated"] == "False"
    done = pressing_enter(0, "servos", "check", "--json", "--port", virtual.port)
    assert (done.returncode, json.loads(done.stdout)["ready"]) == (0, True)
    assert "1.013" in pressing_enter(0, "calibrate", "battery", 8, "--port", virtual.port).stdout

    # The person's hands reach the modelled devices through the board's own prompt.
    sessions, open_session = [], session.Session
    monkeypatch.setattr(session, "Session", lambda port: sessions.append(open_session(port)) or sessions[-1])

    def hands(*moves):
        steps = iter(moves)
        prelude = "import sys\nrig = sys.modules['virtual_rig']\nservos = rig.servos\n"
        monkeypatch.setattr(workshop, "ask_at_terminal", lambda _: sessions[-1].run(prelude + next(steps)))

    hands("rig.wire.servos = [servos[1]]\nservos[1].table[7:10] = bytes([1, 1, 250])", "assert servos[1].id == 2")
    workshop.setup(["pan"], centre=True, port=virtual.port)
    hands("", "servos[1].shaft = 2148", "servos[1].shaft = 1700")
    workshop.joints(["pan"], port=virtual.port)
    limp = "assert not any([servo.has_torque for servo in servos])\n"
    hands("", limp + "servos[0].shaft = 1934\nservos[2].shaft = 3072")
    with pytest.raises(InputError, match=r"nod is \+90.0 degrees out"):
        workshop.joints(["tilt", "nod"], directions=False, port=virtual.port)
    hands("rig.acceleration = [0, 0, -1000]", "rig.acceleration = [1000, 0, 0]")
    workshop.accelerometer(port=virtual.port)
    hands("", "rig.camera.scene = bytes([80, 240, 80, 90]) * 16640")
    workshop.camera(60, port=virtual.port)
    assert "reset" not in virtual.events
    with session.stopped_board(virtual.port) as board:
        stored = board.read("calibration")
    assert (stored["offsets_deg"], stored["reversed"]["pan"]) == ({"pan": 8.8, "tilt": -10.0}, True)
    assert stored["accelerometer_axes"] == ["x", "-y", "-z"]
    assert (stored["camera"]["chroma_order"], stored["camera"]["exposure_us"]) == ("crcb", 8333)
    with reconnect(virtual.port) as client:
        assert int(health_once(client, "playing")["battery_mv"]) == pytest.approx(8000, abs=10)


@needs_micropython
def test_play_and_a_stop_write_nothing_to_flash(virtual):
    def memory():
        return [hash((virtual.folder / name).read_bytes()) for name in ("fat.bin", "rom.bin")]

    with reconnect(virtual.port) as client:
        before = memory()
        health_once(client, "playing")
        client.ask("walk 200 0 0 1")
        client.ask("rest")
        assert health_once(client, "released")["reason"] == "asked to rest"
        client.ask("resume")
        health_once(client, "playing")
        assert memory() == before
