"""Learns a colour table by similarity in the HSL space.

Each class has a few standard points, so that it can follow a colour from light into shade. A cell's similarity to
a point is the point's weight (the spread of its samples) over their distance. A cell gets its most similar class,
and is unknown if it is like none or about equally like two.
"""

import warnings

import numpy as np
from numpy.typing import NDArray
from scipy.cluster.vq import kmeans2

from pitchdog.core.tables import COLOR_CELLS
from pitchdog.vision.colors import UNKNOWN
from pitchdog_host.calibrate.color_spaces import cell_centres, hsl_points

_POINTS_PER_CLASS = 6
_MOST_SAMPLES = 20_000  # for each class
_LEAST_SPREAD = 0.025
_LEAST_SIMILARITY = 1 / 3.5
_TIE_RATIO = 1.12


def learn_hsl(samples: dict[int, NDArray[np.uint8]]) -> NDArray[np.uint8]:
    """From rows of corrected Y, Cb, Cr for each class. Samples of UNKNOWN compete like any class."""
    labels = np.array(sorted(samples), np.uint8)
    standards = [_standard_points(hsl_points(samples[int(label)])) for label in labels]
    table = np.empty((COLOR_CELLS, COLOR_CELLS**2), np.uint8)
    for luma_cell in range(COLOR_CELLS):
        cells = hsl_points(cell_centres(luma_cell)).T
        squares = (cells**2).sum(axis=0)
        # Squared distance over squared weight: the inverse square of the similarity.
        remoteness = np.array(
            [
                ((squares - 2 * points @ cells + (points**2).sum(axis=1)[:, None]) / weights[:, None] ** 2).min(axis=0)
                for points, weights in standards
            ]
        )
        least = remoteness.min(axis=0)
        rivals = (remoteness < least * _TIE_RATIO**2).sum(axis=0)
        is_known = (least < _LEAST_SIMILARITY**-2) & (rivals <= 1)
        table[luma_cell] = np.where(is_known, labels[remoteness.argmin(axis=0)], UNKNOWN)
    return table.reshape((COLOR_CELLS,) * 3)


def _standard_points(points: NDArray[np.float32]) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    points = points[:: 1 + len(points) // _MOST_SAMPLES]
    count = min(_POINTS_PER_CLASS, 1 + len(points) // 30, len(np.unique(points, axis=0)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about empty clusters, which are dropped below
        centres, members = kmeans2(points, count, minit="++", seed=0)
    # A handful of stray labels must not claim a region of their own.
    kept = [index for index in range(count) if np.mean(members == index) >= 0.01]
    spreads = [np.sqrt(((points[members == index] - centres[index]) ** 2).sum(axis=1).mean()) for index in kept]
    return centres[kept], np.maximum(spreads, _LEAST_SPREAD).astype(np.float32)
