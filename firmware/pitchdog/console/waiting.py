"""Lets a command wait without holding anything up."""

from pitchdog.core.native import TYPE_CHECKING
from pitchdog.core.ticks import ticks_diff

if TYPE_CHECKING:
    from collections.abc import Iterator

    from pitchdog.console.job import Console


def wait(console: "Console", duration_ms: int) -> "Iterator[None]":
    start = console.board.now_us()
    while ticks_diff(console.board.now_us(), start) < 1000 * duration_ms:
        yield None
