"""What the text formats have in common: lines, words, numbers, and errors that name the line."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from pitchdog.core.errors import InputError
from pitchdog_host import limits
from pitchdog_host.folders import fold

_LONGEST_WORD = 255  # as of a file's name


def check_length(path: Path, text: str) -> None:
    """For a text that an editor holds, and that `read_text` has therefore not measured."""
    if len(text) > limits.TEXT_BYTES:
        raise InputError(f"{path}: larger than the limit of {limits.TEXT_BYTES // limits.MEBIBYTE} MiB")


def numbered_lines(path: Path, text: str, most: int | None = None) -> Iterator[tuple[int, str]]:
    """Those that are not blank, one at a time, since a list of a log's lines takes many times its size."""
    if most is not None and text.count("\n", 0, -1) >= most:
        raise InputError(f"{path}: has more than the limit of {most:,} lines")
    number = start = 0
    while start < len(text):
        end = text.find("\n", start)
        end = len(text) if end < 0 else end
        number += 1
        if end - start > limits.LINE_CHARACTERS:
            raise InputError(f"{path}:{number}: longer than the limit of {limits.LINE_CHARACTERS:,} characters")
        if line := text[start:end].strip():
            yield number, line
        start = end + 1


def without_comment(line: str) -> str:
    return line.partition("#")[0]


def worded_lines(
    path: Path, text: str, strip_comment: Callable[[str], str] = without_comment
) -> list[tuple[int, list[str]]]:
    """The number and the lower-case words of each line that has any."""
    check_length(path, text)
    lines = []
    for number, line in numbered_lines(path, text):
        if words := fold(strip_comment(line)).split():
            if words[0][0] != "#" and max(map(len, words)) > _LONGEST_WORD:
                raise InputError(f"{path}:{number}: a word is longer than the limit of {_LONGEST_WORD} characters")
            lines.append((number, words))
    return lines


@contextmanager
def at_line(path: Path, number: int) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(f"{path}:{number}: {error}") from None


def parse_number(word: str) -> float:
    try:
        value = float(word.replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        value = math.nan
    if math.isnan(value):
        hint = "; use a decimal point, and spaces between values" if "," in word or ";" in word else ""
        raise ValueError(f"'{word}' is not a number{hint}")
    if abs(value) > limits.LARGEST_NUMBER:
        raise ValueError(f"'{word}' is beyond the limit of {limits.LARGEST_NUMBER:,.0f}")
    return value
