"""Runs the firmware's vision on frames from files."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pitchdog.core.plain import Describer
from pitchdog.core.tables import HEIGHT, WIDTH
from pitchdog.vision.pipeline import Pipeline
from pitchdog.vision.scene import COLUMN_SPACING, SPAN
from pitchdog_host.formats.descriptions import FieldDescription
from pitchdog_host.formats.frames import Pixels, fitted_box, pack, to_robot_size
from pitchdog_host.formats.tables import VisionTables


@dataclass(frozen=True)
class Seen:
    findings: dict[str, Any]  # in pixels of the frame that was given
    classes: NDArray[np.uint8]  # at the robot's size, without any padding


def with_either_goal(field: dict[str, Any]) -> dict[str, Any]:
    """For frames from a field that is not known: vision then looks for both styles of goal."""
    return field | {"goal": field["goal"] | {"style": "either"}}


class Viewer:
    def __init__(self, tables: VisionTables, field: FieldDescription, solution: str = "blobs") -> None:
        self._solution = solution
        self._pipeline = Pipeline(tables.for_firmware(), with_either_goal(field.model_dump()))

    def see(self, frame: Pixels) -> Seen:
        scene = self._pipeline.scene
        for _ in self._pipeline.process(pack(to_robot_size(frame)), None, self._solution):
            pass
        left, top, width, height = fitted_box(frame)
        describer = Describer(frame.shape[1] / width, frame.shape[0] / height, left, top)
        edge = [
            scene.to_image((column + 0.5) * COLUMN_SPACING, down)
            for column, down in enumerate(scene.edge)
            if down < SPAN
        ]
        findings = describer.findings(self._pipeline.findings)
        findings["field_edge"] = [describer.pixel(x, y) for x, y in edge if left <= x <= left + width]
        classes = np.frombuffer(scene.classes, np.uint8).reshape(HEIGHT, WIDTH)
        return Seen(findings, classes[top : top + height, left : left + width].copy())
