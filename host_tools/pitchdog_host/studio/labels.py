"""One frame's labels while they are edited, in the form of the file that `pitchdog calibrate colors` will read."""

from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from pitchdog.core.errors import InputError
from pitchdog_host.files import read_text
from pitchdog_host.formats.frames import Pixels, read_frame
from pitchdog_host.formats.labels import is_mask
from pitchdog_host.formats.masks import UNLABELLED, read_mask, write_mask
from pitchdog_host.formats.seeds import CLASSES, FORMAT, RegionGrower, Seed, parse_seeds, seeds_path
from pitchdog_host.studio.storage import revision, save_text

_HEADING = f"format {FORMAT}\n"


@lru_cache(maxsize=2)
def _opened(frame: Path, changed_ns: int) -> tuple[Pixels, RegionGrower]:
    pixels = read_frame(frame)
    return pixels, RegionGrower(pixels, frame)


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
    path: Path
    text: str

    @property
    def is_empty(self) -> bool:
        return not self._seeds()

    def painted(self) -> NDArray[np.int16]:
        return open_frame(self.frame)[1].paint(self._seeds())

    def adding(self, color: str, x: int, y: int) -> "Seeds":
        region_at(self.frame, x, y)
        ending = "\n" if self.text and not self.text.endswith("\n") else ""
        return replace(self, text=f"{self.text}{ending}{color} {x} {y}\n")

    def erasing(self, x: int, y: int) -> "Seeds":
        region_at(self.frame, x, y)
        grower, lines = open_frame(self.frame)[1], self.text.split("\n")
        for seed in reversed(self._seeds()):
            if grower.grow(seed.x, seed.y)[y, x]:
                erased = replace(self, text="\n".join(lines[: seed.line - 1] + lines[seed.line :]))
                if erased.is_empty and "#" in erased.text:
                    raise InputError(f"{self.path}: its comments would be left without a seed; label something first")
                return erased
        return self

    def write(self) -> None:
        save_text(self.path, self.text, revision(self.path))

    def _seeds(self) -> list[Seed]:
        return [] if self.text == _HEADING else parse_seeds(self.path, self.text, open_frame(self.frame)[0])


@dataclass(frozen=True, eq=False)
class Mask:
    frame: Path
    path: Path
    labels: NDArray[np.int16]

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


def read_labels(frame: Path, path: Path | None) -> Labels:
    """`path` is the frame's file of labels, if it has one."""
    if path is None:
        return Seeds(frame, seeds_path(frame), _HEADING)
    return Mask(frame, path, read_mask(path)) if is_mask(path) else Seeds(frame, path, read_text(path))
