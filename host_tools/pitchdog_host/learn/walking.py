"""What gait learning and odometry calibration share: walking a stretch, and a gait's speeds."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pitchdog.core.geometry import Pose
from pitchdog.core.ticks import TICK_MS
from pitchdog.motion.gait import DIRECTIONS, load
from pitchdog_host.learn.rig import Rig

_SETTLING_TICKS = 70
_SAMPLE_TICKS = 5


@dataclass(frozen=True)
class Stretch:
    velocity: NDArray[np.float64]  # mm/s forward and left, rad/s
    wobble: float  # rad, standard deviation of pitch and roll together


def walk_stretch(rig: Rig, request: NDArray[np.float64], ticks: int = 110, gait: str | None = None) -> Stretch:
    """Requests a velocity, lets it settle, and measures what the body really does."""
    rig.engine.motion_request.walk(request[0], request[1], request[2], gait)
    rig.run(_SETTLING_TICKS)
    steps, ups = [], []
    for _ in range(ticks // _SAMPLE_TICKS):
        before = rig.body.pose
        rig.run(_SAMPLE_TICKS)
        steps.append(_step_along_arc(before.step_to(rig.body.pose)))
        ups.append(rig.body.up[:2].copy())
    # A tapered mean, so that it hardly matters where in the walk cycle the stretch begins and ends.
    step = np.average(steps, axis=0, weights=np.hanning(len(steps) + 2)[1:-1])
    return Stretch(step * 1000 / (_SAMPLE_TICKS * TICK_MS), float(np.linalg.norm(np.std(ups, axis=0))))


def _step_along_arc(step: Pose) -> tuple[float, float, float]:
    """A short step in the frame that the body had halfway through it."""
    turn, keep = math.sin(step.heading / 2), math.cos(step.heading / 2)
    return step.x * keep + step.y * turn, step.y * keep - step.x * turn, step.heading


def top_speeds(gait: dict[str, Any], forward: bool = True) -> NDArray[np.float64]:
    top = gait["top_speed"]
    along = top["forward_mm_s" if forward else "backward_mm_s"]
    return np.array([along, top["sideways_mm_s"], math.radians(top["turn_deg_s"])])


def within_reach(shares: NDArray[np.float64]) -> NDArray[np.float64]:
    """Shares of the top speeds, scaled down as the walk would."""
    return shares / max(1, load(*(round(256 * share) for share in shares)) / 256)


def step_names(gait: dict[str, Any]) -> list[str]:
    return ["slow", *(direction for direction in DIRECTIONS if gait[direction])]
