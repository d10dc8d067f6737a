"""One frame's labels while they are edited, in the form of the file that `pitchdog calibrate colors` will read."""

from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from pitchdog.core.errors import InputError
from pitchdog.vision.colors import BY_NAME, UNKNOWN
from pitchdog_host.files import read_text
from pitchdog_host.formats.frames import Pixels, read_frame
from pitchdog_host.formats.masks import UNLABELLED, mask_path, read_mask, write_mask
from pitchdog_host.formats.seeds import RegionGrower, parse_seeds, seeds_path
from pitchdog_host.studio.storage import revision, save_text

CLASSES = BY_NAME | {"unknown": UNKNOWN}


@lru_cache(maxsize=2)
def _opened(frame: Path, changed_ns: int) -> tuple[Pixels, RegionGrower]:
    pixels = read_frame(frame)
    return pixels, RegionGrower(pixels)


def open_frame(frame: Path) -> tuple[Pixels, RegionGrower]:
    return _opened(frame, frame.stat().st_mtime_ns if frame.exists() else 0)


def region_at(frame: Path, x: int, y: int) -> NDArray[np.bool_]:
    pixels, grower = open_frame(frame)
    if not (0 <= x < pixels.shape[1] and 0 <= y < pixels.shape[0]):
        raise InputError(f"{frame}: ({x}, {y}) is outside the {pixels.shape[1]}x{pixels.shape[0]} frame")
    return grower.grow(x, y)


@dataclass(frozen=True, eq=False)
class Seeds:
    """The text of NAME.seeds.txt. An edit adds or removes a line, so comments stay."""

    frame: Path
    text: str

    @property
    def path(self) -> Path:
        return seeds_path(self.frame)

    @property
    def is_empty(self) -> bool:
        return not any(line.split("#")[0].strip() for line in self.text.split("\n"))

    def painted(self) -> NDArray[np.int16]:
        pixels, grower = open_frame(self.frame)
        labels = np.full(pixels.shape[:2], UNLABELLED, np.int16)
        for _, label, x, y in parse_seeds(self.path, self.text, pixels):
            labels[grower.grow(x, y)] = label
        return labels

    def adding(self, color: str, x: int, y: int) -> "Seeds":
        region_at(self.frame, x, y)
        ending = "\n" if self.text and not self.text.endswith("\n") else ""
        return replace(self, text=f"{self.text}{ending}{color} {x} {y}\n")

    def erasing(self, x: int, y: int) -> "Seeds":
        region_at(self.frame, x, y)
        pixels, grower = open_frame(self.frame)
        lines = self.text.split("\n")
        for number, _, *seed in reversed(list(parse_seeds(self.path, self.text, pixels))):
            if grower.grow(*seed)[y, x]:
                erased = replace(self, text="\n".join(lines[: number - 1] + lines[number:]))
                if erased.is_empty and erased.text.strip():
                    raise InputError(f"{self.path}: its comments would be left without a seed; label something first")
                return erased
        return self

    def write(self) -> None:
        save_text(self.path, self.text, revision(self.path))


@dataclass(frozen=True, eq=False)
class Mask:
    frame: Path
    labels: NDArray[np.int16]

    @property
    def path(self) -> Path:
        return mask_path(self.frame)

    @property
    def is_empty(self) -> bool:
        return bool((self.labels == UNLABELLED).all())

    def painted(self) -> NDArray[np.int16]:
        return self.labels

    def adding(self, color: str, x: int, y: int) -> "Mask":
        return self._painting(region_at(self.frame, x, y), CLASSES[color])

    def erasing(self, x: int, y: int) -> "Mask":
        region_at(self.frame, x, y)
        regions, _ = ndimage.label(self.labels == self.labels[y, x])
        return self if self.labels[y, x] == UNLABELLED else self._painting(regions == regions[y, x], UNLABELLED)

    def write(self) -> None:
        write_mask(self.path, self.labels)

    def _painting(self, region: NDArray[np.bool_], label: int) -> "Mask":
        return replace(self, labels=np.where(region, np.int16(label), self.labels))


Labels = Seeds | Mask


def read_labels(frame: Path) -> Labels:
    if mask_path(frame).exists():
        return Mask(frame, read_mask(mask_path(frame)))
    return Seeds(frame, read_text(seeds_path(frame)) if seeds_path(frame).exists() else "")
