import inspect
import json
import shutil
import subprocess
from pathlib import Path

import numpy
import pytest
import walker as walker_module
from walker import Walker

from helpers import skip_except_in_ci
from pitchdog.core.geometry import Pose
from pitchdog.core.percepts import BeaconPercept, Sighting
from pitchdog.core.records import Percepts
from pitchdog.world import mcl
from pitchdog.world.gaussian import PoseGaussian
from pitchdog.world.landmarks import Landmarks
from pitchdog.world.plpdl import Plpdl


class SingleFloats:
    """numpy, but with the board's 32-bit arrays."""

    def __getattr__(self, name):
        return getattr(numpy, name)

    def array(self, values, dtype=numpy.float32):
        return numpy.array(values, dtype)

    def ones(self, count):
        return numpy.ones(count, numpy.float32)


@pytest.fixture(params=["plpdl", "mcl", "mcl in 32 bits"])
def solution(request, monkeypatch):
    if request.param.endswith("bits"):
        monkeypatch.setattr(mcl, "np", SingleFloats())
    return Plpdl if request.param == "plpdl" else mcl.Mcl


@pytest.mark.parametrize("start", [Pose(0, 0, 0), Pose(-1000, 600, 3.0), Pose(1200, -500, 1.5)])
def test_it_finds_itself_and_tracks(solution, start):
    walker = Walker(solution, start)
    assert walker.belief.confidence() < 0.05
    walker.walk(15)
    assert walker.error() < 220
    assert walker.belief.confidence() > 0.4


def test_it_recovers_from_being_carried(solution):
    walker = Walker(solution, Pose(-1000, -600, 0))
    walker.walk(8)
    walker.pose = Pose(900, 400, 2.5)
    walker.walk(8)
    assert walker.error() < 300


def test_it_shrugs_off_false_sightings(solution):
    walker = Walker(solution, Pose())
    walker.walk(6)
    walker.walk(15, false_share=0.1)
    assert walker.error() < 220


def test_lines_and_an_ambiguous_corner_hold_what_blindness_loses(solution):
    blind, marked = Walker(solution, Pose(-900, 0, 0)), Walker(solution, Pose(-900, 0, 0))
    for walker in (blind, marked):
        walker.walk(10)
        walker.walk(25, beacons=False, markings=walker is marked)
    assert blind.belief.confidence() < 0.35 < marked.belief.confidence()
    assert marked.error() < 200 < blind.error()


def test_the_landmark_that_tells_most_is_across_the_uncertainty():
    unsure_of_x = PoseGaussian([0, 0, 0], [400.0**2, 30.0**2, 0.02**2], [0, 0, 0])
    assert unsure_of_x.worth_of_seeing(0, 2500) > 1.05 * unsure_of_x.worth_of_seeing(2500, 0)


def test_the_field_is_turned_round_for_the_blue_team(field):
    percepts = Percepts()
    percepts.beacons = [BeaconPercept("blue", "pink", 0, 0, 1)]
    percepts.beacons[0].sighting = Sighting(1000, 0, 1, 1)
    assert Landmarks(field, "red").identify(percepts).landmarks[0][0] == (1350, 1950)
    assert Landmarks(field, "blue").identify(percepts).landmarks[0][0] == (-1350, -1950)


KIDNAP = """
walker = Walker(Solution, Pose(-1000, -600, 0))
walker.walk(10, markings=True)
print(walker.error())
walker.pose = Pose(900, 400, 2.5)
walker.walk(10, false_share=0.1)
print(walker.error())
"""


@pytest.mark.m7
def test_plpdl_on_32_bit_floats_and_31_bit_integers(on_m7):
    script = inspect.getsource(walker_module) + "from pitchdog.world.plpdl import Plpdl as Solution" + KIDNAP
    assert [float(error) < 300 for error in on_m7(script).split()] == [True, True]


def test_mcl_on_real_ulab(workspace, tmp_path):
    package = workspace.build / "ulab" / "package"
    if not package.is_dir() or not shutil.which("node"):
        skip_except_in_ci("MicroPython with ulab is not here; `make ulab` fetches it, with npm")
    script = inspect.getsource(walker_module) + "from pitchdog.world.mcl import np, Mcl as Solution\nprint(np.__name__)"
    (tmp_path / "script.py").write_text(script + KIDNAP)
    command = ["node", Path(__file__).with_name("run_with_ulab.mjs"), package, workspace.image / "code" / "bytecode"]
    done = subprocess.run([*command, tmp_path / "script.py"], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr[-1500:]
    assert [json.loads(error) < 300 for error in done.stdout.split()[1:]] == [True, True]
