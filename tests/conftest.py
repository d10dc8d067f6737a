import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Where this is set, as in many containers, each command that a test runs would compile its libraries anew, for seconds.
if os.environ.pop("PYTHONDONTWRITEBYTECODE", None):
    sys.pycache_prefix = os.environ["PYTHONPYCACHEPREFIX"] = str(Path(__file__).parents[1] / "build" / "bytecode")
    sys.dont_write_bytecode = False

import pytest
from filelock import FileLock
from hypothesis import settings

from helpers import skip_except_in_ci
from pitchdog_host.bench.emulator import run_script
from pitchdog_host.bench.recording import record_match
from pitchdog_host.bench.toolchain import interpreter_path
from pitchdog_host.formats.tables import read_vision_tables
from pitchdog_host.image.products import current_image
from pitchdog_host.installation import SHIPPED
from pitchdog_host.sim.simulation import Setup
from pitchdog_host.workspace import WORKSPACE_VARIABLE, Workspace

os.environ[WORKSPACE_VARIABLE] = str(SHIPPED)  # never a team's own

settings.register_profile("repeatable", derandomize=True, deadline=None, database=None)
settings.load_profile("repeatable")

LONGEST_TEST_S = 0 if os.environ.get("PITCHDOG_FUZZ") else 600  # ten times the longest, for a loaded machine
# These take longest, so they start first, and the workers end together.
LONG_FILES = ("test_power_cuts", "test_cortex_m7", "test_learning", "test_whole_robot", "test_play", "test_flashing")


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_make_scheduler(config, log):
    """A file's tests share matches, boards and browsers, so one worker runs them all."""
    from xdist.scheduler import LoadFileScheduling

    config.option.loadscopereorder = False
    return LoadFileScheduling(config, log) if config.getvalue("dist") == "load" else None


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: (*LONG_FILES, item.path.stem).index(item.path.stem))


def pytest_sessionstart(session):
    # Once, before any worker starts, so that workers do not build it at the same time.
    if not hasattr(session.config, "workerinput"):
        current_image(Workspace())


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol():
    """A test that would never end fails, and the run goes on."""
    if not hasattr(signal, "SIGALRM"):
        return (yield)
    signal.signal(signal.SIGALRM, lambda *_: pytest.fail(f"still running after {LONGEST_TEST_S} s"))
    signal.alarm(LONGEST_TEST_S)
    try:
        return (yield)
    finally:
        signal.alarm(0)


@pytest.fixture(scope="session")
def workspace():
    return Workspace()


@pytest.fixture(scope="session")
def robot(workspace):
    return workspace.robot.model_dump()


@pytest.fixture(scope="session")
def field(workspace):
    return workspace.field.model_dump()


@pytest.fixture(scope="session")
def motions(workspace):
    return workspace.compile_motions()


@pytest.fixture(scope="session")
def tables(workspace):
    return read_vision_tables(workspace.tables)


@pytest.fixture(scope="session")
def setup(workspace):
    return Setup(workspace, workspace.image)


@pytest.fixture
def image_copy(workspace, tmp_path):
    return shutil.copytree(workspace.image, tmp_path / "image")


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("PITCHDOG_DATA", SHIPPED.parent / "shared" / "data"))
    if not folder.is_dir():
        skip_except_in_ci(f"the public data sets are not in {folder}; set PITCHDOG_DATA")
    return folder


@pytest.fixture(scope="session")
def emulator(workspace):
    path = interpreter_path(workspace)
    if not path.exists() or not shutil.which("qemu-system-arm"):
        skip_except_in_ci("the emulated Cortex-M7 has not been built; run `make emulator`")
    return path


@pytest.fixture(scope="session")
def recorded_match(setup, tmp_path_factory):
    """For the bench: the walk to the kick-off places, and the first seconds of play. One worker makes it for all."""
    own = tmp_path_factory.getbasetemp()
    path = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "recorded match"
    with FileLock(path.with_suffix(".lock")):
        if not path.exists():
            record_match(setup, 20, 1, path)
    return path


@pytest.fixture
def on_m7(emulator, workspace, tmp_path):
    """Runs a script with the image's code on its path. The script can read `tmp_path` by semihosting."""
    return lambda script: run_script(emulator, workspace.image, script, tmp_path)


@pytest.fixture(scope="session")
def pitchdog():
    def run(*arguments):
        command = [sys.executable, "-m", "pitchdog_host", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    return run
