"""Logs of the UTIAS Multi-Robot Cooperative Localization and Mapping data set."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pitchdog.core.errors import InputError
from pitchdog_host.files import read_text
from pitchdog_host.limits import MEBIBYTE
from pitchdog_host.progress import note

Rows = NDArray[np.float64]
_LARGEST_LOG = 64 * MEBIBYTE
_LONGEST_GAP_S = 3600  # a time further than this from its neighbours' is garbled


@dataclass(frozen=True)
class Log:
    landmarks: dict[int, tuple[float, float]]  # metres, by barcode
    odometry: Rows  # time, forward speed, turn rate
    sightings: Rows  # time, barcode, range, bearing
    truth: Rows | None  # time, x, y, heading


def read_log(folder: Path, robot: int) -> Log:
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder")
    files = {path.name.lower(): path for path in folder.iterdir()}

    def find(name: str) -> Path:
        return files.get(name.lower(), folder / name)

    barcodes = dict(_read_rows(find("Barcodes.dat"), 2).tolist())
    places = _read_rows(find("Landmark_Groundtruth.dat"), 3).tolist()
    landmarks = {int(barcodes[subject]): (x, y) for subject, x, y in places if subject in barcodes}
    if len(landmarks) < 2:
        raise InputError(f"{find('Landmark_Groundtruth.dat')}: fewer than two of its landmarks are in Barcodes.dat")
    odometry = _read_timed(find(f"Robot{robot}_Odometry.dat"), 3)
    if not len(odometry):
        raise InputError(f"{find(f'Robot{robot}_Odometry.dat')}: has no rows")
    truth = find(f"Robot{robot}_Groundtruth.dat")
    sightings = _read_timed(find(f"Robot{robot}_Measurement.dat"), 4)
    if not np.isin(sightings[:, 1], list(landmarks)).any():
        note(f"{find(f'Robot{robot}_Measurement.dat')}: no landmark is ever seen, so the robot cannot be placed")
    return Log(landmarks, odometry, sightings, _read_timed(truth, 4) if truth.exists() else None)


def _read_rows(path: Path, columns: int) -> Rows:
    """Rows with a value that is not finite are left out, and counted."""
    rows = []
    for number, line in enumerate(read_text(path, _LARGEST_LOG).split("\n"), start=1):
        if words := line.split("#")[0].split():
            try:
                if len(words) < columns:
                    raise ValueError
                rows.append([float(word) for word in words[:columns]])
            except ValueError:
                hint = " with decimal points and no commas" if "," in line else ""
                raise InputError(
                    f"{path}:{number}: expected {columns} numbers{hint}, not {line.strip()[:50]!r}"
                ) from None
    table = np.array(rows).reshape(-1, columns)
    is_finite = np.isfinite(table).all(axis=1)
    if not is_finite.all():
        note(f"{path}: {np.count_nonzero(~is_finite)} rows are not finite, and are left out")
    return table[is_finite]


def _read_timed(path: Path, columns: int) -> Rows:
    """In order of time, whatever the order in the file."""
    rows = _read_rows(path, columns)
    rows = rows[rows[:, 0].argsort(kind="stable")]
    longest = max(np.split(rows, 1 + np.flatnonzero(np.diff(rows[:, 0]) > _LONGEST_GAP_S)), key=len)
    if len(longest) < len(rows):
        note(f"{path}: {len(rows) - len(longest)} rows are over an hour from the rest, and are left out")
    return longest
