"""Reading with errors that name the file, and writing that is never left half done."""

import codecs
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pitchdog.core.errors import InputError
from pitchdog_host.limits import FILE_BYTES, MEBIBYTE, TEXT_BYTES

_BLOCK_BYTES = 1 << 16
# UTF-32's marks go first, since one of them begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)


def read_bytes(path: Path, limit: int = FILE_BYTES) -> bytes:
    """It never reads past the limit, so an endless file is refused too."""
    blocks, size = [], 0
    try:
        with path.open("rb") as file:
            while size <= limit and (block := file.read(_BLOCK_BYTES)):
                blocks.append(block)
                size += len(block)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if size > limit:
        raise InputError(f"{path}: larger than the limit of {limit // MEBIBYTE} MiB")
    return b"".join(blocks)


def read_text(path: Path, limit: int = TEXT_BYTES) -> str:
    """Text as editors save it: UTF-8, UTF-16 or Latin-1, with any line ends."""
    data = read_bytes(path, limit)
    encoding = encoding_of(data)
    try:
        text = data.removeprefix(codecs.BOM_UTF8).decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: not a text file, or cut short: byte {error.start} is not {encoding}") from None
    if "\0" in text:
        raise InputError(f"{path}: not a text file")
    # Files that were joined have marks within them, and DOS ends one with Ctrl-Z.
    return text.replace("\ufeff", "").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def encoding_of(data: bytes) -> str:
    """Latin-1 stands for any code page: they agree on ASCII, in which all keywords and numbers are."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        data.decode()
    except UnicodeDecodeError:
        return "latin-1"
    return "utf-8"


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
        try:
            if path.exists():
                path.rename(scratch / "old")
            (scratch / "new").rename(path)
        finally:
            if not path.exists() and (scratch / "old").exists():
                (scratch / "old").rename(path)
