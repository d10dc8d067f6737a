import re
import shutil
import subprocess
import sys
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
import pytest

from pitchdog_host.executors import open_executor
from pitchdog_host.formats.documents import read_document
from pitchdog_host.formats.kicks import KickFile, kick_text
from pitchdog_host.formats.motion_files import read_motion
from pitchdog_host.learn import lessons, odometry
from pitchdog_host.learn.lessons import learn_aim, learn_gait, learn_skill
from pitchdog_host.learn.skills import KickTask
from pitchdog_host.learn.training import Parameter, Trainer


@dataclass(frozen=True)
class Bowl:
    def parameters(self):
        return [Parameter(0, -10, 10), Parameter(80, 0, 100)]

    def cost(self, values, conditions_seed):
        return ((values[0] - 3) / 20) ** 2 + ((values[1] - 40) / 100) ** 2


class Here(Executor):
    """Runs trials in this process, and calls `between` before each generation."""

    def __init__(self, between=lambda generation: None, inner=None):
        self.generations, self.between, self.inner = 0, between, inner

    def map(self, function, *arguments):
        results = self.inner.map(function, *arguments) if self.inner else map(function, *arguments)
        self.between(self.generations)
        self.generations += 1
        return results


@pytest.mark.parametrize("method", ["cma", "gradient"])
def test_a_search_finds_the_minimum_and_resumes_exactly(tmp_path, method):
    whole = Trainer(Here(), tmp_path / "whole", 25, method=method).minimise(Bowl(), "bowl")
    assert whole == pytest.approx([3, 40], rel=0.2)
    assert (tmp_path / "whole" / "bowl.png").exists()

    def interrupt(generation):
        if generation == 10:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        Trainer(Here(interrupt), tmp_path, 25, method=method).minimise(Bowl(), "bowl")
    rest = Here()
    assert Trainer(rest, tmp_path, 25, method=method).minimise(Bowl(), "bowl") == whole
    assert rest.generations == 15


def test_a_damaged_checkpoint_starts_the_search_anew(tmp_path):
    (tmp_path / "bowl.checkpoint").write_bytes(b"\x80\x04junk")
    trials = Here()
    Trainer(trials, tmp_path, 3).minimise(Bowl(), "bowl")
    assert trials.generations == 3


def test_calibration_mends_a_wrong_trim_and_keeps_the_comments(workspace, tmp_path, monkeypatch):
    def in_one_round(*arguments):  # the drift's rounds are all alike, and cost far more than the trim's
        monkeypatch.setattr(odometry, "_ROUNDS", 1)
        return odometry.calibrate_drift(*arguments)

    monkeypatch.setattr(lessons, "calibrate_drift", in_one_round)
    path = tmp_path / "wrong.gait"
    path.write_text(re.sub(r"left = \[[\d.]+", "left = [1.5", (workspace.motions / "stable.gait").read_text()))
    learn_gait(workspace, path, (), Trainer(Here(), tmp_path, 0))
    assert float(re.search(r"left = \[([\d.]+)", path.read_text())[1]) == pytest.approx(1, abs=0.15)
    assert path.read_text().startswith("# Slower than the trot")


def test_a_kick_is_measured_and_written_back(workspace, tmp_path):
    path = shutil.copy(workspace.motions / "kick.motion", tmp_path / "kick.motion")
    path.write_text(re.sub(r"distance_mm \d+", "distance_mm 1", path.read_text()))
    learn_skill(workspace, "kick", path, Trainer(Here(), tmp_path, 0))
    assert read_motion(path).facts["distance_mm"][0] > 1000
    assert read_motion(path).steps == read_motion(workspace.motions / "kick.motion").steps


def test_a_kick_that_cannot_aim_learns_to(workspace, tmp_path):
    kick, path = read_document(workspace.motions / "flick.kick", KickFile), tmp_path / "flick.kick"
    weights = kick.weights
    weights[3:] = 0
    path.write_text(kick_text(kick.with_weights(weights), ["# Ours"]))
    summaries = [learn_aim(workspace, path, Trainer(Here(), tmp_path, count, spread=0.12)) for count in (0, 14)]
    before, after = (float(re.search(r"([\d.]+) degrees off", summary)[1]) for summary in summaries)
    assert after < before - 1.5
    assert path.read_text().startswith("# Ours\nformat = 1\n")


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two worker processes, all on loopback."""
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        0, processes=False, host="127.0.0.1", protocol="tcp", dashboard_address=None
    ) as local:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address, "--host", "127.0.0.1"]
        command += ["--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--nthreads", "1"]
        command += ["--local-directory", str(tmp_path)]
        workers = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            with distributed.Client(local) as client:
                client.wait_for_workers(2, timeout=120)
            yield local.scheduler_address, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_cluster_that_loses_a_worker_learns_the_same(workspace, motions, cluster, tmp_path):
    address, workers = cluster
    task = KickTask(workspace.robot, workspace.field, motions["gaits"], read_motion(workspace.motions / "lunge.motion"))
    with open_executor(address) as executor:
        # The second generation's trials have been handed out when the worker dies.
        killer = Here(lambda generation: generation == 1 and workers[0].kill(), executor)
        remote = Trainer(killer, tmp_path / "remote", 2).minimise(task, "lunge")
    assert workers[0].poll() is not None
    assert np.array_equal(remote, Trainer(Here(), tmp_path / "local", 2).minimise(task, "lunge"))
