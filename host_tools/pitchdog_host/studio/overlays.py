"""What the page draws over the camera and the field, worked out from a robot's messages by the firmware's own code."""

from types import SimpleNamespace
from typing import Any

from pitchdog.behavior.potentials import descent
from pitchdog.core.plain import Describer
from pitchdog_host.formats.descriptions import FieldDescription
from pitchdog_host.studio.sources.scene import Picture

_ARROW_MM = 250
_LINE = ("x1", "y1", "x2", "y2", "curved")
_MARKS = {
    "goals": ("color", "box"),
    "beacons": ("x", "y", "top", "bottom"),
    "corners": ("x", "y", "kind"),
    "obstacles": ("x", "y", "width", "team"),
}


def findings_of(picture: Picture) -> dict[str, Any]:
    """As `pitchdog see --json` gives them."""
    if picture.is_whole:
        return Describer().findings(_as_object(picture.percepts))
    marks = picture.percepts or {}
    found = {kind: [dict(zip(names, row, strict=True)) for row in marks[kind]] for kind, names in _MARKS.items()}
    rows = (marks["lines"][at : at + len(_LINE)] for at in range(0, len(marks["lines"]), len(_LINE)))
    ball = marks["ball"] and dict(zip("xyr", marks["ball"], strict=True))
    return found | {"ball": ball, "robots": [], "lines": [dict(zip(_LINE, row, strict=True)) for row in rows]}


class _Fields(SimpleNamespace):
    def __getattr__(self, name: str) -> None:
        """A recording leaves out the fields that were None."""


def _as_object(value: Any) -> Any:
    if isinstance(value, dict):
        return _Fields(**{name: _as_object(item) for name, item in value.items()})
    return list(map(_as_object, value)) if isinstance(value, list) else value


def arrows_of(record: dict[str, Any], field: FieldDescription) -> list[list[float]]:
    """Where the firmware's own descent would lead from each point of a grid."""
    potentials = _as_object(record)
    if potentials.goal is None:
        return []
    reaches = [int(size / 2 // _ARROW_MM) * _ARROW_MM for size in field.size_mm]
    xs, ys = (range(-reach, reach + 1, _ARROW_MM) for reach in reaches)
    return [[x, y, *(round(part, 2) for part in descent(potentials, x, y))] for x in xs for y in ys]
