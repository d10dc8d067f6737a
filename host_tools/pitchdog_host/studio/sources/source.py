"""What all sources share: a thread of their own, a scene, and a clock that can be paused."""

import queue
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from typing import Any, TypeVar

from pitchdog.core.errors import InputError, describe
from pitchdog_host.errors import ToolFailure
from pitchdog_host.formats.descriptions import FieldDescription
from pitchdog_host.progress import console
from pitchdog_host.studio.sources.scene import Scene

Result = TypeVar("Result")

_IDLE_S = 0.02
_MOST_LAG_S = 0.1  # a machine that falls behind does not race to catch up


class Source:
    kind = ""

    def __init__(self, title: str, field: FieldDescription, robots: list[str], watched: str) -> None:
        self.title, self.field, self.robots, self.watched = title, field, robots, watched
        self.scene = Scene()
        self.is_paused = False
        self.speed = 1.0
        self.problem = ""  # for the user
        self._work: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]]] = queue.SimpleQueue()
        self._due_s = 0.0
        self._is_open = True
        self._has_failed = False
        self._thread = threading.Thread(target=self._run, daemon=True)

    def begin(self) -> None:
        self._thread.start()

    def do(self, work: Callable[[], Result]) -> Result:
        """Has the source's thread do it, between two steps."""
        done: Future[Result] = Future()
        self._work.put((work, done))
        while not wait([done], timeout=0.5).done:
            if not self._thread.is_alive():
                raise InputError(f"{self.title} has been closed")
        return done.result()

    def close(self) -> None:
        self._is_open = False
        if self._thread.is_alive():
            self._thread.join()
        self._release()

    def status(self) -> dict[str, Any]:
        names = ("kind", "title", "robots", "watched", "is_paused", "speed", "problem")
        return {name: getattr(self, name) for name in names} | {"time_ms": self.scene.time_ms}

    def watch(self, robot: str) -> None:
        self.watched = robot

    def whole_frame(self) -> bytes | None:
        picture = self.scene.latest.get((self.watched, "picture"))
        return picture and picture.frame

    def step(self) -> float:
        """Goes on a little, and returns by how many seconds."""
        raise NotImplementedError

    def _must_step(self) -> bool:
        return not self.is_paused

    def _release(self) -> None:
        raise NotImplementedError

    def _run(self) -> None:
        while self._is_open:
            is_going = self._must_step() and not self._has_failed
            with suppress(queue.Empty):
                work, done = self._work.get(timeout=max(0, self._due_s - time.monotonic()) if is_going else _IDLE_S)
                try:
                    done.set_result(work())
                except Exception as error:
                    done.set_exception(error)
                continue
            if is_going:
                try:
                    self._due_s = max(self._due_s, time.monotonic() - _MOST_LAG_S) + self.step() / self.speed
                except Exception as error:
                    self._fail(error)

    def _fail(self, error: Exception) -> None:
        is_expected = isinstance(error, InputError | ToolFailure)
        self._has_failed, self.problem = True, str(error) if is_expected else describe(error)
        if not is_expected:
            console.print_exception()
