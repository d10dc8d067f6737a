"""The spaces in which colours are learned. Each function takes rows of Y, Cb, Cr."""

import numpy as np
from numpy.typing import NDArray

from pitchdog.core.tables import COLOR_CELLS

# Light changes lightness far more than hue, so a difference in lightness counts for less.
_LIGHTNESS_WEIGHT = 0.5
_YCBCR_TO_RGB = np.array([[1, 0, 1.402], [1, -0.344136, -0.714136], [1, 1.772, 0]], np.float32)


def cell_centres(luma_cell: int) -> NDArray[np.float32]:
    """Y, Cb and Cr of each cell in one plane of the table."""
    blue, red = np.mgrid[:COLOR_CELLS, :COLOR_CELLS].reshape(2, -1)
    return np.column_stack([np.full(blue.size, luma_cell), blue, red]).astype(np.float32) * 2 + 0.5


def to_rgb(ycbcr: NDArray[np.generic]) -> NDArray[np.float32]:
    """Rows of R, G, B in 0..1."""
    return ((ycbcr.astype(np.float32) - np.array([0, 128, 128], np.float32)) @ _YCBCR_TO_RGB.T / 255).clip(0, 1)


def hsl_points(ycbcr: NDArray[np.generic]) -> NDArray[np.float32]:
    """Points in the HSL double cone. Hue is an angle there, so red's two ends meet."""
    red, green, blue = to_rgb(ycbcr).T
    high, low = np.maximum(np.maximum(red, green), blue), np.minimum(np.minimum(red, green), blue)
    hue = np.arctan2(np.float32(np.sqrt(3)) * (green - blue), 2 * red - green - blue)
    chroma = high - low
    return np.column_stack([chroma * np.cos(hue), chroma * np.sin(hue), _LIGHTNESS_WEIGHT * (high + low) / 2])


def lab_points(ycbcr: NDArray[np.generic]) -> NDArray[np.float32]:
    """Austin Villa's LAB, which is not CIELAB: RGB in spherical coordinates, each scaled to 0..1.

    L is the length, A the angle from the blue axis, and B the angle from red towards green. Brighter light changes
    only L.
    """
    red, green, blue = to_rgb(ycbcr).T
    flat = np.hypot(red, green)
    points = np.column_stack([np.hypot(flat, blue), np.arctan2(flat, blue), np.arctan2(green, red)])
    return points / np.array([np.sqrt(3), np.pi / 2, np.pi / 2], np.float32)
