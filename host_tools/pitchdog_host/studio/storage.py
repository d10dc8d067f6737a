"""The studio's only way to files: inside the workspace, and never over somebody else's change."""

import hashlib
import os
from collections.abc import Iterator
from pathlib import Path

from pitchdog.core.errors import InputError
from pitchdog_host.files import read_bytes, write_atomically

_DEEPEST = 5
_NOT_THE_USERS = ("build", "docs", "node_modules", "__pycache__")


class Storage:
    def __init__(self, root: Path) -> None:
        self.root = root.resolve()

    def path(self, name: str | Path) -> Path:
        """Refuses what lies outside, by a link too, and hidden files such as those of git."""
        path = Path(os.path.normpath(self.root / name))
        try:
            parts = path.relative_to(self.root).parts + path.resolve().relative_to(self.root).parts
            path.exists()
        except (ValueError, OSError, RuntimeError):
            raise InputError(f"{name}: not inside the workspace") from None
        if any(part.startswith(".") for part in parts):
            raise InputError(f"{name}: the studio leaves hidden files alone")
        return path

    def folder(self, name: str | Path) -> Path:
        """For code that reads a whole folder: all that it holds is inside the workspace too."""
        folder = self.path(name)
        for path in folder.rglob("*"):
            if path.is_symlink():
                self.path(path)
        return folder

    def name(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()

    def shorten(self, message: str) -> str:
        return message.replace(f"{self.root}{os.sep}", "")

    def find(self, suffixes: tuple[str, ...]) -> Iterator[Path]:
        """The user's own files of these kinds."""
        for place, folders, files in os.walk(self.root):
            is_deep = len(Path(place).relative_to(self.root).parts) >= _DEEPEST
            folders[:] = sorted(name for name in folders if not (is_deep or name[0] == "." or name in _NOT_THE_USERS))
            for name in sorted(files):
                path = Path(place, name)
                if name.lower().endswith(suffixes) and name[0] != "." and path.resolve().is_relative_to(self.root):
                    yield path


def revision(path: Path) -> str:
    """Changes whenever the file does; empty if there is none."""
    return hashlib.sha256(read_bytes(path)).hexdigest() if path.exists() else ""


def check_unchanged(path: Path, expected: str) -> None:
    if revision(path) != expected:
        cause = "has changed since it was opened; open it again" if expected else "exists already"
        raise InputError(f"{path}: {cause}. Nothing was saved")


def save_text(path: Path, text: str, expected: str) -> str:
    """Keeps the file's kind of line ends. Returns its new revision."""
    check_unchanged(path, expected)
    text = text.replace("\r\n", "\n")
    if expected and b"\r\n" in read_bytes(path).replace(b"\0", b""):
        text = text.replace("\n", "\r\n")
    write_atomically(path, text.encode(errors="replace"))
    return revision(path)
