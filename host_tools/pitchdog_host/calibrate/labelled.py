"""Learns a colour table from labelled frames, and checks it on frames that it has not seen."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pitchdog.vision.colors import NAMES, UNKNOWN
from pitchdog_host.calibrate.hsl import learn_hsl
from pitchdog_host.calibrate.lab import learn_lab
from pitchdog_host.formats.frames import Pixels
from pitchdog_host.formats.masks import UNLABELLED

Samples = dict[int, NDArray[np.uint8]]
LEARNERS: dict[str, Callable[[Samples], NDArray[np.uint8]]] = {"hsl": learn_hsl, "lab": learn_lab}

_HELD_OUT_EVERY = 5
_CONFLICT_CELLS = 32  # along each axis: conflicts are judged in cubes of 8 units
_CONFLICT_SHARE = 0.3
_LEAST_CONFLICT = 8  # pixels


@dataclass(frozen=True)
class LabelledFrame:
    pixels: Pixels  # corrected, at the robot's size
    labels: NDArray[np.int16]


@dataclass(frozen=True)
class Confusion:
    """Pixels by [label, class found], for the classes in `names`. A soft colour that includes the label is right."""

    names: list[str]
    counts: NDArray[np.int64]
    frames: int  # left out of training; 0 if there were too few, and the figures are of the training frames

    @property
    def agreement(self) -> float:
        return float(np.trace(self.counts) / self.counts.sum())


def samples_of(frames: Sequence[LabelledFrame]) -> Samples:
    pixels = np.concatenate([frame.pixels[frame.labels != UNLABELLED] for frame in frames])
    labels = np.concatenate([frame.labels[frame.labels != UNLABELLED] for frame in frames])
    return {int(label): pixels[labels == label] for label in np.flatnonzero(np.bincount(labels))}


def learn_table(frames: Sequence[LabelledFrame], learner: str) -> NDArray[np.uint8]:
    samples = samples_of(frames)
    return _soften(LEARNERS[learner](samples), samples)


def cross_check(frames: Sequence[LabelledFrame], learner: str) -> Confusion:
    """Learns without every fifth frame, and classifies those."""
    held_out = frames[1::_HELD_OUT_EVERY]
    table = learn_table([frame for index, frame in enumerate(frames) if index % _HELD_OUT_EVERY != 1], learner)
    classes = [*NAMES, UNKNOWN]
    counts = np.zeros((len(classes), len(classes)), np.int64)
    for label, pixels in samples_of(held_out or frames).items():
        found = table[tuple((pixels >> 1).T)]
        # Of a wrong soft colour, the lowest bit takes the blame.
        found = np.where(found & label, label, found & -found.astype(np.int16))
        counts[classes.index(label)] = [np.count_nonzero(found == color) for color in classes]
    return Confusion([*NAMES.values(), "unknown"], counts, len(held_out))


def _soften(table: NDArray[np.uint8], samples: Samples) -> NDArray[np.uint8]:
    """Where the same values were labelled as two colours about as often, the cell gets both."""
    shape, size = (_CONFLICT_CELLS,) * 3, 256 // _CONFLICT_CELLS
    counts = {
        label: np.bincount(np.ravel_multi_index(tuple((pixels // size).T), shape), minlength=_CONFLICT_CELLS**3)
        for label, pixels in samples.items()
    }
    least = np.maximum(_CONFLICT_SHARE * sum(counts.values()), _LEAST_CONFLICT)
    claims = sum((count >= least) * label for label, count in counts.items())
    soft = np.where(claims & (claims - 1), claims, 0).astype(np.uint8).reshape(shape)
    for axis in range(3):
        soft = soft.repeat(size // 2, axis)
    return np.where(soft, soft, table)
