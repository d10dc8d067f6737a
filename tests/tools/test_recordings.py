import json
import math

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from helpers import assert_refused
from pitchdog.core.geometry import Pose
from pitchdog.core.percepts import Sighting
from pitchdog.core.plain import describe_evidence
from pitchdog.world.evidence import Evidence
from pitchdog_host.formats.recordings import read_recording, write_recording
from pitchdog_host.locate.tracks import locate

BEACONS = [(1350, 1950), (1350, -1950), (-1350, 1950)]


def walk():
    """The rows of a robot that walks along x, from (-500, 200) to (480, 200)."""
    rows = []
    for step in range(50):
        evidence, pose = Evidence(Pose(20 * step, 0, 0), 100 * step), Pose(20 * step - 500, 200, 0)
        for place in BEACONS:
            x, y = pose.to_inner(*place)
            evidence.landmarks.append((place, Sighting(math.hypot(x, y), math.atan2(y, x), 150, 0.03)))
        rows.append(describe_evidence(evidence) | {"truth": [pose.x, pose.y, 0]})
    return rows


@pytest.fixture
def recording(workspace, tmp_path):
    def write(rows):
        write_recording(tmp_path / "walk.jsonl", workspace.field, rows)
        return tmp_path / "walk.jsonl"

    return write


def test_all_evidence_comes_back(recording):
    evidence = Evidence(Pose(1, 2, 0.5), 320)
    near, far = Sighting(700, 0.2, 50, 0.04), Sighting(1200, 0.5, 90, 0.04)
    evidence.landmarks, evidence.lines = [((1350, 1950), far)], [(near, far)]
    evidence.corners, evidence.upset = [([(0, 1800), (0, -1800)], near)], (250, 1)
    ((seconds, read),) = read_recording(recording([describe_evidence(evidence)])).moments
    assert seconds == 0.32
    assert describe_evidence(read) == describe_evidence(evidence)
    assert read.upset == (250, 1)


@pytest.mark.parametrize("solution", ["plpdl", "mcl"])
def test_a_damaged_recording_still_gives_the_track(pitchdog, recording, tmp_path, solution):
    rows = walk()
    rows[10], rows[30] = rows[30], rows[10]
    rows[20]["odometry"][0] = math.nan
    rows[21]["time_ms"] = math.inf
    rows[22]["corners"] = [[[], [900, 0, 50, 0.03]]]
    path = recording(rows)
    path.write_text(path.read_text()[:-40])
    done = pitchdog("locate", path, "--solution", solution, "--out", tmp_path / "track.csv")
    assert [f"walk.jsonl:{line}:" in done.stderr for line in (22, 23, 24, 51)] == [True, True, False, True]
    track = np.loadtxt(tmp_path / "track.csv", delimiter=",", skiprows=1)
    assert (np.diff(track[:, 0]) > 0).all()
    assert track[-1] == pytest.approx([4.8, 0.46, 0.2, 0], abs=0.06)


def test_other_files_are_named(pitchdog, recording, tmp_path):
    path, out = recording([]), tmp_path / "track.csv"
    assert_refused(pitchdog("locate", path, "--out", out), "walk.jsonl", "no frames")
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format": 9}))
    assert_refused(pitchdog("locate", path, "--out", out), "walk.jsonl:1", "format 9")
    path.write_text("t,x,y\n")
    assert_refused(pitchdog("locate", path, "--out", out), "walk.jsonl:1", "not a recording")


@pytest.mark.parametrize("solution", ["plpdl", "mcl"])
@settings(max_examples=40, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.tuples(st.integers(0, 49), st.integers(0, 9), st.floats() | st.floats(-1e9, 1e9)), max_size=12))
def test_no_number_gives_a_pose_that_is_not_finite(recording, solution, changes):
    rows = walk()
    for index, which, value in changes:
        row = rows[index]
        place, seen = row["landmarks"][0]
        if which < 4:
            seen[which] = value
        elif which < 7:
            row["odometry"][which - 4] = value
        else:
            row |= [{"time_ms": value}, {"upset": [value, value]}, {"landmarks": [[[value, place[1]], seen]]}][
                which - 7
            ]
    assert np.isfinite(locate(read_recording(recording(rows)), solution)).all()
