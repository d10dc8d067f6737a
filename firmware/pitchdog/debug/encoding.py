"""Any record as JSON, in steps short enough to fit between two ticks."""

import json
from array import array

from pitchdog.core.native import TYPE_CHECKING, const, micropython

if TYPE_CHECKING:
    from collections.abc import Generator, Iterable
    from typing import Any

_DEEPEST = const(5)
_SIMPLE = (int, str, bool, type(None))


@micropython.native
def plain(value: "Any", depth: int = 0) -> "Any":
    kind = type(value)
    if kind is float:
        return round(value, 4) if value - value == 0 else None  # JSON has no infinity
    if kind in _SIMPLE:
        return value
    if kind is array:
        return list(value)
    if depth == _DEEPEST:
        return None
    if kind is list or kind is tuple:
        return [plain(item, depth + 1) for item in value]
    return {str(name): plain(item, depth + 1) for name, item in fields_of(value)}


def fields_of(value: "Any") -> "list[tuple[Any, Any]]":
    """As they are now: the record may change before all of it has been encoded."""
    if isinstance(value, dict):
        return list(value.items())
    return [field for field in getattr(value, "__dict__", {}).items() if field[0][0] != "_"]


def encode(fields: "Iterable[tuple[str, Any]]") -> "Generator[bool, None, str]":
    """Returns the text. A list of anything but numbers takes a step for each item."""
    text = "{"
    for name, value in fields:
        text += f'{"," if len(text) > 1 else ""}"{name}":'
        if type(value) is list and value and not isinstance(value[0], (int, float)):
            opening = "["
            for item in value[:]:
                text += opening + json.dumps(plain(item))
                opening = ","
                yield False
            text += "]"
        else:
            text += json.dumps(plain(value))
        yield False
    return text + "}"
