"""Seed points: NAME.seeds.txt beside a frame, with a line "COLOUR X Y" for each region to be labelled."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from pitchdog.core.errors import InputError
from pitchdog.vision.colors import BY_NAME, UNKNOWN
from pitchdog_host import limits
from pitchdog_host.files import read_text
from pitchdog_host.formats.frames import Pixels
from pitchdog_host.formats.masks import UNLABELLED
from pitchdog_host.formats.text import worded_lines
from pitchdog_host.formats.versions import check_version

FORMAT = 1
CLASSES = BY_NAME | {"unknown": UNKNOWN}
_LUMA_WEIGHT = 0.4  # shading changes luma within one object, so it counts for less than chroma
_EDGE = 3.0  # units a pixel
_FARTHEST = 24.0  # units from the seed's own colour, which stops a leak through a soft edge


class Seed(NamedTuple):
    line: int
    label: int
    x: int
    y: int


def seeds_path(frame: Path) -> Path:
    return frame.with_suffix(".seeds.txt")


def read_seeds(path: Path, frame: Pixels) -> NDArray[np.int16]:
    """The labels of the regions that grow from the seeds."""
    seeds = parse_seeds(path, read_text(path), frame)
    if not seeds:
        raise InputError(f"{path}: has no seed point")
    return RegionGrower(frame, path).paint(seeds)


def parse_seeds(path: Path, text: str, frame: Pixels) -> list[Seed]:
    lines, seeds = worded_lines(path, text), []
    # A person need not write the version; it is then 1.
    if lines and len(lines[0][1]) == 2 and lines[0][1][0] == "format":
        number, (_, version) = lines.pop(0)
        check_version(f"{path}:{number}", version, FORMAT)
    if len(lines) > limits.SEEDS:
        raise InputError(f"{path}: has more than the limit of {limits.SEEDS} seeds")
    for number, words in lines:
        if len(words) != 3 or words[0] not in CLASSES or not (words[1].isdecimal() and words[2].isdecimal()):
            raise InputError(f"{path}:{number}: write COLOUR X Y, in whole pixels, with one of {', '.join(CLASSES)}")
        x, y = int(words[1]), int(words[2])
        if x >= frame.shape[1] or y >= frame.shape[0]:
            raise InputError(f"{path}:{number}: ({x}, {y}) is outside the {frame.shape[1]}x{frame.shape[0]} frame")
        seeds.append(Seed(number, CLASSES[words[0]], x, y))
    return seeds


class RegionGrower:
    def __init__(self, frame: Pixels, path: Path) -> None:
        """The path is for messages."""
        height, width = frame.shape[:2]
        if min(height, width) < 2 or height * width > limits.SEEDED_PIXELS:
            raise InputError(
                f"{path}: the frame is {width}x{height}, and regions grow only in one from 2x2 up to the limit of"
                f" {limits.SEEDED_PIXELS // 1_000_000} million pixels"
            )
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

    def paint(self, seeds: list[Seed]) -> NDArray[np.int16]:
        labels = np.full(self._steepness.shape, UNLABELLED, np.int16)
        for seed in seeds:
            labels[self.grow(seed.x, seed.y)] = seed.label
        return labels
