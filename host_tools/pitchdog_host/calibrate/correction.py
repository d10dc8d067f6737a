"""Chromatic correction: undoes the darkening and tint towards a frame's corners.

The model, for each channel: observed - actual = gamma * profile(radius), with gamma = alpha * actual + beta.
The profile is radius^2 * (1 + bend * (radius / corner)^2). A lens's falloff flattens towards the corners, and with
no bend a bright page keeps 20 units of error there.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pitchdog.core.errors import InputError
from pitchdog.core.tables import HEIGHT, RADII, WIDTH

_CENTRE_RADIUS = 10  # pixels; this close to the middle there is no distortion to speak of
_BENDS = np.linspace(-0.5, 1, 61)
_LEAST_SPREAD = 8  # how much the pages must differ in a channel to tell alpha from beta


def radius_table() -> NDArray[np.uint8]:
    rows, columns = np.mgrid[:HEIGHT, :WIDTH]
    return np.rint(np.hypot(columns + 0.5 - WIDTH / 2, rows + 0.5 - HEIGHT / 2)).astype(np.uint8)


def identity_correction() -> NDArray[np.uint8]:
    return ChromaticModel(np.zeros(3), np.zeros(3), np.zeros(3)).tables()


@dataclass(frozen=True)
class ChromaticModel:
    alpha: NDArray[np.float64]  # for Y, Cb and Cr
    beta: NDArray[np.float64]
    bend: NDArray[np.float64]

    def tables(self) -> NDArray[np.uint8]:
        """The actual value, by [channel, radius, observed value]."""
        profile = _profile(np.arange(RADII)[:, None], self.bend[:, None, None])
        gain = np.maximum(1 + self.alpha[:, None, None] * profile, 0.05)
        actual = (np.arange(256) - self.beta[:, None, None] * profile) / gain
        return np.rint(actual).clip(0, 255).astype(np.uint8)


def _profile(radius: NDArray[np.integer], bend: float | NDArray[np.float64]) -> NDArray[np.float64]:
    return radius**2 * (1 + bend * (radius / (RADII - 1)) ** 2)


def correct(pixels: NDArray[np.uint8], radius: NDArray[np.uint8], correction: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """As on the robot, both pixels of a pair use the first one's radius."""
    return correction[np.arange(3), radius[:, ::2].repeat(2, axis=1)[..., None], pixels]


def fit_correction(pages: Sequence[NDArray[np.uint8]]) -> ChromaticModel:
    """From 208x160 pictures of evenly lit plain pages, each filling the frame."""
    if len(pages) < 2:
        raise InputError(f"the correction needs pictures of at least 2 pages of different colours, not {len(pages)}")
    radius = radius_table().ravel()
    counts = np.bincount(radius, minlength=RADII)
    radii = np.flatnonzero(counts)
    fits = []
    for channel in range(3):
        values = [page[..., channel].ravel() for page in pages]
        actual = np.array([page[radius <= _CENTRE_RADIUS].mean() for page in values])
        rings = np.array([np.bincount(radius, page)[radii] / counts[radii] for page in values])
        fits.append(min(_fit_channel(actual, rings - actual[:, None], radii, bend) for bend in _BENDS)[1:])
    return ChromaticModel(*np.array(fits).T)


def _fit_channel(
    actual: NDArray[np.float64], distortion: NDArray[np.float64], radii: NDArray[np.integer], bend: float
) -> tuple[float, float, float, float]:
    """The squared error, alpha, beta and bend, for the distortion by [page, radius]."""
    profile = _profile(radii, bend)
    gammas = distortion @ profile / (profile @ profile)
    alpha, beta = np.polyfit(actual, gammas, 1) if np.ptp(actual) >= _LEAST_SPREAD else (0.0, gammas.mean())
    return float(np.sum((np.outer(alpha * actual + beta, profile) - distortion) ** 2)), alpha, beta, bend


def worst_error(pages: Sequence[NDArray[np.uint8]], correction: NDArray[np.uint8]) -> float:
    """The largest difference in any channel between a corrected page's centre and a ring, 4 pixels wide, round it."""
    radius = radius_table()
    rings = (radius // 4).ravel()
    worst = 0.0
    for page in pages:
        values = correct(page, radius, correction).reshape(-1, 3)
        centre = values[radius.ravel() <= _CENTRE_RADIUS].mean(axis=0)
        for channel in range(3):
            means = np.bincount(rings, values[:, channel]) / np.bincount(rings)
            worst = max(worst, float(np.abs(means - centre[channel]).max()))
    return worst
