"""Collects garbage when the scheduler has room for it, so that no allocation ever has to."""

import sys

from pitchdog.core import heap
from pitchdog.core.module import Module


class Collector(Module):
    # A collection cannot be sliced and takes most of a tick. It goes first after the real-time work, and often,
    # because its cost grows with the garbage.
    period_ms = 96
    priority = 1
    budget_us = 6400

    def update(self) -> None:
        if sys.implementation.name == "micropython":
            heap.collect()
