"""Times vision's stages apart. It slows vision a little, so it is done only on request."""

import time

from pitchdog.core.native import TYPE_CHECKING
from pitchdog.core.ticks import ticks_diff

if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any


def time_stages(pipeline: "Any") -> dict[str, int]:
    """Returns each stage's microseconds, which grow as the pipeline runs."""
    totals = {"segmenting": 0, "blobs": 0, "lines": 0}

    def timed(stage: str, work: "Any") -> "Any":
        def run(*arguments: "Any") -> "Iterator[None]":
            start = time.ticks_us()
            for _ in work(*arguments):
                totals[stage] += ticks_diff(time.ticks_us(), start)
                yield
                start = time.ticks_us()
            totals[stage] += ticks_diff(time.ticks_us(), start)

        return run

    for segmenter in pipeline.segmenters.values():
        segmenter.segment = timed("segmenting", segmenter.segment)
    pipeline._find_blobs = timed("blobs", pipeline._find_blobs)
    pipeline._find_lines = timed("lines", pipeline._find_lines)
    return totals
