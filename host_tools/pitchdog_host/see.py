"""Runs the firmware's vision on frames from files."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pitchdog.core.percepts import describe_percepts
from pitchdog.core.tables import HEIGHT, WIDTH
from pitchdog.vision.pipeline import Pipeline
from pitchdog_host.formats.descriptions import FieldDescription
from pitchdog_host.formats.frames import Pixels, pack, to_robot_size
from pitchdog_host.formats.tables import VisionTables


@dataclass(frozen=True)
class Seen:
    findings: dict[str, Any]  # in pixels of the frame that was given
    classes: NDArray[np.uint8]  # at the robot's size


class Viewer:
    def __init__(self, tables: VisionTables, field: FieldDescription) -> None:
        self._pipeline = Pipeline(tables.for_firmware(), field.model_dump())

    def see(self, frame: Pixels) -> Seen:
        pipeline = self._pipeline
        for _ in pipeline.process(pack(to_robot_size(frame)), None):
            pass
        classes = np.frombuffer(pipeline.classes, np.uint8).reshape(HEIGHT, WIDTH).copy()
        return Seen(describe_percepts(pipeline, frame.shape[1] / WIDTH, frame.shape[0] / HEIGHT), classes)
