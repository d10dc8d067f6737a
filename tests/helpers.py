import os
import shutil
import subprocess
import time

import pytest

from board.interface import Board
from pitchdog.core.ticks import COUNTER_MASK, ticks_diff
from pitchdog_host.sim.runtime import Runtime, interpreter

PATIENCE_S = 120  # for anything that takes a second or two on an idle machine


def wait_until(is_true):
    deadline = time.monotonic() + PATIENCE_S
    while not is_true():
        assert time.monotonic() < deadline, "it never came true"
        time.sleep(0.05)


def skip_except_in_ci(reason):
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


def has_micropython():
    return "-I" not in interpreter(Runtime.AUTO)


needs_micropython = pytest.mark.skipif(not has_micropython(), reason="there is no MicroPython for this machine")


def on_unix_port(image, script, folder):
    """Runs a script on MicroPython's unix port, with the image's code on its path."""
    prelude = f"import sys\nsys.path.insert(0, {str(image)!r})\nimport main\n"
    prelude += f"sys.path.insert(0, {str(image)!r} + '/code/' + main.code_variant())\n"
    (folder / "script.py").write_text(prelude + script)
    command = [*interpreter(Runtime.MICROPYTHON), "script.py"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert not done.stderr
    return done.stdout


def copy_products(workspace, root):
    """Spares another workspace the building, for as long as its sources are the same."""
    for part in ("tables", "image", "samples", "compiled"):
        shutil.copytree(workspace.build / part, root / "build" / part)
    for stamp in workspace.build.glob("*.sources"):
        shutil.copy(stamp, root / "build")


def image_files(image):
    """To be changed, and given to `write_image`."""
    paths = [path for path in image.rglob("*") if path.is_file() and path.name != "manifest.json"]
    return {path.relative_to(image).as_posix(): path.read_bytes() for path in paths}


def assert_refused(done, *words):
    """One message on standard error that holds the words, exit status 2, and no traceback."""
    assert done.returncode == 2, done.stderr
    assert "Traceback" not in done.stderr
    message = done.stderr.strip().splitlines()[-1]
    assert all(str(word) in message for word in words), message


class FakeBoard(Board):
    """Time passes only when something spends or sleeps it."""

    def __init__(self, start_us=0, run_us=10**9):
        self.start_us = start_us
        self.run_us = run_us
        self.elapsed_us = 0
        self.lines = []
        self.sent = []

    @property
    def running(self):
        return self.elapsed_us < self.run_us

    def now_us(self):
        return (self.start_us + self.elapsed_us) & COUNTER_MASK

    def spend(self, duration_us):
        self.elapsed_us += duration_us

    def sleep_until(self, ticks_us):
        self.spend(max(0, ticks_diff(ticks_us, self.now_us())))

    def log(self, text):
        self.lines.append(text)

    def write_joints(self, angles):
        self.sent.append((self.elapsed_us, list(angles)))

    def read_joints(self, angles):
        for joint, angle in enumerate(self.sent[-1][1] if self.sent else ()):
            angles[joint] = angle

    def read_acceleration(self, axes):
        axes[2] = 1000

    def poll_frame(self):
        return None
