"""Learns a colour table from each cell's nearest labelled neighbours in the LAB space."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import distance_transform_edt, gaussian_filter

from pitchdog.core.tables import COLOR_CELLS
from pitchdog.vision.colors import UNKNOWN
from pitchdog_host.calibrate.color_spaces import cell_centres, lab_points

_BINS = np.array([24, 60, 60])  # coarse in L, so that a label reaches further in brightness than in colour
_REACH = 4.0  # bins; a colour further than this from every label is unknown
_LEAST_VOTES = 0.05


def learn_lab(samples: dict[int, NDArray[np.uint8]]) -> NDArray[np.uint8]:
    """From rows of corrected Y, Cb, Cr for each class. Nearer labels weigh more."""
    labels = np.array(sorted(samples), np.uint8)
    votes = np.array([gaussian_filter(_histogram(samples[int(label)]), 0.8, mode="constant") for label in labels])
    has_votes = votes.sum(axis=0) >= _LEAST_VOTES
    # By the square root of its size, a large class such as the carpet neither swamps a small one nor yields to it.
    sizes = np.sqrt([len(samples[int(label)]) for label in labels])
    winners = labels[(votes / sizes[:, None, None, None]).argmax(axis=0)]
    distances, nearest = distance_transform_edt(~has_votes, return_indices=True)
    classes = np.where(distances <= _REACH, winners[tuple(nearest)], UNKNOWN).astype(np.uint8).ravel()
    planes = [classes[_bins(cell_centres(luma_cell))] for luma_cell in range(COLOR_CELLS)]
    return np.array(planes).reshape((COLOR_CELLS,) * 3)


def _bins(ycbcr: NDArray[np.generic]) -> NDArray[np.intp]:
    return np.ravel_multi_index(tuple((lab_points(ycbcr) * _BINS).astype(np.intp).T), tuple(_BINS), mode="clip")


def _histogram(ycbcr: NDArray[np.uint8]) -> NDArray[np.float32]:
    return np.bincount(_bins(ycbcr), minlength=_BINS.prod()).reshape(_BINS).astype(np.float32)
