"""Progress and notes for people, on standard error so that standard output can hold JSON."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from rich import progress
from rich.console import Console

Item = TypeVar("Item")

console = Console(stderr=True, highlight=False, markup=False, soft_wrap=True)


def note(text: str) -> None:
    console.print(text)


def track(items: Sequence[Item], description: str) -> Iterable[Item]:
    """A bar on a terminal; elsewhere, such as in a log, a single line."""
    if not console.is_terminal:
        note(f"{description}...")
        return items
    return progress.track(items, description, console=console, transient=True)
