"""Camera frames, as arrays of [row, column, (Y, Cb, Cr)] with JPEG's full-range values."""

import os
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from pitchdog.core.errors import InputError
from pitchdog.core.tables import HEIGHT, WIDTH
from pitchdog_host import limits
from pitchdog_host.files import read_bytes
from pitchdog_host.folders import fold
from pitchdog_host.formats.pictures import read_picture

Pixels = NDArray[np.uint8]

FRAME_SUFFIXES = (".nbfrm", ".yuv", ".png", ".jpg", ".jpeg")
_RAW_SIZES = ((WIDTH, HEIGHT), (320, 240), (640, 480))
# What may follow the pixels of an .NBFRM: a version, then joint and sensor values as text.
_NBFRM_TRAILER_BYTES = 4096


def read_frame(path: Path, channels_are_ycbcr: bool = False) -> Pixels:
    """Some robots save Y, Cb and Cr in a picture's red, green and blue, which nothing in the file tells."""
    suffix = path.suffix.lower()
    if suffix not in FRAME_SUFFIXES:
        cause = "a folder, not a frame" if path.is_dir() else "not a known kind of frame"
        raise InputError(f"{path}: {cause}; give .NBFRM, .yuv, .png or .jpg files")
    if suffix in (".nbfrm", ".yuv"):
        return _read_raw(path, _NBFRM_TRAILER_BYTES if suffix == ".nbfrm" else 0)
    picture = read_picture(path)
    return np.asarray(picture if channels_are_ycbcr else picture.convert("YCbCr"))


def is_frame(path: Path) -> bool:
    """By its name. Hidden files, label masks and our own drawings are not."""
    is_ours = path.stem.lower().endswith((".mask", ".seen", ".preview"))
    return path.suffix.lower() in FRAME_SUFFIXES and not (is_ours or path.name.startswith("."))


def frames_in(folder: Path) -> list[Path]:
    """Those in and below a folder, in an order that does not depend on letter case."""
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder")
    paths: list[Path] = []
    for place, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        paths += filter(is_frame, (Path(place, name) for name in names))
        if len(paths) > limits.FRAMES:
            raise InputError(f"{folder}: holds more than the limit of {limits.FRAMES:,} frames")
    if not paths:
        raise InputError(f"{folder}: holds no .NBFRM, .yuv, .png or .jpg frames")
    return sorted(paths, key=lambda path: ([fold(part) for part in path.parts], path))


def _read_raw(path: Path, trailer_bytes: int) -> Pixels:
    data = read_bytes(path)
    sizes = _RAW_SIZES[1:] if trailer_bytes else _RAW_SIZES
    for width, height in sizes:
        size = 2 * width * height
        if size <= len(data) <= size + trailer_bytes and data[size:].isascii():
            return unpack(data[:size], width)
    known = ", ".join(f"{2 * width * height} ({width}x{height})" for width, height in sizes)
    raise InputError(f"{path}: cut short or of an unknown size: {len(data)} bytes, but the pixels must take {known}")


def unpack(data: bytes, width: int = WIDTH) -> Pixels:
    """From the camera's Y0 Cb Y1 Cr."""
    pairs = np.frombuffer(data, np.uint8).reshape(-1, width // 2, 4)
    luma = pairs[..., ::2].reshape(-1, width)
    return np.dstack([luma, pairs[..., 1].repeat(2, axis=1), pairs[..., 3].repeat(2, axis=1)])


def pack(pixels: Pixels) -> bytes:
    """To the camera's Y0 Cb Y1 Cr."""
    chroma = (pixels[:, ::2, 1:].astype(np.uint16) + pixels[:, 1::2, 1:] + 1) >> 1
    parts = [pixels[:, ::2, 0], chroma[..., 0], pixels[:, 1::2, 0], chroma[..., 1]]
    return np.dstack(parts).astype(np.uint8).tobytes()


def fitted_box(pixels: NDArray[np.generic]) -> tuple[int, int, int, int]:
    """Left, top, width and height of a picture within the robot's frame. Its shape is kept, so balls stay round."""
    height, width = pixels.shape[:2]
    if abs(width * HEIGHT / (height * WIDTH) - 1) < 0.05:
        return 0, 0, WIDTH, HEIGHT
    scale = min(WIDTH / width, HEIGHT / height)
    # Whole pairs of pixels across.
    width, height = max(2, 2 * round(width * scale / 2)), max(1, round(height * scale))
    return (WIDTH - width) // 4 * 2, HEIGHT - height, width, height


def to_robot_size(pixels: Pixels) -> Pixels:
    """Scaled to 208x160 by averaging, as a sensor's own scaler does. What it does not cover is black."""
    left, top, width, height = fitted_box(pixels)
    frame = np.full((HEIGHT, WIDTH, 3), (0, 128, 128), np.uint8)
    scaled = Image.fromarray(pixels, "YCbCr").resize((width, height), Image.Resampling.BOX)
    frame[top : top + height, left : left + width] = np.asarray(scaled)
    return frame


def to_picture(pixels: Pixels) -> Image.Image:
    return Image.fromarray(pixels, "YCbCr").convert("RGB")
