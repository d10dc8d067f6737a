"""Finds files by name as Windows and macOS do, on any system: letter case and the coding of accents do not count."""

import os
import unicodedata
from collections import defaultdict
from pathlib import Path

from pitchdog.core.errors import InputError


def fold(name: str) -> str:
    return unicodedata.normalize("NFC", name).lower()


def name_of(path: Path) -> str:
    """What other files and the console call a motion or a gait: one word."""
    return "_".join(fold(path.stem).split())


class Folder:
    """As it was when listed. Hidden files are left out: macOS and editors make them with the suffixes of ours."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._names = defaultdict[str, list[str]](list)
        try:
            names = sorted(os.listdir(path))
        except (FileNotFoundError, NotADirectoryError):
            names = []
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from None
        for name in names:
            if not name.startswith("."):
                self._names[fold(name)].append(name)

    def find(self, name: str) -> Path | None:
        names = self._names.get(fold(name))
        return self._only(names) if names else None

    def place(self, name: str) -> Path:
        """The file, or else where it would be."""
        return self.find(name) or self.path / name

    def by_name(self, suffix: str) -> dict[str, Path]:
        """The files of one kind, by `name_of` and in its order."""
        groups = defaultdict[str, list[str]](list)
        for folded, names in self._names.items():
            if folded.endswith(suffix):
                groups[name_of(Path(folded))] += names
        return {name: self._only(groups[name]) for name in sorted(groups)}

    def _only(self, names: list[str]) -> Path:
        if len(names) > 1:
            raise InputError(
                f"{self.path / names[0]}: it and {names[1]} differ only in letter case or spacing; rename one"
            )
        return self.path / names[0]
