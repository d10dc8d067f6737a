"""PNG and JPEG files, as cameras and paint programs save them."""

import io
import struct
import warnings
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError
from PIL.PngImagePlugin import PngInfo

from pitchdog.core.errors import InputError
from pitchdog_host.files import read_bytes, write_atomically
from pitchdog_host.limits import PICTURE_PIXELS


def read_picture(path: Path) -> Image.Image:
    """Upright and in 8-bit RGB, with a PNG's texts in its `info`. What is transparent is black."""
    data = read_bytes(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about its size, which is checked here, and about odd EXIF tags
            picture: Image.Image = Image.open(io.BytesIO(data), formats=("PNG", "JPEG"))
            if picture.width * picture.height > PICTURE_PIXELS:
                raise Image.DecompressionBombError
            ImageOps.exif_transpose(picture, in_place=True)
            plain = _to_rgb(picture)
    except UnidentifiedImageError:
        raise InputError(f"{path}: not a PNG or JPEG picture") from None
    except Image.DecompressionBombError:
        raise InputError(f"{path}: larger than the limit of {PICTURE_PIXELS // 1_000_000} million pixels") from None
    except (OSError, SyntaxError, ValueError, TypeError, struct.error) as error:
        raise InputError(f"{path}: damaged or cut short: {error}") from None
    plain.info = {name: text for name, text in picture.info.items() if isinstance(text, str)}
    return plain


def write_picture(path: Path, picture: Image.Image, texts: dict[str, str] | None = None) -> None:
    buffer, chunks = io.BytesIO(), PngInfo()
    for name, text in (texts or {}).items():
        chunks.add_text(name, text)
    picture.save(buffer, "PNG", pnginfo=chunks)
    write_atomically(path, buffer.getvalue())


def _to_rgb(picture: Image.Image) -> Image.Image:
    if picture.mode.startswith("I"):
        # Pillow would clip 16-bit grey, not scale it.
        grey = np.asarray(picture)
        picture = Image.fromarray(((grey >> 8) * (grey != picture.info.get("transparency", -1))).astype(np.uint8))
    if not picture.has_transparency_data:
        return picture if picture.mode == "RGB" else picture.convert("RGB")
    plain, layer = Image.new("RGB", picture.size), picture if picture.mode == "RGBA" else picture.convert("RGBA")
    plain.paste(layer, mask=layer)
    return plain
