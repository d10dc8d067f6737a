"""Checks an image against its manifest."""

import json
import os
from binascii import hexlify
from hashlib import sha256

from pitchdog.core.errors import InputError
from pitchdog.core.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from typing import Any

FORMAT = const(1)
MANIFEST = "manifest.json"
_LARGEST_MANIFEST = const(1 << 20)


def verify_image(root: str, variant: str) -> None:
    """Raises for the first file that is missing or not as built. Of the code, only one `variant` is checked."""
    files = listed_files(root, variant)
    buffer = memoryview(bytearray(4096))
    for name in sorted(files):
        _verify_file(root + "/" + name, files[name], buffer)


def listed_files(root: str, variant: str) -> dict[str, tuple[int, str]]:
    """Each file's size and hash, less the code for other runtimes."""
    files = _read_manifest(root + "/" + MANIFEST)
    return {name: files[name] for name in files if not name.startswith("code/") or name.split("/")[1] == variant}


def _read_manifest(path: str) -> "dict[str, Any]":
    try:
        size = os.stat(path)[6]
        if size > _LARGEST_MANIFEST:
            raise InputError(f"{path}: larger than the limit of 1 MiB")
        with open(path, "rb") as file:
            manifest = json.loads(file.read(size))
        version = manifest["format"]
        if version != FORMAT:
            raise InputError(f"{path}: image format {version}, but this release reads format {FORMAT}")
        files = {name: (entry["bytes"], entry["sha256"]) for name, entry in manifest["files"].items()}
    except OSError:
        raise InputError(f"{path}: no such file; `pitchdog image` builds an image")
    except (ValueError, KeyError, TypeError, AttributeError, RuntimeError):
        raise InputError(f"{path}: damaged: not a whole manifest")
    for name, (size, _) in files.items():
        if not isinstance(size, int) or "\0" in name or ".." in name:
            raise InputError(f"{path}: damaged: its entry for {name!r} is not that of a file")
    if "main.py" not in files:
        raise InputError(f"{path}: damaged: it does not list main.py")
    return files


def _verify_file(path: str, expected: tuple[int, str], buffer: memoryview) -> None:
    digest = sha256()
    size = 0
    try:
        with open(path, "rb") as file:
            while size <= expected[0] and (count := file.readinto(buffer)):
                digest.update(buffer[:count])
                size += count
    except OSError:
        raise InputError(f"{path}: missing from the image")
    if size < expected[0]:
        raise InputError(f"{path}: cut short: {size} of {expected[0]} bytes")
    if hexlify(digest.digest()).decode() != expected[1]:
        raise InputError(f"{path}: damaged: its hash is not the manifest's")
