"""Tunes a gait to follow velocity requests in every direction with a steady body, then measures its trim."""

import copy
import math
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import tomlkit
from numpy.typing import NDArray

from pitchdog.core.ticks import TICK_MS
from pitchdog_host.files import read_text, write_atomically
from pitchdog_host.formats.documents import read_document
from pitchdog_host.formats.gaits import Gait
from pitchdog_host.learn.rig import Rig
from pitchdog_host.learn.search import Parameter, minimise
from pitchdog_host.progress import track
from pitchdog_host.sim.physics import Carpet
from pitchdog_host.workspace import Workspace

_PERIOD_BOUNDS_MS = (240, 640)
_ELLIPSE_BOUNDS = {
    "along_mm": (-20, 70),
    "out_mm": (0, 45),
    "down_mm": (70, 120),
    "lift_mm": (10, 35),
    "press_mm": (0, 10),
    "stance_share": (0.4, 0.65),
}
_NO_TRIM = {"forward": [1, 1, 0, 0, 0], "left": [1, 0], "turn": [0, 1]}
# Shares of the top speeds (forward, left, turn), walked one after another so that the changes are tried too.
_COURSE = ((1, 0, 0), (0, 0, 1), (-1, 0, 0), (0, 1, 0), (0.7, -0.5, 0.4), (0, -0.6, 0.3), (0.15, 0, 0))
_SETTLING_TICKS = 65
_MEASURED_TICKS = 125
_WOBBLE_COST = 4.0  # per radian of body sway, which is what shakes the camera
_FALL_COST = 10.0


@dataclass(frozen=True)
class Stretch:
    velocity: NDArray[np.float64]  # mm/s forward and left, rad/s
    wobble: float  # rad, standard deviation of pitch and roll together


def walk_stretch(rig: Rig, request: NDArray[np.float64], ticks: int = _MEASURED_TICKS) -> Stretch:
    """Requests a velocity, lets it settle, and measures what the body really does."""
    rig.engine.motion_request.walk(*request)
    rig.run(_SETTLING_TICKS)
    travel, ups = np.zeros(3), []
    for _ in range(ticks // 5):
        before = rig.body.pose
        rig.run(5)
        step = before.step_to(rig.body.pose)
        travel += step.x, step.y, step.heading
        ups.append(rig.body.up[:2].copy())
    return Stretch(travel * 1000 / (len(ups) * 5 * TICK_MS), float(np.linalg.norm(np.std(ups, axis=0))))


def top_speeds(gait: dict[str, Any], forward: bool = True) -> NDArray[np.float64]:
    top = gait["top_speed"]
    along = top["forward_mm_s" if forward else "backward_mm_s"]
    return np.array([along, top["sideways_mm_s"], math.radians(top["turn_deg_s"])])


def learn_gait(workspace: Workspace, path: Path, generations: int, seed: int) -> NDArray[np.float64]:
    """Rewrites the gait's numbers in place. Returns the remaining odometry error: mm/s, mm/s, rad/s."""
    gait = read_document(path, Gait).model_dump()
    if generations:
        parameters = [Parameter(gait["period_ms"], *_PERIOD_BOUNDS_MS)] + [
            Parameter(gait[pair][name], *bounds)
            for pair in ("front", "hind")
            for name, bounds in _ELLIPSE_BOUNDS.items()
        ]
        gait = _with_values(gait, minimise(partial(_cost, workspace, gait), parameters, generations, seed, 0.15))
    gait["trim"], error = _measure_trim(workspace, gait, seed)
    document: Any = tomlkit.parse(read_text(path))
    document["period_ms"] = gait["period_ms"]
    for section in ("front", "hind", "trim"):
        document[section].update(gait[section])
    write_atomically(path, tomlkit.dumps(document).encode())
    return error


def _with_values(gait: dict[str, Any], values: list[float]) -> dict[str, Any]:
    changed: dict[str, Any] = copy.deepcopy(gait) | {"period_ms": round(values[0]), "trim": _NO_TRIM}
    places = [(pair, name) for pair in ("front", "hind") for name in _ELLIPSE_BOUNDS]
    for (pair, name), value in zip(places, values[1:], strict=True):
        changed[pair][name] = round(value, 3 if name == "stance_share" else 1)
    return changed


def _cost(workspace: Workspace, gait: dict[str, Any], values: list[float], conditions: int) -> float:
    rig = Rig(workspace.robot, workspace.field)
    rig.begin(_with_values(gait, values), Carpet.random(np.random.default_rng(conditions)))
    total = 0.0
    for shares in _COURSE:
        top = top_speeds(gait, shares[0] >= 0)
        stretch = walk_stretch(rig, top * shares)
        if rig.body.has_fallen:
            return _FALL_COST
        total += float(np.linalg.norm(stretch.velocity / top - shares)) + _WOBBLE_COST * stretch.wobble
    return total / len(_COURSE)


def _measure_trim(
    workspace: Workspace, gait: dict[str, Any], seed: int
) -> tuple[dict[str, list[float]], NDArray[np.float64]]:
    """Fits what was attempted as a function of what was achieved, over random requests and carpets."""
    random = np.random.default_rng(seed)
    rig = Rig(workspace.robot, workspace.field)
    attempted, achieved = [], []
    for _ in track(range(120), "Measuring the trim"):
        direction = random.normal(size=3) * (random.random(3) < 0.7) + 1e-3
        request = top_speeds(gait, direction[0] >= 0) * direction / np.linalg.norm(direction) * random.uniform(0.1, 1)
        rig.begin(gait | {"trim": _NO_TRIM}, Carpet.random(random))
        attempted.append(request)
        achieved.append(walk_stretch(rig, request, 2 * _MEASURED_TICKS).velocity)
    units = np.array([1, 1, 1000])
    forward, left, turn = (np.array(achieved) * units).T
    sideways_terms = np.column_stack([left, turn])
    terms = {
        "forward": np.column_stack(
            [forward.clip(min=0), forward.clip(max=0), abs(left), abs(turn), np.ones_like(left)]
        ),
        "left": sideways_terms,
        "turn": sideways_terms,
    }
    trim, errors = {}, []
    for (name, matrix), wanted in zip(terms.items(), (np.array(attempted) * units).T, strict=True):
        gains = np.linalg.lstsq(matrix, wanted)[0]
        trim[name] = [round(float(gain), 4) for gain in gains]
        errors.append(np.sqrt(np.mean((matrix @ gains - wanted) ** 2)))
    return trim, np.array(errors) / units
