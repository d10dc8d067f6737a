"""A tool that is stopped at work leaves the files as they were, and no process."""

import json
import os
import signal
import subprocess
import sys
import urllib.request
from contextlib import contextmanager, suppress
from signal import SIGHUP, SIGINT, SIGKILL, SIGTERM

import psutil
import pytest

from helpers import PATIENCE_S, copy_products, needs_micropython, wait_until
from pitchdog_host.recording.reader import Recording
from pitchdog_host.scaffold import create_workspace
from pitchdog_host.workspace import WORKSPACE_VARIABLE


class Tool:
    def __init__(self, process):
        self.process, self.children = process, set()

    def has_started(self, program, count=1):
        assert self.process.poll() is None, self.process.stderr.read()
        commands = []
        for child in psutil.Process(self.process.pid).children(recursive=True):
            self.children.add(child)
            with suppress(psutil.Error):
                commands.append(" ".join(child.cmdline()))
        return sum(program in command and "prctl" not in command for command in commands) >= count

    def strays(self):
        found = []
        for child in self.children:
            with suppress(psutil.NoSuchProcess):
                found += [child] if child.is_running() and child.status() != psutil.STATUS_ZOMBIE else []
        return found

    def stop(self, number):
        """A terminal signals the whole group, and `kill` only the tool itself."""
        (os.killpg if number in (SIGINT, SIGHUP) else os.kill)(self.process.pid, number)
        self.process.wait(PATIENCE_S)
        wait_until(lambda: not self.strays())
        assert "Traceback" not in self.process.stderr.read()


@contextmanager
def running(*arguments, **environment):
    def hear_signals():  # whatever this run of the tests has been told to ignore
        for number in (SIGINT, SIGHUP):
            signal.signal(number, signal.SIG_DFL)

    command = [sys.executable, "-m", "pitchdog_host", *map(str, arguments)]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "env": os.environ | environment}
    with subprocess.Popen(command, start_new_session=True, preexec_fn=hear_signals, **options) as process:
        tool = Tool(process)
        try:
            yield tool
        finally:
            for left in (process, *tool.strays()):
                left.kill()


def signals(*numbers):
    return pytest.mark.parametrize("number", numbers, ids=[number.name for number in numbers])


def contents(folder):
    return {path.relative_to(folder): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def solo(tmp_path):
    (tmp_path / "solo.toml").write_text("format = 1\nplayers = 1\n")
    return tmp_path / "solo.toml"


@pytest.fixture
def team(workspace, tmp_path):
    """A workspace in which all has been built."""
    root = create_workspace(tmp_path / "team").root
    copy_products(workspace, root)
    return root


@signals(SIGINT)
def test_a_match(solo, tmp_path, number):
    (tmp_path / "match.gif").write_bytes(b"an earlier one")
    before = contents(tmp_path)
    with running("sim", "match", "--blue", solo, "--red", solo, "--animation", tmp_path / "match.gif") as tool:
        wait_until(lambda: tool.has_started("main.py", 2))
        tool.stop(number)
    assert tool.process.returncode == 130
    assert contents(tmp_path) == before


@signals(SIGTERM, SIGKILL)
def test_a_tournament_of_long_matches(solo, number):
    with running("tournament", solo, solo, "--minutes", 240, "--workers", 2) as tool:
        wait_until(lambda: tool.has_started("main.py", 4))
        tool.stop(number)


@signals(SIGHUP)
def test_learning(team, number):
    before = contents(team / "motions")
    with running("learn", "kick", "--workers", 2, **{WORKSPACE_VARIABLE: str(team)}) as tool:
        wait_until(lambda: tool.has_started("pitchdog_host", 2))
        tool.stop(number)
    assert contents(team / "motions") == before
    assert not list(team.rglob(".partial-*"))


@signals(SIGTERM)
def test_building_tables(team, number):
    before = contents(team / "build" / "tables"), contents(team / "build" / "samples")
    with running("tables", **{WORKSPACE_VARIABLE: str(team)}) as tool:
        wait_until(lambda: tool.has_started("", 0) and any(team.glob("build/.partial-*/new/*")))
        tool.stop(number)
    assert (contents(team / "build" / "tables"), contents(team / "build" / "samples")) == before
    assert not list(team.rglob(".partial-*"))


@pytest.mark.m7
@signals(SIGTERM, SIGKILL)
def test_the_bench(emulator, recorded_match, tmp_path, number):
    with running("bench", "--seconds", 600, "--recording", recorded_match, TMPDIR=str(tmp_path)) as tool:
        wait_until(lambda: tool.has_started("qemu-system-arm"))
        tool.stop(number)
    assert number == SIGKILL or not contents(tmp_path)


@needs_micropython
@signals(SIGKILL)
def test_the_virtual_board(tmp_path, number):
    with running("virtual", "--folder", tmp_path) as tool:
        wait_until(lambda: tool.has_started("on_unix.py"))
        tool.stop(number)


@signals(SIGINT)
def test_the_studio_while_it_records(team, number):
    with running("studio", "--no-browser", "--port", 0, **{WORKSPACE_VARIABLE: str(team)}) as tool:
        address = tool.process.stdout.readline().split()[-1]
        for action, values in (("simulate", {"plan": {}}), ("record", {})):
            request = urllib.request.Request(
                address.replace("/?", f"/api/watch/{action}?"), json.dumps(values).encode()
            )
            urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=PATIENCE_S).close()
        (path,) = team.glob("recordings/*")
        wait_until(lambda: tool.has_started("main.py") and path.stat().st_size > 100_000)
        tool.stop(number)
    with Recording(path) as recording:
        assert not recording.is_cut_short
