"""The localization module."""

from pitchdog.core.module import Module, Resources
from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.core.records import NEVER, Body, Location, MotionState, Percepts
from pitchdog.world.landmarks import Landmarks
from pitchdog.world.plpdl import Plpdl

if TYPE_CHECKING:
    from collections.abc import Iterator

_BLIND_UPDATE_MS = const(200)  # without landmarks, odometry is taken in this often
_REPEAT_MS = const(90)  # the same landmarks are taken in this often
_LOOK_BELOW_CONFIDENCE = 0.35
_FALL_POSITION_MM = 250.0
_FALL_HEADING = 1.0
_CONTENT_ABOVE_CONFIDENCE = 0.55


class PlpdlLocator(Module):
    reads = ("body", "percepts", "motion_state")
    writes = ("location",)
    period_ms = 16
    priority = 3
    budget_us = 2200

    body: Body
    percepts: Percepts
    motion_state: MotionState
    location: Location

    def __init__(self, resources: Resources) -> None:
        super().__init__(resources)
        self._landmarks = Landmarks(resources.field, resources.settings["team"])
        length, width = resources.field["carpet_mm"]
        self.belief = Plpdl((-length / 2, length / 2), (-width / 2, width / 2))

    def start(self) -> None:
        self.belief.reset()
        self._has_fallen = False
        self._frame_number = self.percepts.frame_number
        self._updated_ms = NEVER
        self._last_names: list[str] = []

    def stop(self) -> None:
        self.location.confidence = 0.0

    def update(self) -> "Iterator[None] | None":
        percepts = self.percepts
        if self.motion_state.is_fallen:
            # Rolling over moves and turns the robot unseen, and nothing seen from the floor can be placed.
            self._has_fallen = True
            self.location.confidence, self.location.wants_landmarks = 0.0, True
            return None
        if self._has_fallen:
            self._has_fallen = False
            self.belief.disturb(_FALL_POSITION_MM, _FALL_HEADING)
        if percepts.frame_number != self._frame_number:
            self._frame_number = percepts.frame_number
            # Frames in a row repeat each other's errors, so most of them add little but cost.
            names = [beacon.top + beacon.bottom for beacon in percepts.beacons]
            names += [goal.color + post.side for goal in percepts.goals for post in goal.posts]
            waited = percepts.time_ms - self._updated_ms
            is_news = any([name not in self._last_names for name in names])
            if is_news or waited >= (_REPEAT_MS if names else _BLIND_UPDATE_MS):
                self._last_names = names
                return self._locate(True)
        elif self.body.time_ms - max(percepts.time_ms, self._updated_ms) >= 2 * _BLIND_UPDATE_MS:
            # The camera has stopped; confidence must still fall as the robot walks on.
            return self._locate(False)
        return None

    def _locate(self, has_frame: bool) -> "Iterator[None]":
        odometry = self.percepts.odometry if has_frame else self.motion_state.odometry()
        self._updated_ms = self.percepts.time_ms if has_frame else self.body.time_ms
        sightings = self._landmarks.identify(self.percepts) if has_frame else []
        yield from self.belief.update(odometry, self._updated_ms, sightings)
        location = self.location
        location.pose = self.belief.pose()
        location.odometry = odometry
        location.confidence = self.belief.confidence()
        threshold = _CONTENT_ABOVE_CONFIDENCE if location.wants_landmarks else _LOOK_BELOW_CONFIDENCE
        location.wants_landmarks = location.confidence < threshold
