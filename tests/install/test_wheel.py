"""The wheel in an environment of its own, which borrows the dependencies from this one but cannot see the checkout."""

import json
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest

from helpers import assert_refused
from pitchdog_host.installation import SHIPPED, version


class Installation:
    def __init__(self, folder):
        subprocess.run(
            [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=SHIPPED, check=True
        )
        (self.wheel,) = folder.glob("*.whl")
        venv.create(folder / "venv", symlinks=True)
        self.programs, self.home = folder / "venv" / "bin", folder / "home"
        self.environment = {"PATH": str(self.programs), "HOME": str(self.home), "PYTHONDONTWRITEBYTECODE": "1"}
        pip = [sys.executable, "-m", "pip", "--isolated", "--python", self.programs / "python", "install", "--quiet"]
        subprocess.run([*pip, "--no-deps", "--no-index", self.wheel], env=self.environment, check=True)
        (self.packages,) = (folder / "venv").glob("lib/*/site-packages")
        (self.packages / "dependencies.pth").write_text(sysconfig.get_path("purelib") + "\n")
        (self.packages / "board.py").write_text("OWNER = 'CircuitPython'\n")

    def run(self, program, *arguments, **environment):
        command = [self.programs / program, *map(str, arguments)]
        return subprocess.run(command, env=self.environment | environment, capture_output=True, text=True, check=False)

    def result(self, *arguments, **environment):
        done = self.run("pitchdog", *arguments, "--json", **environment)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout), done.stderr


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    installation = Installation(tmp_path_factory.mktemp("wheel"))
    before = {path: path.stat().st_mtime_ns for path in installation.packages.rglob("*")}
    yield installation
    assert {path: path.stat().st_mtime_ns for path in installation.packages.rglob("*")} == before


def test_it_takes_only_its_own_names(installed):
    names = {name.partition("/")[0] for name in zipfile.ZipFile(installed.wheel).namelist()}
    assert names == {"pitchdog", "pitchdog_host", "pitchdog_loader", f"pitchdog-{version()}.dist-info"}
    assert installed.run("python", "-c", "import board; print(board.OWNER)").stdout == "CircuitPython\n"
    assert installed.run("pitchdog", "--version").stdout == f"pitchdog {version()}\n"


def test_it_plays_without_a_workspace_and_scores_without_micropython(installed, workspace, lend_build, tmp_path):
    checks = installed.result("doctor")[0]["checks"]
    build = Path(checks["build_folder"]["finding"])
    assert build.is_relative_to(installed.home)
    lend_build(build)
    match, _ = installed.result("sim", "match", "--minutes", 0.05)
    assert match["crashes"] == 0
    assert (build / "image" / "manifest.json").read_bytes() == (workspace.image / "manifest.json").read_bytes()

    (tmp_path / "sitecustomize.py").write_text("import sys\nsys.modules['micropython_unix'] = None\n")
    score, notes = installed.result("sim", "score", "--seed", 6, PYTHONPATH=str(tmp_path))
    assert (score["goal"], score["runtime"]) == (True, "cpython")
    assert "run on CPython" in notes


def test_what_saves_files_asks_for_a_workspace(installed, tmp_path, monkeypatch):
    shutil.copy(SHIPPED / "motions" / "sit.motion", tmp_path / "rest.motion")
    importing = ("motion", "import", tmp_path / "rest.motion")
    for command in (("learn", "gait"), ("studio", "--no-browser", "--port", 0), importing):
        assert_refused(installed.run("pitchdog", *command), "pitchdog init")
    assert installed.run("pitchdog", "init", "team").returncode == 0
    monkeypatch.chdir("team")
    assert installed.run("pitchdog", *importing).returncode == 0
    assert (tmp_path / "team" / "motions" / "rest.motion").exists()
