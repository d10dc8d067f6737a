"""Where a replay's outputs part from the recorded ones."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pitchdog.core.joints import JOINTS
from pitchdog_host.recording.schemas import without_nulls

_JOINED_MS = 500  # differences closer than this make one span
_JOINT_LISTS = ("targets", "target", "measured", "joints", "angles")


@dataclass
class Span:
    """A stretch of time in which a topic differs, with the first difference in it."""

    start_ms: int
    end_ms: int
    field: str
    recorded: Any
    replayed: Any


@dataclass
class Differences:
    compared: int = 0
    spans: dict[str, list[Span]] = field(default_factory=dict)  # by topic, the first to differ first

    def compare(self, topic: str, time_ms: int, recorded: Any, replayed: Any) -> None:
        self.compared += 1
        replayed = without_nulls(replayed)
        if recorded == replayed:
            return
        spans = self.spans.setdefault(topic, [])
        if spans and time_ms - spans[-1].end_ms <= _JOINED_MS:
            spans[-1].end_ms = time_ms
        else:
            spans.append(Span(time_ms, time_ms, *_first(topic, recorded, replayed)))


def _first(place: str, recorded: Any, replayed: Any) -> tuple[str, Any, Any]:
    if isinstance(recorded, bytes):
        changed = np.flatnonzero(np.frombuffer(recorded, np.uint8) != np.frombuffer(replayed, np.uint8))
        return f"{place}, {len(changed)} pixels; the first", recorded[changed[0]], replayed[changed[0]]
    if isinstance(recorded, dict) and isinstance(replayed, dict):
        name = next(name for name in sorted(recorded | replayed) if recorded.get(name) != replayed.get(name))
        return _first(f"{place}.{name}", recorded.get(name), replayed.get(name))
    if isinstance(recorded, list) and isinstance(replayed, list):
        if len(recorded) != len(replayed):
            return f"{place}, count", len(recorded), len(replayed)
        index = next(index for index, item in enumerate(recorded) if item != replayed[index])
        is_joint = place.endswith(_JOINT_LISTS) and len(recorded) == len(JOINTS)
        return _first(f"{place}[{JOINTS[index] if is_joint else index}]", recorded[index], replayed[index])
    return place, _in_brief(recorded), _in_brief(replayed)


def _in_brief(value: Any) -> Any:
    return "present" if isinstance(value, dict | list) else value
