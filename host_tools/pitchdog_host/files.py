"""Reading with errors that name the file, and writing that is never left half done."""

import codecs
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pitchdog.core.errors import InputError

MEBIBYTE = 1 << 20


def read_bytes(path: Path, limit: int = 64 * MEBIBYTE) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > limit:
        raise InputError(f"{path}: larger than the limit of {limit // MEBIBYTE} MiB")
    return data


def read_text(path: Path, limit: int = 4 * MEBIBYTE) -> str:
    """Text as editors save it: UTF-8, UTF-16 or Latin-1, with any line ends."""
    data = read_bytes(path, limit)
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8-sig"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        # Only comments hold anything but ASCII, so the choice of code page cannot change a result.
        text = data.decode("latin-1")
    if "\0" in text:
        raise InputError(f"{path}: not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n")


@contextmanager
def _scratch_beside(path: Path) -> Iterator[Path]:
    """A private folder on the same file system as `path`, from which a rename is atomic."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".partial-") as scratch:
            yield Path(scratch)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def write_atomically(path: Path, data: bytes) -> None:
    with _scratch_beside(path) as scratch:
        with (scratch / "new").open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        (scratch / "new").replace(path)


@contextmanager
def replacing_folder(path: Path) -> Iterator[Path]:
    """Yields an empty folder that takes the place of `path` only once the block has finished."""
    with _scratch_beside(path) as scratch:
        (scratch / "new").mkdir()
        yield scratch / "new"
        if path.exists():
            path.rename(scratch / "old")
        (scratch / "new").rename(path)
        shutil.rmtree(scratch / "old", ignore_errors=True)
