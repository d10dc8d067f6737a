"""A colour table from unlabelled frames: finds the carpet and its lines, and places the other colours by them.

The lines show what white is under this light and through this camera. The carpet shows how bright and how
saturated things come out. The other classes are then sectors of hue round that white.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter, uniform_filter

from pitchdog.core.errors import InputError
from pitchdog.core.tables import COLOR_CELLS, HEIGHT
from pitchdog.vision.colors import BLUE, GREEN, NAVY, ORANGE, PINK, RED, WHITE, YELLOW
from pitchdog_host.formats.frames import Pixels
from pitchdog_host.formats.tables import VisionTables

Floats = NDArray[np.float64]

# Degrees from +Cb towards +Cr, and the least saturation as a multiple of the scene's unit. Overlaps are soft colours.
_SECTORS = (
    (PINK, 50, 94, 1.15),
    (RED, 90, 104, 1.1),
    (ORANGE, 99, 152, 1.1),
    (YELLOW, 150, 205, 0.5),
    (BLUE, 285, 378, 0.7),
)
_CARPET_DEVIATIONS = 3.5
_CARPET_SHADE = (0.55, 1.55)  # of its usual brightness
_DARKEST = 12  # luma; below this is a covered lens, or padding


@dataclass(frozen=True)
class Carpet:
    color: Floats  # Y, Cb, Cr
    drift: Floats  # how Cb and Cr change for each unit of Y, from shade to light
    covariance: Floats  # of Cb and Cr about that
    luma_deviation: float

    def contains(self, colors: NDArray[np.floating]) -> NDArray[np.bool_]:
        luma = colors[..., 0]
        offset = colors[..., 1:] - self.color[1:] - (luma - self.color[0])[..., None] * self.drift
        squares = np.einsum("...i,ij,...j", offset, np.linalg.inv(self.covariance), offset)
        darkest, brightest = (share * self.color[0] for share in _CARPET_SHADE)
        brightest = max(brightest, self.color[0] + 2.5 * self.luma_deviation)
        return (squares < _CARPET_DEVIATIONS**2) & (luma > darkest) & (luma < brightest)


def learn_automatically(frames: Sequence[Pixels]) -> VisionTables:
    """From corrected 208x160 frames, in whose lower halves the carpet is the commonest colour."""
    stack = np.array(frames, np.float32)
    carpet = _find_carpet(stack)
    white = _find_white(stack, carpet)
    cells = np.stack(np.meshgrid(*[np.arange(COLOR_CELLS, dtype=np.float32) * 2 + 0.5] * 3, indexing="ij"), axis=-1)
    luma, chroma = cells[:, :1, :1, 0], cells[:1, ..., 1:] - white[1:]
    saturation = np.hypot(chroma[..., 0], chroma[..., 1])
    hue = np.degrees(np.arctan2(chroma[..., 1], chroma[..., 0]))
    # Chroma shrinks with the exposure, and so must what counts as coloured.
    unit = np.clip(0.11 * white[0], 12, 26)
    table = np.zeros(cells.shape[:3], np.uint8)
    for color, first, last, least in _SECTORS:
        if color == ORANGE:
            # The ball is more vivid than the carpet; brown is not.
            least = max(least, 1.25 * np.hypot(*(carpet.color[1:] - white[1:])) / unit)
        table |= np.where(((hue - first) % 360 <= last - first) & (saturation >= least * unit), color, 0).astype(
            np.uint8
        )
    table[(table & RED > 0) & (luma > 0.55 * white[0]) & (hue < 100)] = PINK
    table[(table & BLUE > 0) & (luma < 0.45 * carpet.color[0])] |= NAVY
    # What is bright and only faintly coloured is white with a cast.
    is_white = (luma >= (white[0] + 2 * carpet.color[0]) / 3) & (table == 0) & (saturation < 1.3 * unit)
    table[is_white | ((luma >= 0.8 * white[0]) & (saturation < unit))] = WHITE
    is_carpet = carpet.contains(cells)
    table[is_carpet] = table[is_carpet] & BLUE | GREEN
    table[is_carpet & (np.hypot(*np.moveaxis(cells[:1, ..., 1:] - carpet.color[1:], -1, 0)) < 0.5 * unit)] = GREEN
    return VisionTables(table, carpet=np.rint(carpet.color).astype(np.uint8))


def _find_carpet(stack: NDArray[np.float32]) -> Carpet:
    pixels = stack[:, HEIGHT // 2 : -1 : 2, ::2].reshape(-1, 3)
    pixels = pixels[pixels[:, 0] > _DARKEST].astype(float)
    if len(pixels) < 200:
        raise InputError("the frames are too dark to find a carpet in")
    counts = np.histogram2d(pixels[:, 1], pixels[:, 2], 128, [(0, 256)] * 2)[0]
    peak = 2 * np.array(np.unravel_index(gaussian_filter(counts, 1.5).argmax(), counts.shape)) + 1
    members = pixels[np.hypot(*(pixels[:, 1:] - peak).T) < 10]
    for _ in range(4):
        color = np.median(members, axis=0)
        offsets = members - color
        drift = offsets[:, 0] @ offsets[:, 1:] / (offsets[:, 0] @ offsets[:, 0] + 25 * len(members))
        residuals = offsets[:, 1:] - np.outer(offsets[:, 0], drift)
        # Medians, so that what merely lies near the carpet's colour cannot widen it round after round.
        deviations = np.maximum(1.48 * np.median(abs(residuals), axis=0), 2.2)
        carpet = Carpet(color, drift, np.diag(deviations**2), 1.48 * float(np.median(abs(offsets[:, 0]))))
        members = pixels[carpet.contains(pixels)]
    return carpet


def _find_white(stack: NDArray[np.float32], carpet: Carpet) -> Floats:
    """The brightest of what lies on the carpet; plain grey if nothing bright and pale does."""
    stack = stack[:: 1 + len(stack) // 40]
    is_carpet = carpet.contains(stack)
    on_carpet = uniform_filter(is_carpet.astype(np.float32), (1, 15, 15)) > 0.4
    is_pale = np.hypot(stack[..., 1] - 128, stack[..., 2] - 128) < 28
    bright = stack[on_carpet & ~is_carpet & is_pale & (stack[..., 0] > 1.3 * carpet.color[0])]
    if len(bright) < 30:
        return np.array([min(2 * carpet.color[0], 250), 128, 128])
    return np.median(bright[bright[:, 0] >= np.percentile(bright[:, 0], 60)], axis=0).astype(float)
