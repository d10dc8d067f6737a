"""A real robot, on a serial port or over Wi-Fi."""

import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from pitchdog.core.errors import InputError
from pitchdog_host.debug.client import SPARING, DebugClient
from pitchdog_host.debug.lines import SerialLine, WifiLine
from pitchdog_host.formats.descriptions import FieldDescription
from pitchdog_host.studio.sources.live import Live

_NAME = "robot"
_PATIENCE_S = 6
_SILENCE_S = 2
_LONGEST_DELAY_MS = 1000  # a time that goes back further than this means a new boot


class Connected(Live):
    kind = "robot"
    details = SPARING
    pictures = "preview"

    def __init__(self, line: SerialLine | WifiLine, field: FieldDescription) -> None:
        """Returns once the robot has answered."""
        super().__init__(line.name, field, {_NAME: DebugClient(_NAME)}, _NAME)
        self.line = line
        self._heard_s = began = time.monotonic()
        self._earlier_boots_ms = 0
        try:
            while not self.scene.latest:
                if time.monotonic() - began > _PATIENCE_S:
                    raise InputError(f"{line.name}: {self.clients[_NAME].explain_silence(line.silence)}")
                self.step()
        except InputError:
            line.close()
            raise

    def step(self) -> float:
        client, now_s = self.clients[_NAME], time.monotonic()
        try:
            if request := client.next_request(1000 * now_s):
                self.line.send(request)
            messages = client.feed(self.line.receive())
        except OSError as error:
            raise InputError(f"{self.line.name}: the connection has broken: {error}") from None
        for message in messages:
            self._heard_s = now_s
            if message.time_ms + self._earlier_boots_ms < self.scene.time_ms - _LONGEST_DELAY_MS:
                self._earlier_boots_ms = self.scene.time_ms - message.time_ms
            self._publish(replace(message, time_ms=message.time_ms + self._earlier_boots_ms))
        self.problem = "The robot has gone silent; still trying." if now_s - self._heard_s > _SILENCE_S else ""
        return 0.0

    def record(self, path: Path) -> None:
        """A replay needs whole frames."""
        super().record(path)
        if self.pictures == "preview":
            self.show_pictures("camera")

    def whole_frame(self) -> bytes | None:
        """Asks for one, whatever is being streamed."""
        before, deadline = self.pictures, time.monotonic() + _PATIENCE_S
        old = self.scene.latest.get((_NAME, "picture"))
        picture: Any = old
        self.show_pictures("camera")
        try:
            while picture is old or not picture.is_whole:
                if time.monotonic() > deadline:
                    return None
                self.step()
                picture = self.scene.latest.get((_NAME, "picture"))
        finally:
            self.show_pictures(before)
        return picture.frame

    def _release(self) -> None:
        with suppress(OSError):
            self.line.send("bye")
            # What is already under way must be read, or the robot's port would wait for it.
            deadline = time.monotonic() + 0.1
            while time.monotonic() < deadline:
                self.line.receive()
        self.line.close()
        super()._release()
