import shutil

import numpy as np
import pytest

from helpers import assert_refused
from pitchdog_host.formats.mrclam import Log, read_log
from pitchdog_host.locate.mrclam import course_of
from pitchdog_host.locate.tracks import errors_mm, locate

RUNS = ((6, 1), (6, 3), (7, 2), (7, 5))


@pytest.mark.parametrize(("solution", "most_mm"), [("plpdl", 160), ("mcl", 120)])
def test_the_real_logs(data, solution, most_mm):
    logs = [read_log(data / "mrclam" / f"Dataset{number}", robot) for number, robot in RUNS]
    assert np.mean([errors_mm(locate(course_of(log), solution), log.truth)[1] for log in logs]) <= most_mm


@pytest.mark.parametrize("solution", ["plpdl", "mcl"])
def test_a_row_depends_on_nothing_later(data, solution):
    log = read_log(data / "mrclam" / "Dataset7", 2)

    def first(seconds):
        end = log.odometry[0, 0] + seconds
        return locate(
            course_of(Log(log.landmarks, *(rows[rows[:, 0] <= end] for rows in (log.odometry, log.sightings)), None)),
            solution,
        )

    short, long = first(40)[:-2], first(60)
    assert np.allclose(short, long[: len(short)], rtol=0, atol=1e-6)


@pytest.fixture
def folder(tmp_path):
    """A robot that stands at (1, 2), facing along x, in a log with everything wrong with it."""
    (tmp_path / "Barcodes.dat").write_text("# subject barcode\n6 60\n7 70\n")
    (tmp_path / "Landmark_Groundtruth.dat").write_text("6 4 3 0 0\n7 4 1 0 0\n")
    odometry = [f"{time} 0 0" for time in (*range(10, 30), *range(200, 220))] + [
        "15.5 nan 0",
        "3 0 0",
        "16.5 1e9 0",
        "9e9 0 0",
    ]
    (tmp_path / "Robot1_Odometry.dat").write_text("\n".join(odometry))
    sightings = [
        f"{time + 0.5} {code} 3.11 {bearing}"
        for time in range(10, 220, 7)
        for code, bearing in ((60, 0.322), (70, -0.322))
    ]
    sightings += ["12 99 1 0", "13 60 nan 0", "11 60 -4 0", "14 70 2 inf", "1e15 60 3 0"]
    (tmp_path / "Robot1_Measurement.dat").write_text("\n".join(sightings))
    return tmp_path


@pytest.mark.parametrize("solution", ["plpdl", "mcl"])
def test_a_garbled_log_still_gives_a_whole_track(pitchdog, folder, solution):
    options = ("--solution", solution, "--out", folder / "track.csv", "--plot", folder / "track.png")
    assert pitchdog("locate", folder, "--robot", 1, *options).returncode == 0
    assert (folder / "track.csv").read_text().startswith("t,x,y,heading\n")
    track = np.loadtxt(folder / "track.csv", delimiter=",", skiprows=1)
    assert np.isfinite(track).all()
    assert np.diff(track[:, 0]).max() <= 0.2
    assert track[-1, 1:] == pytest.approx([1, 2, 0], abs=0.3)
    assert (folder / "track.png").exists()


def test_a_bad_log_is_named(pitchdog, folder):
    assert_refused(
        pitchdog("locate", folder, "--robot", 2, "--out", folder / "a.csv"), "Robot2_Odometry.dat", "no such"
    )
    shutil.copy(folder / "Barcodes.dat", folder / "Robot2_Odometry.dat")
    assert_refused(
        pitchdog("locate", folder, "--robot", 2, "--out", folder / "a.csv"), "Robot2_Odometry.dat:2", "3 numbers"
    )
