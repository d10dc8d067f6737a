"""Logs of the UTIAS Multi-Robot Cooperative Localization and Mapping data set."""

from array import array
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pitchdog.core.errors import InputError
from pitchdog_host import limits
from pitchdog_host.files import read_text
from pitchdog_host.folders import Folder
from pitchdog_host.formats.text import numbered_lines, without_comment
from pitchdog_host.progress import note

Rows = NDArray[np.float64]
_LARGEST_VALUE = 1e11  # seconds since 1970 are far less
_FARTHEST_M = 10_000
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
    files = Folder(folder)
    landmarks = _read_landmarks(files.place("Landmark_Groundtruth.dat"), files.place("Barcodes.dat"))
    odometry = _read_timed(path := files.place(f"Robot{robot}_Odometry.dat"), 3)
    if not len(odometry):
        raise InputError(f"{path}: has no rows")
    sightings = _read_timed(path := files.place(f"Robot{robot}_Measurement.dat"), 4)
    if not np.isin(sightings[:, 1], list(landmarks)).any():
        note(f"{path}: no landmark is ever seen, so the robot cannot be placed")
    if np.unique(sightings[:, 0], return_counts=True)[1].max(initial=0) > limits.SIGHTINGS:
        raise InputError(f"{path}: has more than the limit of {limits.SIGHTINGS} sightings at one time")
    truth = files.find(f"Robot{robot}_Groundtruth.dat")
    return Log(landmarks, odometry, sightings, _read_timed(truth, 4) if truth else None)


def _read_landmarks(path: Path, barcodes_path: Path) -> dict[int, tuple[float, float]]:
    barcodes, places = dict(_read_rows(barcodes_path, 2).tolist()), _read_rows(path, 3)
    if len(places) > limits.LANDMARKS or (abs(places[:, 1:]) > _FARTHEST_M).any():
        raise InputError(f"{path}: past the limit of {limits.LANDMARKS} landmarks within {_FARTHEST_M} m")
    landmarks = {int(barcodes[subject]): (x, y) for subject, x, y in places.tolist() if subject in barcodes}
    if len(landmarks) < 2:
        raise InputError(f"{path}: fewer than two of its landmarks are in {barcodes_path.name}")
    return landmarks


def _read_rows(path: Path, columns: int) -> Rows:
    """Rows with a value that is not finite, or absurd, are left out and counted."""
    values = array("d")
    for number, line in numbered_lines(path, read_text(path, limits.FILE_BYTES), limits.MRCLAM_LINES):
        if words := without_comment(line).split():
            try:
                if len(words) < columns:
                    raise ValueError
                values.extend(map(float, words[:columns]))
            except ValueError:
                hint = " with decimal points and no commas" if "," in line else ""
                raise InputError(f"{path}:{number}: expected {columns} numbers{hint}, not {line[:50]!r}") from None
    table = np.array(values).reshape(-1, columns)
    is_sound = (abs(table) <= _LARGEST_VALUE).all(axis=1)
    if not is_sound.all():
        note(f"{path}: {np.count_nonzero(~is_sound)} rows are not finite or absurdly large, and are left out")
    return table[is_sound]


def _read_timed(path: Path, columns: int) -> Rows:
    """In order of time, whatever the order in the file."""
    rows = _read_rows(path, columns)
    rows = rows[rows[:, 0].argsort(kind="stable")]
    ends = np.concatenate([[0], 1 + np.flatnonzero(np.diff(rows[:, 0]) > _LONGEST_GAP_S), [len(rows)]])
    run = np.diff(ends).argmax()
    longest = rows[ends[run] : ends[run + 1]]
    if len(longest) < len(rows):
        note(f"{path}: {len(rows) - len(longest)} rows are over an hour from the rest, and are left out")
    if len(longest) and longest[-1, 0] - longest[0, 0] > 3600 * limits.LOG_HOURS:
        raise InputError(f"{path}: longer than the limit of {limits.LOG_HOURS} hours; its times must be seconds")
    return longest
