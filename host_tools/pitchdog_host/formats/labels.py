"""A frame's labels, in whichever of the two forms lies beside it."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path

from pitchdog_host.folders import Folder
from pitchdog_host.formats.masks import mask_path
from pitchdog_host.formats.seeds import seeds_path


def label_files(frames: Iterable[Path]) -> dict[Path, Path]:
    """For each frame that has labels: its mask, or else its seeds."""
    listed, found = cache(Folder), {}
    for frame in frames:
        folder = listed(frame.parent)
        if path := folder.find(mask_path(frame).name) or folder.find(seeds_path(frame).name):
            found[frame] = path
    return found


def is_mask(path: Path) -> bool:
    return path.suffix.lower() == ".png"
