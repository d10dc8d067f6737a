"""The vision module: takes each frame as it comes, and publishes what it shows."""

from pitchdog.core.module import Module, Resources
from pitchdog.core.native import TYPE_CHECKING
from pitchdog.core.records import Body, Percepts
from pitchdog.core.ticks import TICK_MS
from pitchdog.vision.camera import CameraMount
from pitchdog.vision.pipeline import Pipeline

if TYPE_CHECKING:
    from collections.abc import Iterator


class BlobPerceptor(Module):
    reads = ("body",)
    writes = ("percepts",)
    period_ms = TICK_MS  # how often the camera is polled
    priority = 4
    budget_us = 2400

    body: Body
    percepts: Percepts

    def __init__(self, resources: Resources) -> None:
        super().__init__(resources)
        self._mount = CameraMount(resources.robot)
        self.pipeline = Pipeline(resources.tables, resources.field)

    def update(self) -> "Iterator[None] | None":
        frame = self.resources.board.poll_frame()
        return None if frame is None else self._perceive(frame)

    def _perceive(self, frame: memoryview) -> "Iterator[None]":
        sample = self.body.sample_at(self.resources.board.frame_us)
        time_ms, odometry, camera = sample.time_ms, sample.odometry(), self._mount.matrix(sample.joints)
        yield
        pipeline, percepts = self.pipeline, self.percepts
        yield from pipeline.process(frame, camera)
        percepts.frame_number += 1
        percepts.time_ms = time_ms
        percepts.odometry = odometry
        percepts.ball = pipeline.ball
        percepts.beacons = pipeline.beacons
        percepts.goals = pipeline.goals
