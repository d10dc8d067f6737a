"""The vision modules: they take each frame as it comes, and publish what it shows."""

from pitchdog.core.module import Module, Resources
from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.core.records import Body, Percepts
from pitchdog.core.ticks import TICK_MS
from pitchdog.vision.camera import CameraMount
from pitchdog.vision.picture import PictureCheck
from pitchdog.vision.pipeline import Pipeline

if TYPE_CHECKING:
    from collections.abc import Iterator

_FRAMES_PER_CHECK = const(8)  # of the picture and the light


class BlobPerceptor(Module):
    reads = ("body",)
    writes = ("percepts",)
    period_ms = TICK_MS  # how often the camera is polled
    priority = 4
    budget_us = 1800
    solution = "blobs"

    body: Body
    percepts: Percepts

    def __init__(self, resources: Resources) -> None:
        super().__init__(resources)
        self._mount = CameraMount(resources.robot)
        self.pipeline: Pipeline = resources.share("pipeline", lambda: Pipeline(resources.tables, resources.field))
        self._check = PictureCheck(self.pipeline.segmenters[self.solution].tables)

    def start(self) -> None:
        self.pipeline.light.reset()

    def update(self) -> "Iterator[None] | None":
        frame = self.resources.board.poll_frame()
        return None if frame is None else self._perceive(frame)

    def _perceive(self, frame: memoryview) -> "Iterator[None]":
        body, pipeline, percepts = self.body, self.pipeline, self.percepts
        sample = body.sample_at(self.resources.board.frame_us)
        time_ms, odometry = sample.time_ms, sample.odometry()
        camera = self._mount.matrix(sample.joints, body.gravity, body.still_ms)
        yield
        yield from pipeline.process(frame, camera, self.solution)
        percepts.frame_number += 1
        percepts.time_ms = time_ms
        percepts.odometry = odometry
        percepts.adopt(pipeline.findings)
        if percepts.frame_number % _FRAMES_PER_CHECK == 0:
            yield
            self._check.look(frame)
            percepts.camera_fault = self._check.fault
            if not self._check.suspicion:
                pipeline.light.follow(pipeline.scene)


class GridPerceptor(BlobPerceptor):
    solution = "grid"
