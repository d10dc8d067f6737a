"""Serves one watcher. It always sends the newest value, so a slow link gets fewer messages and nothing piles up."""

from pitchdog.core.errors import InputError, describe
from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.debug.channels import POSITION_MASK
from pitchdog.debug.encoding import encode, fields_of
from pitchdog.debug.overrides import Overrides
from pitchdog.debug.pictures import copy_picture, marks
from pitchdog.debug.topics import TOPICS

if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import Any

    from pitchdog.core.module import Resources
    from pitchdog.debug.channels import Channel

_LOST_MS = const(500)  # an acknowledgement that stands still for this long means lost packets
_MOST_TOPICS = const(24)
_FRAME_MS = const(32)
_PICTURES = ("camera", "classes", "preview")


class Session:
    def __init__(self, resources: "Resources", channel: "Channel") -> None:
        self.channel = channel
        self.work = self._serve()  # yields True when there is nothing to do until the next tick
        self._resources, self._wiring = resources, resources.wiring
        self._body = resources.wiring.records["body"]
        self._console: Any = resources.wiring.modules["console", resources.wiring.defaults["console"]]
        self._overrides = Overrides(resources.wiring)
        self._wanted = ""
        self._periods: list[tuple[str, int]] = []
        self._due_ms: dict[str, int] = {}
        self._window = 0  # bytes that may be unacknowledged
        self._got = self._repeated = channel.position
        self._got_ms = self._frame_number = 0
        self._picture_ms = 0  # how long the last preview took
        self._command: str | None = None
        self._reply: tuple[str, str, list[str]] = ("", "", [])  # the last command's name, error and lines
        self._last_logged = ""
        self._copies: dict[str, list[bytearray]] = {}

    def obey(self, request: str) -> None:
        verb, _, rest = request.partition(" ")
        if verb == "got" and len(rest) < 10 and rest.encode().isdigit():
            if int(rest) != self._repeated:
                self._got = self._repeated = int(rest)
                self._got_ms = self._body.time_ms
            elif self._body.time_ms - self._got_ms > _LOST_MS:
                self._got, self._got_ms = self.channel.position, self._body.time_ms
        elif verb == "watch":
            self._wanted = rest
        elif verb == "run" and self._command is None:
            self._command = rest

    def close(self) -> None:
        self.channel.close()
        for name in list(self._overrides.held):
            self._overrides.release(name)

    def _serve(self) -> "Iterator[bool]":
        subscribed = ""
        while True:
            if self._wanted != subscribed:
                subscribed = self._wanted
                yield from self._subscribe(subscribed.encode())
            if self._command is not None:
                yield from self._answer(self._command)
                self._command = None
            has_preview = ("preview", 0) in self._periods
            for topic, period_ms in self._periods:
                if self._body.time_ms >= self._due_ms.get(topic, 0):
                    yield from self._offer(topic, period_ms)
                    # A preview can be taken only while vision rests. On a link that keeps up, it gets more turns.
                    if has_preview and self._picture_ms <= _FRAME_MS:
                        yield from self._offer("preview", 0)
            yield True

    def _offer(self, topic: str, period_ms: int) -> "Iterator[bool]":
        began_ms = self._body.time_ms
        while (self.channel.position - self._got) & POSITION_MASK > self._window:
            yield True
        messages = self._messages(topic)
        if messages is not None:
            self._due_ms[topic] = max(self._due_ms.get(topic, 0) + period_ms, self._body.time_ms + period_ms // 2)
            yield from messages
            if topic == "preview":
                self._picture_ms = self._body.time_ms - began_ms

    def _subscribe(self, words: bytes) -> "Iterator[bool]":
        self._periods, self._window, self._due_ms = [], POSITION_MASK, {}
        self._copies.clear()  # they lengthen every collection, and may no longer be wanted
        for word in words.split()[:_MOST_TOPICS]:
            topic, _, number = word.partition(b":")
            if number.isdigit() and len(number) < 10:
                if topic == b"window":
                    self._window = int(number)
                else:
                    self._periods.append((topic.decode(), int(number)))
            yield False

    def _messages(self, topic: str) -> "Iterator[bool] | None":
        """None if the topic has nothing new."""
        if topic in TOPICS:
            return self._send(topic, TOPICS[topic](self._resources))
        if topic in self._wiring.records:
            return self._send(topic, fields_of(self._wiring.records[topic]))
        if topic == "health":
            return self._send(topic, self._resources.board.health().items())
        if topic == "overrides":
            return self._send(topic, (("records", list(self._overrides.held)),))
        if topic == "log":
            return self._send_log()
        if topic in _PICTURES and self._wiring.records["percepts"].frame_number != self._frame_number:
            return self._send_pictures(topic) if self._is_vision_idle() else None
        return None

    def _send(self, topic: str, fields: "Iterable[tuple[str, Any]]") -> "Iterator[bool]":
        time_ms = self._body.time_ms
        text = yield from encode(fields)
        yield from self.channel.send(topic, time_ms, [text])

    def _send_log(self) -> "Iterator[bool] | None":
        log = self._console.log
        if not log or log[-1] is self._last_logged:
            return None
        first = max([0] + [index + 1 for index, line in enumerate(log) if line is self._last_logged])
        self._last_logged = log[-1]
        return self._send("log", (("lines", log[first:]),))

    def _is_vision_idle(self) -> bool:
        for task in self._wiring.scheduler.tasks:
            if task.name == "vision":
                return task.slices is None
        return False

    def _send_pictures(self, topic: str) -> "Iterator[bool]":
        """What was found in a frame, and then the pictures. "camera" brings the classes too."""
        wiring, percepts, time_ms = self._wiring, self._wiring.records["percepts"], self._body.time_ms
        perceptor: Any = wiring.modules["vision", wiring.active["vision"]]
        scene, fields = perceptor.pipeline.scene, fields_of(percepts)
        self._frame_number = percepts.frame_number
        names = ("camera", "classes") if topic == "camera" else (topic,)
        for name in names:
            for _ in copy_picture(name, scene, self._copies.setdefault(name, [])):
                yield False
                if percepts.frame_number != self._frame_number or not self._is_vision_idle():
                    return
        yield False
        yield from self._send("marks", marks(dict(fields))) if topic == "preview" else self._send("percepts", fields)
        for name in names:
            yield from self.channel.send(name, time_ms, self._copies[name])

    def _answer(self, command: str) -> "Iterator[bool]":
        """A command that comes again, because its reply was lost, is answered but not run again."""
        name, _, line = command.partition(" ")
        if name != self._reply[0]:
            lines: list[str] = []
            error = ""
            try:
                for text in self._run(line):
                    if text is not None and len(lines) < 48:
                        lines.append(text)
                    yield text is None
            except Exception as problem:
                error = str(problem) if isinstance(problem, InputError) else describe(problem)
            self._reply = (name, error, lines)
            for topic in ("setup", "overrides"):
                self._due_ms[topic] = 0
        yield from self._send("reply", zip(("name", "error", "lines"), self._reply))

    def _run(self, line: str) -> "Iterable[str | None]":
        word, _, rest = line.partition(" ")
        record, _, fields = rest.partition(" ")
        if word == "override":
            self._overrides.hold(record, fields)
        elif word == "release":
            self._overrides.release(record)
        elif line.split()[:2] == ["switch", "debug"]:
            raise InputError("the debug link cannot switch itself")
        else:
            return self._console.run(line)
        return ()
