"""Changes one value in a TOML text, and leaves comments and layout alone."""

from typing import Annotated, Any

import tomlkit
from pydantic import Field, JsonValue

from pitchdog_host.formats.documents import Section, spelt_in


class Change(Section):
    path: Annotated[list[str | int], Field(min_length=1)]  # keys and indexes
    value: JsonValue  # None removes it; an index just past a list's end adds to the list


def apply_change(text: str, change: Change) -> str:
    document = tomlkit.parse(text)
    holder: Any = document
    *way, last = change.path
    for key in way:
        holder = holder[spelt_in(holder, key)]
    last = spelt_in(holder, last)
    if change.value is None:
        del holder[last]
    elif isinstance(holder, list) and last == len(holder):
        holder.append(change.value)
    elif isinstance(change.value, list) and _has(holder, last) and len(holder[last]) == len(change.value):
        # Item by item, so that comments among them stay.
        for index, item in enumerate(change.value):
            if holder[last][index] != item:
                holder[last][index] = item
    else:
        holder[last] = change.value
    return document.as_string()


def _has(holder: Any, key: str | int) -> bool:
    return isinstance(holder, list) or key in holder
