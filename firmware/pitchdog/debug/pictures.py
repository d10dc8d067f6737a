"""Copies of vision's frame and classes, since vision will not wait for the link. Each step reads them anew."""

from pitchdog.core.native import TYPE_CHECKING, const

try:
    from pitchdog.debug.halving_thumb import halve
except (ImportError, AttributeError):
    from pitchdog.debug.halving import halve

if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from pitchdog.vision.scene import Scene

PREVIEW_BYTES = const(24960)
_PART_BYTES = const(16640)  # a quarter of a frame; making or filling more would take too long for one step


def copy_picture(topic: str, scene: "Scene", parts: list[bytearray]) -> "Iterator[None]":
    """The parts are made when first needed."""
    if topic == "preview":
        if not parts:
            parts.append(bytearray(PREVIEW_BYTES))
        yield
        halve(scene.frame, scene.classes, parts[0])
        return
    original = memoryview(scene.frame if topic == "camera" else scene.classes)
    for part in range(len(original) // _PART_BYTES):
        if part == len(parts):
            parts.append(bytearray(_PART_BYTES))
        yield
        parts[part][:] = original[part * _PART_BYTES : (part + 1) * _PART_BYTES]


def marks(found: "dict[str, Any]") -> "Iterator[tuple[str, Any]]":
    """From the fields of `Percepts`, just what is drawn on a preview: whole records would halve its rate."""
    ball, lines = found["ball"], []
    for line in found["lines"]:
        lines += [int(line.start[0]), int(line.start[1]), int(line.end[0]), int(line.end[1]), int(line.is_curved)]
    yield "lines", lines
    yield "ball", ball and (ball.x, ball.y, ball.radius)
    yield "goals", tuple([(goal.color, goal.box) for goal in found["goals"]])
    yield "beacons", tuple([(int(one.x), int(one.y), one.top, one.bottom) for one in found["beacons"]])
    yield "corners", tuple([(int(one.x), int(one.y), one.kind) for one in found["corners"]])
    yield "obstacles", tuple([(int(one.x), int(one.y), int(one.width), one.team) for one in found["obstacles"]])
