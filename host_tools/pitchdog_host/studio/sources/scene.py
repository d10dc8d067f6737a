"""The newest of everything that a source has told, and a little of the past."""

import itertools
from collections import deque
from typing import Any, NamedTuple

from pitchdog_host.debug.packets import Message, enlarge_preview

PAST_MS = 5000
_LOG_LINES = 200
_PATHS = 30
_serials = itertools.count(1)


class Picture(NamedTuple):
    frame: bytes | None
    classes: bytes
    percepts: dict[str, Any] | None  # the record, or a preview's marks
    is_whole: bool  # and not enlarged from a preview


class Scene:
    """One thread adds, and others read. An entry is replaced and never edited, and a reader copies `latest` first."""

    def __init__(self) -> None:
        self.serial = next(_serials)
        self.time_ms = 0
        self.latest: dict[tuple[str, str], Any] = {}  # by robot and topic
        self._frames: dict[str, bytes] = {}
        self._joints: dict[str, deque[Message]] = {}

    def add(self, message: Message) -> None:
        robot, topic, value = message.robot, message.topic, message.value
        self.time_ms = message.time_ms
        if topic == "camera":
            self._frames[robot] = value
        elif topic in ("classes", "preview"):
            # They come last, so now a frame, its classes and its percepts belong together.
            frame, classes = (self._frames.get(robot), value) if topic == "classes" else enlarge_preview(value)
            percepts = self.latest.get((robot, "percepts" if topic == "classes" else "marks"))
            self.latest[robot, "picture"] = Picture(frame, classes, percepts, topic == "classes")
        elif topic == "log":
            lines = self.latest.get((robot, topic), {"lines": []})["lines"] + list(value.get("lines", ()))
            self.latest[robot, topic] = {"lines": lines[-_LOG_LINES:]}
        elif topic == "joints":
            self._joints.setdefault(robot, deque(maxlen=PAST_MS // 8)).append(message)
        elif value != self.latest.get((robot, topic)):
            self.latest[robot, topic] = value
            if topic == "behavior_state":
                self._note_path(message)

    def joints(self, robot: str) -> list[Message]:
        return [message for message in list(self._joints.get(robot, ())) if message.time_ms >= self.time_ms - PAST_MS]

    def _note_path(self, message: Message) -> None:
        paths, path = self.latest.get((message.robot, "paths"), []), message.value.get("state", "")
        if not paths or paths[-1][1] != path:
            self.latest[message.robot, "paths"] = [*paths[-_PATHS:], (message.time_ms, path)]
