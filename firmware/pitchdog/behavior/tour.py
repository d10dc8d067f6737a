"""Walks to the points of the setting `tour` in turn, looking at landmarks all the way."""

from pitchdog.behavior.steering import walk_to
from pitchdog.core.geometry import length
from pitchdog.core.module import Module
from pitchdog.core.native import const
from pitchdog.core.records import (
    SCAN_FOR_LANDMARKS,
    BehaviorState,
    Body,
    HeadRequest,
    Location,
    MotionRequest,
    MotionState,
)

_CLOSE_MM = const(300)  # from here the robot steps any way, and no longer turns to face the point
_THERE_MM = const(20)
_SETTLING_MS = const(1600)  # for which it must believe itself there: a whole sweep of the head
_LOST_BELOW_CONFIDENCE = 0.21  # which takes in a belief that only one object supports
_SEARCH_TURN = 1.2  # rad/s
_BLIND_MS = const(2000)  # with no landmark in more than a whole sweep, the robot may not be where it thinks


class Tour(Module):
    """Its state is "point N" while it heads for that one, and at last "done"."""

    reads = ("body", "location", "motion_state")
    writes = ("motion_request", "head_request", "behavior_state")
    priority = 2
    budget_us = 600

    body: Body
    location: Location
    motion_state: MotionState
    motion_request: MotionRequest
    head_request: HeadRequest
    behavior_state: BehaviorState

    def start(self) -> None:
        self._reached = 0
        self._away_ms = self._landmark_ms = self.body.time_ms

    def stop(self) -> None:
        self.motion_request.walk(0, 0, 0)

    def update(self) -> None:
        points, request = self.resources.settings["tour"], self.motion_request
        self.head_request.scan(SCAN_FOR_LANDMARKS)
        self.behavior_state.state = f"point {self._reached}" if self._reached < len(points) else "done"
        if self._reached == len(points):
            request.walk(0, 0, 0)
            return
        x, y = self.location.pose_at(self.motion_state.odometry()).to_inner(*points[self._reached])
        distance, evidence = length(x, y), self.location.evidence
        if evidence is not None and evidence.landmarks:
            self._landmark_ms = evidence.time_ms
        is_lost = self.location.confidence < _LOST_BELOW_CONFIDENCE or self.body.time_ms - self._landmark_ms > _BLIND_MS
        if is_lost:
            request.walk(0, 0, _SEARCH_TURN)
        elif distance > _CLOSE_MM:
            request.walk(*walk_to(x, y))
        elif distance > _THERE_MM:
            request.step_to(0.7 * x, 0.7 * y, 0)
        else:
            request.walk(0, 0, 0)
        if is_lost or distance > 3 * _THERE_MM:
            self._away_ms = self.body.time_ms
        elif distance <= _THERE_MM and self.body.time_ms - self._away_ms > _SETTLING_MS:
            self._reached += 1
            self._away_ms = self.body.time_ms
