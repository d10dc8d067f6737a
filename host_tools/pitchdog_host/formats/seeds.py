"""Seed points: NAME.seeds.txt beside a frame, with a line "COLOUR X Y" for each region to be labelled."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from pitchdog.core.errors import InputError
from pitchdog.vision.colors import BY_NAME, UNKNOWN
from pitchdog_host.files import read_text
from pitchdog_host.formats.frames import Pixels
from pitchdog_host.formats.masks import UNLABELLED

_CLASSES = BY_NAME | {"unknown": UNKNOWN}
_LUMA_WEIGHT = 0.4  # shading changes luma within one object, so it counts for less than chroma
_EDGE = 3.0  # units a pixel
_FARTHEST = 24.0  # units from the seed's own colour, which stops a leak through a soft edge


def seeds_path(frame: Path) -> Path:
    return frame.with_suffix(".seeds.txt")


def read_seeds(path: Path, frame: Pixels) -> NDArray[np.int16]:
    """The labels of the regions that grow from the seeds."""
    labels = np.full(frame.shape[:2], UNLABELLED, np.int16)
    grower = RegionGrower(frame)
    for _, label, x, y in parse_seeds(path, read_text(path), frame):
        labels[grower.grow(x, y)] = label
    if (labels == UNLABELLED).all():
        raise InputError(f"{path}: has no seed point")
    return labels


def parse_seeds(path: Path, text: str, frame: Pixels) -> Iterator[tuple[int, int, int, int]]:
    """Each seed's line number, class, x and y."""
    for number, line in enumerate(text.split("\n"), start=1):
        words = line.split("#")[0].lower().split()
        if not words:
            continue
        if len(words) != 3 or words[0] not in _CLASSES or not (words[1].isdecimal() and words[2].isdecimal()):
            raise InputError(f"{path}:{number}: write COLOUR X Y, in whole pixels, with one of {', '.join(_CLASSES)}")
        x, y = int(words[1]), int(words[2])
        if x >= frame.shape[1] or y >= frame.shape[0]:
            raise InputError(f"{path}:{number}: ({x}, {y}) is outside the {frame.shape[1]}x{frame.shape[0]} frame")
        yield number, _CLASSES[words[0]], x, y


class RegionGrower:
    def __init__(self, frame: Pixels) -> None:
        weighted = frame * np.array([_LUMA_WEIGHT, 1, 1], np.float32)
        self._smooth = ndimage.gaussian_filter(weighted, (1, 1, 0))
        slopes = np.gradient(self._smooth, axis=(0, 1))
        self._steepness = np.sqrt(sum((slope**2).sum(axis=2) for slope in slopes))

    def grow(self, x: int, y: int) -> NDArray[np.bool_]:
        """The pixels that can be reached from this one without crossing an edge."""
        distance = np.linalg.norm(self._smooth - self._smooth[y, x], axis=2)
        # A small object is all slope, so what is very like the seed belongs to it in any case.
        is_open = (distance < _FARTHEST) & (self._steepness < _EDGE) | (distance < _FARTHEST / 3)
        regions, _ = ndimage.label(is_open)
        return regions == regions[y, x]
