"""Pictures as the page takes them."""

import base64
import io

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from pitchdog_host.drawing import CLASS_PALETTE
from pitchdog_host.formats.masks import PAINTS, UNLABELLED


def data_address(picture: Image.Image) -> str:
    buffer = io.BytesIO()
    picture.save(buffer, "PNG", compress_level=1)
    return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()


def classes_picture(classes: NDArray[np.uint8]) -> str:
    picture = Image.fromarray(classes)
    picture.putpalette(CLASS_PALETTE.tobytes())
    return data_address(picture)


def labels_picture(labels: NDArray[np.int16]) -> str:
    """Each region is tinted and has a solid rim, since a class's paint is much like what it covers."""
    rgba = np.zeros((*labels.shape, 4), np.uint8)
    for label, paint in PAINTS.items():
        if label != UNLABELLED:
            rgba[labels == label] = (*paint, 150)
    around = np.pad(labels, 1, mode="edge")
    neighbours = (around[:-2, 1:-1], around[2:, 1:-1], around[1:-1, :-2], around[1:-1, 2:])
    is_rim = np.any([labels != other for other in neighbours], axis=0) & (labels != UNLABELLED)
    rgba[is_rim, :3] //= 2
    rgba[is_rim, 3] = 255
    return data_address(Image.fromarray(rgba))
