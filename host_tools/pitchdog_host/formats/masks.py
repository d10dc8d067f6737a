"""Label masks: NAME.mask.png beside a frame, painted in one pure colour for each class."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from pitchdog.core.errors import InputError
from pitchdog.vision import colors
from pitchdog_host.formats.pictures import read_picture, write_picture
from pitchdog_host.formats.versions import check_version

FORMAT = 1
_FORMAT_KEY = "pitchdog mask format"  # a PNG text; paint programs may drop it, and then it is 1
UNLABELLED = -1
PAINTS = {
    UNLABELLED: (0, 0, 0),
    colors.UNKNOWN: (128, 128, 128),  # known to be none of the classes
    colors.GREEN: (0, 128, 0),
    colors.WHITE: (255, 255, 255),
    colors.ORANGE: (255, 128, 0),
    colors.YELLOW: (255, 255, 0),
    colors.BLUE: (0, 128, 255),
    colors.PINK: (255, 128, 255),
    colors.RED: (255, 0, 0),
    colors.NAVY: (0, 0, 128),
}


def mask_path(frame: Path) -> Path:
    return frame.with_suffix(".mask.png")


def read_mask(path: Path) -> NDArray[np.int16]:
    """A class or UNLABELLED for each pixel. Other paints, such as a soft brush's edge, are unlabelled."""
    picture = read_picture(path)
    check_version(path, picture.info.get(_FORMAT_KEY, 1), FORMAT)
    rgb = np.asarray(picture)
    labels = np.full(rgb.shape[:2], UNLABELLED, np.int16)
    for label, paint in PAINTS.items():
        labels[(rgb == paint).all(axis=2)] = label
    if (labels == UNLABELLED).all():
        raise InputError(f"{path}: no pixel has the exact paint of a class; docs/venue.md lists them")
    return labels


def write_mask(path: Path, labels: NDArray[np.int16]) -> None:
    rgb = np.zeros((*labels.shape, 3), np.uint8)
    for label, paint in PAINTS.items():
        rgb[labels == label] = paint
    write_picture(path, Image.fromarray(rgb), {_FORMAT_KEY: str(FORMAT)})
