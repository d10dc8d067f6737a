"""Talking with the person who holds the robot."""

from collections.abc import Callable
from typing import TypeVar

from pitchdog.core.errors import InputError
from pitchdog_host.progress import note

Ask = Callable[[str], object]  # shows an instruction, and returns once it has been carried out
Result = TypeVar("Result")
_TRIES = 3


class TryAgain(InputError):
    """Something that the person can put right on the spot."""


def ask_at_terminal(instruction: str) -> None:
    note(f"{instruction} Then press Enter.")
    try:
        input()
    except EOFError:
        raise InputError("standard input has ended, and this command needs somebody to press Enter") from None


def insist(ask: Ask, instruction: str, measure: Callable[[], Result]) -> Result:
    for _ in range(_TRIES - 1):
        ask(instruction)
        try:
            return measure()
        except TryAgain as problem:
            note(f"Not yet: {problem}.")
    ask(instruction)
    return measure()
