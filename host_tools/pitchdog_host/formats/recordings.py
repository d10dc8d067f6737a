"""Percept recordings (.jsonl): what a robot's locator was told, frame by frame. docs/formats.md describes them."""

import gc
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from pitchdog.core.errors import InputError
from pitchdog.core.geometry import Pose
from pitchdog.core.percepts import Sighting
from pitchdog.world.evidence import Evidence, Terrain
from pitchdog.world.landmarks import Landmarks
from pitchdog_host import limits
from pitchdog_host.files import read_text, write_atomically
from pitchdog_host.formats.descriptions import FieldDescription
from pitchdog_host.formats.documents import explain, with_lower_keys
from pitchdog_host.formats.mrclam import Rows
from pitchdog_host.formats.text import numbered_lines
from pitchdog_host.formats.versions import check_version
from pitchdog_host.progress import note

FORMAT = 1
_KIND = "pitchdog percepts"
_MOST_NOTES = 10
_DAMAGE = (AttributeError, KeyError, TypeError, ValueError, OverflowError, RecursionError)


@dataclass(frozen=True)
class Course:
    """A log of any kind, ready for a locator. Times are seconds; `landmarks` and `truth` are in metres."""

    terrain: Terrain
    moments: list[tuple[float, Evidence]]
    landmarks: list[tuple[float, float]]
    truth: Rows | None  # time, x, y, heading


@contextmanager
def collector_paused() -> Iterator[None]:
    """For building a course. All its objects stay alive, and walking them again and again doubles a long log's time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def write_recording(path: Path, field: FieldDescription, rows: list[dict[str, Any]]) -> None:
    header = {"kind": _KIND, "format": FORMAT, "field": field.model_dump()}
    write_atomically(path, "".join(json.dumps(row) + "\n" for row in (header, *rows)).encode())


@collector_paused()
def read_recording(path: Path) -> Course:
    lines = numbered_lines(path, read_text(path, limits.FILE_BYTES), limits.PERCEPT_LINES)
    known = _read_header(path, *next(lines, (1, "")))
    moments, truth, damaged = [], [], 0
    for number, line in lines:
        try:
            row = {name.lower(): value for name, value in json.loads(line).items()}
            evidence = _evidence(row)
            if "truth" in row:
                x, y, heading = _finite(row["truth"])
                truth.append([evidence.time_ms / 1000, x / 1000, y / 1000, heading])
        except _DAMAGE:
            if (damaged := damaged + 1) <= _MOST_NOTES:
                note(f"{path}:{number}: damaged or cut short, and left out")
            continue
        if max(len(evidence.landmarks), len(evidence.lines), len(evidence.corners)) > limits.SIGHTINGS:
            raise InputError(f"{path}:{number}: has more than the limit of {limits.SIGHTINGS} sightings of a kind")
        moments.append((evidence.time_ms / 1000, evidence))
    if damaged > _MOST_NOTES:
        note(f"{path}: so are {damaged - _MOST_NOTES} more lines")
    if not moments:
        raise InputError(f"{path}: has no frames")
    places = [(x / 1000, y / 1000) for x, y in (*known.beacons.values(), *known.posts.values())]
    return Course(
        known.terrain, sorted(moments, key=lambda moment: moment[0]), places, np.array(sorted(truth)) if truth else None
    )


def _read_header(path: Path, number: int, line: str) -> Landmarks:
    try:
        header = with_lower_keys(json.loads(line))
        if header["kind"].lower() != _KIND:
            raise ValueError
        check_version(f"{path}:{number}", header["format"], FORMAT)
        # The field looks the same from both ends, and the places in the rows are already the team's own.
        return Landmarks(FieldDescription.model_validate(header["field"]).model_dump(), "red")
    except ValidationError as error:
        raise InputError(f"{path}:{number}: field: {explain(error)}") from None
    except _DAMAGE:
        cause = f"this line must be a JSON object with the kind '{_KIND}', a format and a field"
        raise InputError(f"{path}:{number}: not a recording of percepts: {cause}") from None


def _finite(values: list[float]) -> list[float]:
    if not all(abs(value) < limits.LARGEST_NUMBER for value in values):
        raise ValueError
    return values


def _sighting(values: list[float]) -> Sighting:
    distance, bearing, distance_error, bearing_error = _finite(values)
    if min(distance, distance_error, bearing_error) < 1e-6:
        raise ValueError
    return Sighting(distance, bearing, distance_error, bearing_error)


def _place(values: list[float]) -> tuple[float, float]:
    x, y = _finite(values)
    return x, y


def _evidence(row: dict[str, Any]) -> Evidence:
    evidence = Evidence(Pose(*_finite(row["odometry"])), int(*_finite([row["time_ms"]])))
    if row.get("upset") is not None:
        evidence.upset = _place(row["upset"])
    evidence.landmarks = [(_place(place), _sighting(seen)) for place, seen in row["landmarks"]]
    evidence.corners = [([_place(place) for place in places], _sighting(seen)) for places, seen in row["corners"]]
    evidence.lines = [(_sighting(near), _sighting(far)) for near, far in row["lines"]]
    return evidence
