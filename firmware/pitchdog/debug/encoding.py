"""Any record as JSON, in steps short enough to fit between two ticks.

MicroPython looks each new str up among all interned names, which takes 20,000 instructions. So fields are turned into
text several at a time, and joined as bytes.
"""

import json
from array import array

from pitchdog.core.native import TYPE_CHECKING, const, micropython

if TYPE_CHECKING:
    from collections.abc import Generator, Iterable
    from typing import Any

PAUSE = ("", None)  # no field, but the end of a step
_DEEPEST = const(5)
_VALUES_A_STEP = const(24)


@micropython.native
def plain(value: "Any", depth: int) -> "Any":
    kind = type(value)
    if kind is float:
        return round(value, 4) if value - value == 0 else None  # JSON has no infinity
    if kind is int or kind is str or kind is bool or value is None:
        return value
    if kind is array:
        return list(value)
    if depth == _DEEPEST:
        return None
    if kind is list or kind is tuple:
        return [item if type(item) is int else plain(item, depth + 1) for item in value]
    fields = {}
    for name, item in (value if kind is dict else getattr(value, "__dict__", {})).items():
        fields[name if type(name) is str else str(name)] = item if type(item) is int else plain(item, depth + 1)
    return fields


def fields_of(record: "Any") -> "list[tuple[str, Any]]":
    """As they are now: the record may change before all of it has been encoded."""
    return list(record.__dict__.items())


def encode(fields: "Iterable[tuple[str, Any]]") -> "Generator[bool, None, bytes]":
    parts, weight = [], 0
    group: dict[str, Any] = {}
    for name, value in fields:
        if not name:
            yield False
            continue
        if type(value) is list and value and type(value[0]) not in (int, float):
            items = []
            for item in value[:]:
                item = plain(item, 1)
                yield False
                items.append(_dump(item))
                yield False
            parts.append(b'"' + name.encode() + b'":[' + b",".join(items) + b"]")
            continue
        group[name] = value = plain(value, 0)
        weight += len(value) if type(value) in (list, dict) else 1
        yield False
        if weight >= _VALUES_A_STEP:
            parts.append(_dump(group)[1:-1])
            group, weight = {}, 0
            yield False
    if group:
        parts.append(_dump(group)[1:-1])
        yield False
    return b"{" + b",".join(parts) + b"}"


def _dump(value: "Any") -> bytes:
    return json.dumps(value).encode()
