"""A source whose robots are running, so that they can be asked, told and recorded."""

from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

from pitchdog.core.errors import InputError
from pitchdog_host.debug.client import BRIEF, DETAILED, DebugClient
from pitchdog_host.debug.packets import Message
from pitchdog_host.formats.descriptions import FieldDescription
from pitchdog_host.recording.about import About
from pitchdog_host.recording.writer import Recorder
from pitchdog_host.studio.sources.source import Source

# What is asked of the robot. The simulator has its frames already, and so needs only their classes.
Pictures = Literal["camera", "preview", "classes", "none"]

_RECORD_PERIOD_MS = 192


class Live(Source):
    details = DETAILED
    pictures: Pictures = "classes"

    def __init__(self, title: str, field: FieldDescription, clients: dict[str, DebugClient], watched: str) -> None:
        super().__init__(title, field, list(clients), watched)
        self.clients = clients
        self.recorder: Recorder | None = None
        self._recorded = self._inspected = ""
        self._subscribe()

    def status(self) -> dict[str, Any]:
        recording = (recorder := self.recorder) and {"name": recorder.path.name, "ms": recorder.duration_ms}
        return super().status() | {"recording": recording, "pictures": self.pictures}

    def watch(self, robot: str) -> None:
        super().watch(robot)
        self._subscribe()

    def inspect(self, record: str) -> None:
        self._inspected = record
        self._subscribe()

    def show_pictures(self, pictures: Pictures) -> None:
        self.pictures = pictures
        self._subscribe()

    def run(self, line: str) -> Future[list[str]]:
        if self._has_failed:
            raise InputError(self.problem)
        return self.clients[self.watched].run(line)

    def record(self, path: Path) -> None:
        self.recorder, self._recorded = Recorder(path, self._about()), self.watched

    def stop_recording(self) -> Path | None:
        recorder, self.recorder, self._recorded = self.recorder, None, ""
        self._subscribe()
        if recorder is None:
            return None
        recorder.close()
        return recorder.path

    def _about(self) -> About:
        return About(source=self.title, robot=self.watched, field=self.field)

    def _publish(self, message: Message) -> None:
        self.scene.add(message)
        self._store(message)

    def _store(self, message: Message) -> None:
        if self.recorder is not None and message.topic != "preview":
            self.recorder.add(message)

    def _subscribe(self) -> None:
        for robot, client in self.clients.items():
            topics = dict(self.details if robot in (self.watched, self._recorded) else BRIEF)
            if robot == self.watched and self._inspected:
                topics.setdefault(self._inspected, _RECORD_PERIOD_MS)
            if robot in (self.watched, self._recorded):
                # Last, since pictures take longest. They bring their percepts with them.
                topics |= {"percepts": _RECORD_PERIOD_MS} if self.pictures == "none" else {self.pictures: 0}
            client.topics = topics

    def _fail(self, error: Exception) -> None:
        super()._fail(error)
        for client in self.clients.values():
            client.abandon(self.problem)
        with suppress(InputError):
            self.stop_recording()

    def _release(self) -> None:
        for client in self.clients.values():
            client.abandon("the robot is no longer watched")
        self.stop_recording()
