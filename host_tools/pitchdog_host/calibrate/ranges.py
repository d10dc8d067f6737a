"""Fits distance to apparent size, as a cubic in 1/size. A pinhole camera would need the linear term alone."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pitchdog.core.errors import InputError
from pitchdog.core.tables import RANGED_OBJECTS
from pitchdog.vision.ranges import RangeCurve
from pitchdog_host import limits
from pitchdog_host.files import read_text
from pitchdog_host.formats.text import at_line, parse_number, worded_lines

Floats = NDArray[np.float64]
_LEAST_SIZES = 6


@dataclass(frozen=True)
class Measurements:
    sizes: Floats  # pixels
    distances: Floats  # mm

    def pick(self, chosen: NDArray[np.bool_]) -> "Measurements":
        return Measurements(self.sizes[chosen], self.distances[chosen])


def read_measurements(path: Path, unit_mm: float) -> Measurements:
    """Rows of size and distance; # begins a comment."""
    lines, rows = worded_lines(path, read_text(path)), []
    if len(lines) > limits.MEASUREMENTS:
        raise InputError(f"{path}: has more than the limit of {limits.MEASUREMENTS} measurements")
    for number, words in lines:
        with at_line(path, number):
            rows.append([parse_number(word) for word in words])
            if len(words) != 2 or not all(0.01 <= value <= 100_000 for value in rows[-1]):
                raise ValueError("expected a size and a distance, each in 0.01..100000")
    sizes, distances = np.array(rows).reshape(-1, 2).T
    if len(set(sizes)) < _LEAST_SIZES:
        raise InputError(f"{path}: a cubic needs at least {_LEAST_SIZES} different sizes, not {len(set(sizes))}")
    return Measurements(sizes, distances * unit_mm)


def fit_curve(measured: Measurements) -> NDArray[np.float32]:
    """A row of the range table. It is the relative error that is made least."""
    terms, scales = _terms(measured)
    coefficients = np.linalg.lstsq(terms, np.ones(len(terms)))[0] / scales
    return np.array([measured.sizes.min(), measured.sizes.max(), *coefficients], "<f4")


def _terms(measured: Measurements) -> tuple[Floats, Floats]:
    """The least-squares matrix with columns of length 1, and the lengths that they had."""
    terms = np.vander(1 / measured.sizes, 4, increasing=True) / measured.distances[:, None]
    scales = np.linalg.norm(terms, axis=0)
    return terms / scales, scales


def distances_by(row: NDArray[np.float32], sizes: Floats) -> Floats:
    """As the robot computes them."""
    curve = RangeCurve(memoryview(row.tobytes()), RANGED_OBJECTS[0])
    return np.array([curve.distance(size, math.nan) for size in sizes])


def mean_error(fitted_on: Measurements, scored_on: Measurements) -> float:
    return float(np.mean(abs(distances_by(fit_curve(fitted_on), scored_on.sizes) / scored_on.distances - 1)))


def leave_one_out_error(measured: Measurements) -> float:
    """Each fit follows from the whole one by the Sherman-Morrison formula, so the time grows only as the rows do."""
    terms, scales = _terms(measured)
    pulls = np.linalg.pinv(terms).T
    whole = pulls.sum(axis=0)
    misses = (1 - terms @ whole) / np.maximum(1 - (terms * pulls).sum(axis=1), 1e-12)
    ordered, errors = np.sort(measured.sizes), []
    for size, distance, fit in zip(measured.sizes, measured.distances, whole - pulls * misses[:, None], strict=True):
        span = ordered[1 if size == ordered[0] else 0], ordered[-2 if size == ordered[-1] else -1]
        errors.append(distances_by(np.array([*span, *fit / scales], "<f4"), np.array([size]))[0] / distance - 1)
    return float(np.mean(np.abs(errors)))


def half_and_half_error(measured: Measurements) -> float:
    """Fitted on every other distance, beginning with the nearest, and scored on the rest."""
    is_fitted = measured.distances.argsort().argsort() % 2 == 0
    return mean_error(measured.pick(is_fitted), measured.pick(~is_fitted))
