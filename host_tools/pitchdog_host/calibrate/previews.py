"""Pictures by which to judge a calibration at a glance."""

import io
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from pitchdog.core.tables import HEIGHT, WIDTH
from pitchdog_host.calibrate.ranges import Measurements, distances_by
from pitchdog_host.drawing import CLASS_PALETTE
from pitchdog_host.formats.frames import Pixels, to_picture

_MOST_FRAMES = 12
_PAIRS_ACROSS = 3


def before_and_after(pairs: Sequence[tuple[Image.Image, Image.Image]]) -> Image.Image:
    rows = -(-len(pairs) // _PAIRS_ACROSS)
    sheet = Image.new("RGB", (min(len(pairs), _PAIRS_ACROSS) * (2 * WIDTH + 8), rows * (HEIGHT + 8)), "white")
    for index, pair in enumerate(pairs):
        for side, picture in enumerate(pair):
            row, column = divmod(index, _PAIRS_ACROSS)
            sheet.paste(picture, (column * (2 * WIDTH + 8) + side * WIDTH + 4, row * (HEIGHT + 8) + 4))
    return sheet


def classes_preview(frames: Sequence[Pixels], table: NDArray[np.uint8]) -> Image.Image:
    """Some of the corrected frames, each beside its classes."""
    chosen = frames[:: 1 + (len(frames) - 1) // _MOST_FRAMES]
    classes = [Image.fromarray(CLASS_PALETTE[table[tuple(np.moveaxis(frame >> 1, -1, 0))]]) for frame in chosen]
    return before_and_after(list(zip(map(to_picture, chosen), classes, strict=True)))


def range_preview(name: str, measured: Measurements, row: NDArray[np.float32]) -> Image.Image:
    from matplotlib.figure import Figure  # slow to import, and only this preview needs it

    figure = Figure(figsize=(9, 3.6), layout="constrained")
    curve, errors = figure.subplots(1, 2)
    sizes = np.geomspace(measured.sizes.min(), measured.sizes.max(), 200)
    curve.plot(measured.sizes, measured.distances, "o", markersize=4, label="measured")
    curve.plot(sizes, distances_by(row, sizes), label="fitted")
    curve.set(xlabel=f"{name} size, pixels", ylabel="distance, mm")
    curve.legend()
    errors.axhline(0, color="grey", linewidth=1)
    errors.plot(
        measured.distances, 100 * (distances_by(row, measured.sizes) / measured.distances - 1), "o", markersize=4
    )
    errors.set(xlabel="distance, mm", ylabel="error of the fit, %")
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png")
    return Image.open(buffer)
