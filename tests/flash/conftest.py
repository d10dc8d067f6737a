"""Most tests flash a small image, which has the real loader and a stand-in for the robot, because it is quick."""

import hashlib
import shutil

import numpy as np
import pytest

from helpers import has_micropython
from pitchdog_host.flash import ports
from pitchdog_host.flash.flasher import flash
from pitchdog_host.flash.session import stopped_board
from pitchdog_host.flash.virtual import VirtualBoard
from pitchdog_host.image.builder import write_image
from pitchdog_host.image.compiler import LOADER, compile_module

CALIBRATION = {"offsets_deg": {"pan": 2.5}, "battery_scale": 1.02}
SETTINGS = {"player": 3, "team_key": "hünter2"}
STAND_IN = """
import hashlib, json, select, sys, time, machine
class Robot:
    def __init__(self, root, store):
        self.store = store
        with open(root + "/tables/color.table", "rb") as file:
            self.is_whole = hashlib.sha256(memoryview(file)).digest().hex() == "{digest}"
    def run(self):
        {on_run}
        watchdog, port, line = machine.WDT(timeout=2000), select.poll(), ""
        port.register(sys.stdin, select.POLLIN)
        while True:
            watchdog.feed()
            letter = sys.stdin.read(1) if port.poll(20) else ""
            if letter == "\\x03":
                raise KeyboardInterrupt
            line += letter
            if letter == "\\r":
                self.answer(line.strip())
                line = ""
    def answer(self, line):
        if line == "status":
            for name, value in self.store.report.items():
                print(name + ":", value.replace("\\n", " "))
            print("name: {name}\\nwhole:", self.is_whole)
            print("store:", json.dumps(self.store.load("robot")))
        elif line == "fail":
            raise ValueError("on request")
        if line:
            print(line + "\\nok" if line.startswith("echo") else "ok")
def build(root, store):
    {on_build}
    return Robot(root, store)
"""


@pytest.fixture(autouse=True)
def no_ports_of_this_machine(monkeypatch, tmp_path):
    monkeypatch.setattr(ports.list_ports, "comports", list)
    monkeypatch.setattr(ports, "virtual_folder", lambda: tmp_path / "virtual")
    monkeypatch.setattr(ports, "_MOUNT_PLACES", (f"{tmp_path}/media/*",))


@pytest.fixture(scope="session")
def small_image(workspace, tmp_path_factory):
    if not has_micropython():
        pytest.skip("there is no MicroPython for this machine")

    def make(name, table_seed=0, on_build="pass", on_run="pass", new_loader=False):
        table = np.random.default_rng(table_seed).integers(0, 4, 60_000, np.uint8).tobytes()
        program = STAND_IN.format(name=name, digest=hashlib.sha256(table).hexdigest(), on_build=on_build, on_run=on_run)
        files = {f"loader/{path.name}": path.read_bytes() for path in (workspace.image / "loader").iterdir()}
        if new_loader:
            files["loader/boot.mpy"] = compile_module((LOADER / "boot.py").read_text() + "LATER = 1\n", "boot.py", None)
        files |= {"main.py": program.encode(), "tables/color.table": table}
        files["motions.json"] = (workspace.image / "motions.json").read_bytes()
        out = tmp_path_factory.mktemp("image") / name
        write_image(files, out)
        return out

    return make


@pytest.fixture(scope="session")
def kept():
    return {"settings": SETTINGS, "calibration": CALIBRATION}


@pytest.fixture(scope="session")
def used_flash(small_image, tmp_path_factory):
    """A calibrated board's memory, with the image "old" in one slot and "present" in the other."""
    folder = tmp_path_factory.mktemp("board")
    with VirtualBoard(folder) as board:
        flash(small_image("old", 1), board.port, SETTINGS)
        with stopped_board(board.port, restart=False) as session:
            session.write("calibration", CALIBRATION)
        flash(small_image("present"), board.port)
    return folder


@pytest.fixture
def folder(used_flash, tmp_path):
    return shutil.copytree(used_flash, tmp_path / "board")


@pytest.fixture
def board(folder):
    with VirtualBoard(folder) as running:
        yield running
