"""Feeds a recording's inputs to the firmware of an image, and compares what comes out."""

import itertools
import json
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import asdict
from pathlib import Path
from typing import Any

from pitchdog.core.errors import InputError
from pitchdog.core.joints import JOINT_COUNT
from pitchdog.core.records import HISTORY
from pitchdog.core.ticks import TICK_MS
from pitchdog_host.debug.packets import Message, Unpacker
from pitchdog_host.recording.about import image_digest
from pitchdog_host.recording.differences import Differences
from pitchdog_host.recording.reader import Recording
from pitchdog_host.recording.schemas import without_nulls
from pitchdog_host.recording.ticks import join_inputs, outputs_of, serial_of
from pitchdog_host.sim.process import RobotProcess
from pitchdog_host.sim.runtime import Runtime

# What tells of the machine or repeats an input, and is no result of the code.
_NOT_COMPARED = ("tasks", "health", "reply", "joints")
_BALL_PIXELS = 2
_WAKING_TICKS = 60
_LONGEST_SILENCE_MS = 10_000


class Replay:
    """A simulated robot's replay is exact. A real one's timing cannot be had again, so only its vision is compared."""

    def __init__(self, path: Path, image: Path) -> None:
        self._path, self._image = path, image
        self.differences = Differences()
        self.overviews: list[Message] = []  # as replayed
        self._ticks = 0
        self._facts: dict[str, Any] = {}

    def run(self) -> Generator[float, None, None]:
        """Yields the share that is done."""
        with Recording(self._path) as recording:
            about = recording.about
            runtime = Runtime.CPYTHON if about.runtime == "cpython" else Runtime.AUTO
            with closing(RobotProcess(self._image, runtime)) as self._process:
                self._unpacker = Unpacker(about.robot)
                stored = recording.messages(recording.start_ms, recording.end_ms, ("truth", "pose", "true_pose"))
                own = (message for message in stored if message.robot == about.robot)
                try:
                    for time_ms in self._every_tick(own) if about.runtime else self._every_frame(own):
                        if recording.damaged and about.runtime:
                            break
                        yield (time_ms - recording.start_ms) / max(recording.end_ms - recording.start_ms, 1)
                except (AttributeError, LookupError, TypeError, ValueError, OverflowError) as error:
                    raise InputError(f"{self._path}: a message is not as this release records it: {error!r}") from None
            if recording.damaged and about.runtime:
                raise InputError(f"{self._path}: damaged at {min(recording.damaged) / 1000:g} s, so inputs are missing")
            if not self.differences.compared:
                raise InputError(f"{self._path}: holds no inputs to replay; record with the camera on")
            self._facts = {
                "is_exact": about.runtime is not None,
                "is_same_image": about.image and about.image == image_digest(self._image),
                "is_cut_short": recording.is_cut_short,
                "seconds": (recording.end_ms - recording.start_ms) / 1000,
                "runtime": self._process.runtime,
            }

    def report(self) -> dict[str, Any]:
        spans = {topic: list(map(asdict, spans)) for topic, spans in self.differences.spans.items()}
        counts = {"ticks": self._ticks, "compared": self.differences.compared}
        return {"is_same": not spans, **self._facts, **counts, "differences": spans}

    def _tick(self, inputs: dict[str, Any], frame: bytes = b"") -> dict[str, Any]:
        """What the robot gave, by topic."""
        self._process.send(join_inputs(inputs, frame))
        self._process.receive()
        self._ticks += 1
        return {message.topic: message.value for message in self._unpacker.feed(serial_of(self._process))}

    def _every_tick(self, messages: Iterator[Message]) -> Iterator[int]:
        """The requests of whoever watched are among the inputs, so the robot tells the same things again."""
        for time_ms, group in itertools.groupby(messages, lambda message: message.time_ms):
            recorded = {message.topic: message.value for message in group}
            if "outputs" not in recorded:
                continue
            replayed = self._tick(recorded["inputs"], recorded.get("camera", b""))
            replayed["outputs"] = outputs_of(self._process)
            if "overview" in replayed:
                self.overviews.append(Message("", "replayed", time_ms, replayed["overview"]))
            for topic, value in replayed.items():
                if topic in recorded and topic not in _NOT_COMPARED:
                    self.differences.compare(topic, time_ms, recorded[topic], value)
            yield time_ms

    def _every_frame(self, messages: Iterator[Message]) -> Iterator[int]:
        """Ticks are made up from the joint readings, so that each frame gets nearly its camera pose."""
        inputs = {"flags": 0, "frame_age_ms": 0, "joints": [0] * JOINT_COUNT, "acceleration": [0, 0, 1000]}
        watch, recorded, now_ms = {"text": json.dumps({"serial": "debug watch classes:0\n"})}, None, None

        def tick(more: dict[str, Any], frame: bytes = b"") -> dict[str, Any]:
            return self._tick(inputs | more | (watch if self._ticks % 100 == 1 else {}), frame)

        for message in messages:
            # A long silence is not played out.
            if now_ms is None or message.time_ms - now_ms > _LONGEST_SILENCE_MS:
                now_ms = message.time_ms - _WAKING_TICKS * TICK_MS
            if message.topic == "joints":
                inputs |= {"joints": message.value["measured"], "acceleration": message.value["acceleration"]}
            while now_ms < message.time_ms:
                tick({})
                now_ms += TICK_MS
            if message.topic == "percepts":
                recorded = message.value
            elif message.topic == "camera" and recorded:
                age_ms = max(0, min(now_ms - recorded["time_ms"], HISTORY * TICK_MS))
                given = [tick({"frame_age_ms": age_ms}, message.value), tick({}), tick({})]
                now_ms += len(given) * TICK_MS
                for percepts in (one["percepts"] for one in given if "percepts" in one):
                    self.differences.compare("percepts", message.time_ms, *_objects(recorded, percepts))
                recorded = None
                yield message.time_ms


def _objects(recorded: dict[str, Any], replayed: dict[str, Any]) -> list[dict[str, Any]]:
    """What each saw, leaving out the fine detail that depends on the moment."""
    found: list[dict[str, Any]] = [
        {
            "ball": percepts.get("ball") and {name: percepts["ball"][name] for name in ("x", "y", "radius")},
            "goals": sorted(goal["color"] for goal in percepts["goals"]),
            "beacons": sorted(f"{beacon['top']}/{beacon['bottom']}" for beacon in percepts["beacons"]),
        }
        for percepts in (recorded, replayed)
    ]
    before, after = (one["ball"] for one in found)
    if before and after and all(abs(before[name] - after[name]) <= _BALL_PIXELS for name in before):
        found[1]["ball"] = before
    return [without_nulls(one) for one in found]
