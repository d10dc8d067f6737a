"""A recording, played or scrubbed, and its replay through today's firmware."""

import bisect
import threading
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from pitchdog.core.errors import InputError
from pitchdog_host.errors import ToolFailure
from pitchdog_host.recording.reader import Recording
from pitchdog_host.recording.replay import Replay
from pitchdog_host.studio.sources.scene import PAST_MS, Scene
from pitchdog_host.studio.sources.source import Source

_STEP_MS = 16
_NOT_SHOWN = ("inputs", "outputs", "pose", "true_pose")


class Playback(Source):
    kind = "recording"

    def __init__(self, path: Path, title: str) -> None:
        self._recording = recording = Recording(path)
        robots = sorted({robot for robot, _ in recording.channels.values() if robot} | {recording.about.robot})
        super().__init__(title, recording.about.field, robots, recording.about.robot)
        self.is_paused = True
        self._replay: Replay | None = None
        self._replayer: threading.Thread | None = None
        self._replay_share: float | None = None
        self._report: dict[str, Any] | None = None
        # By then the robot has told a little of everything.
        self.seek(recording.start_ms + 400)

    def status(self) -> dict[str, Any]:
        recording = self._recording
        extent = {"start_ms": recording.start_ms, "end_ms": recording.end_ms, "is_cut_short": recording.is_cut_short}
        return super().status() | extent | {"replay_share": self._replay_share, "damaged": len(recording.damaged)}

    def seek(self, time_ms: int) -> None:
        time_ms = max(self._recording.start_ms, min(self._recording.end_ms, time_ms))
        scene = Scene()
        self._read(scene, time_ms - PAST_MS, time_ms)
        self.scene = scene

    def step(self) -> float:
        now_ms = self.scene.time_ms
        self._read(self.scene, now_ms + 1, min(now_ms + _STEP_MS, self._recording.end_ms))
        self.is_paused = self.is_paused or self.scene.time_ms == self._recording.end_ms
        return _STEP_MS / 1000

    def replay(self, image: Path) -> None:
        """In the background. The report becomes the topic "replay"."""
        if self._replay_share is not None:
            raise InputError("a replay is running already")
        self._replay, self._replay_share, self._report = Replay(self._recording.path, image), 0.0, None
        self._show_replay(self.scene)
        self._replayer = threading.Thread(target=self._run_replay, args=[self._replay], daemon=True)
        self._replayer.start()

    def _run_replay(self, replay: Replay) -> None:
        try:
            with closing(replay.run()) as shares:
                for share in shares:
                    self._replay_share = round(share, 2)
                    if not self._is_open:
                        return
            self._report = replay.report()
        except (InputError, ToolFailure) as error:
            self._report = {"error": str(error)}
        finally:
            self._show_replay(self.scene)
            self._replay_share = None

    def _read(self, scene: Scene, start_ms: int, end_ms: int) -> None:
        for message in self._recording.messages(start_ms, end_ms, _NOT_SHOWN):
            with suppress(TypeError):  # a message that is not of the shape that its topic promises
                scene.add(message)
        scene.time_ms = end_ms
        self._show_replay(scene)

    def _show_replay(self, scene: Scene) -> None:
        scene.latest["", "replay"] = self._report
        overviews = self._replay.overviews if self._replay and self._report else []
        index = bisect.bisect_right(overviews, scene.time_ms, key=lambda message: message.time_ms)
        scene.latest[self._recording.about.robot, "replayed"] = overviews[index - 1].value if index else None

    def _release(self) -> None:
        if self._replayer is not None:
            self._replayer.join()
        self._recording.close()
