"""The localization modules."""

from math import sqrt

from pitchdog.core.geometry import wrap
from pitchdog.core.models import NEVER
from pitchdog.core.module import Module, Resources
from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.core.records import Body, Collision, Location, MotionState, Percepts
from pitchdog.core.team_records import Game
from pitchdog.world import mcl
from pitchdog.world.evidence import Evidence
from pitchdog.world.landmarks import Landmarks
from pitchdog.world.plpdl import Plpdl

if TYPE_CHECKING:
    from collections.abc import Iterator

    from pitchdog.world.evidence import Place

_BLIND_UPDATE_MS = const(200)  # without landmarks, odometry and lines are taken in this often
_REPEAT_MS = const(90)  # the same landmarks are taken in this often
_LOOK_BELOW_CONFIDENCE = 0.35
_CONTENT_ABOVE_CONFIDENCE = 0.55
_LOST_BELOW_CONFIDENCE = 0.08
# Standard deviations of unseen movement. After a placement the robot is lost, and its old pose only a guess.
_FALL = (250.0, 1.0)
_PLACEMENT = (900.0, 1.0)
# Among other robots the legs walk, and the body goes where it is shoved. These are the variances that this adds.
_CROWD_MM = const(500)
_CROWD_MS = const(1500)  # for which a robot that was seen so near is taken to stay there
_SHOVED_POSITION_PER_SECOND = 110.0**2
_SHOVED_HEADING_PER_SECOND = 0.25**2
_SHOVED_HEADING_PER_RADIAN = 0.45**2


class PlpdlLocator(Module):
    reads = ("body", "percepts", "motion_state", "collision")
    optional_reads = ("game",)
    writes = ("location",)
    period_ms = 16
    priority = 3
    budget_us = 1600
    belief_class: "type[Plpdl | mcl.Mcl]" = Plpdl

    body: Body
    percepts: Percepts
    motion_state: MotionState
    collision: Collision
    game: Game
    location: Location

    def __init__(self, resources: Resources) -> None:
        super().__init__(resources)
        self._landmarks: Landmarks = resources.share(
            "landmarks", lambda: Landmarks(resources.field, resources.settings["team"])
        )
        self.belief = self.belief_class(self._landmarks.terrain)

    def start(self) -> None:
        self.belief.reset()
        self._upset: tuple[float, float] | None = None  # since the last update
        self._placements = self.game.placements
        self._frame_number = self.percepts.frame_number
        self._updated_ms = self._crowded_ms = NEVER
        self._runs: dict[tuple[str, str], int] = {}  # in how many frames in a row each landmark has been

    def stop(self) -> None:
        self.location.confidence = 0.0

    def update(self) -> "Iterator[None] | None":
        percepts, game = self.percepts, self.game
        if game.side is not None and game.side != self._landmarks.team:
            self._landmarks.play_as(game.side)
            self.start()
            self._lose(_PLACEMENT)
        elif game.placements != self._placements:
            self._placements = game.placements
            self._lose(_PLACEMENT)
        if self.motion_state.is_fallen:
            # Rolling over moves and turns the robot unseen, and nothing seen from the floor can be placed.
            self._lose(_FALL)
            return None
        if percepts.frame_number != self._frame_number:
            self._frame_number = percepts.frame_number
            for obstacle in percepts.obstacles:
                if obstacle.team and obstacle.sighting is not None and obstacle.sighting.distance < _CROWD_MM:
                    self._crowded_ms = percepts.time_ms
            # Frames in a row repeat each other's errors, so most of them add little but cost.
            waited = percepts.time_ms - self._updated_ms
            is_news = bool(percepts.beacons or percepts.goals or self._runs) and self._is_news(percepts)
            if is_news or waited >= (_REPEAT_MS if self._runs else _BLIND_UPDATE_MS):
                return self._locate(self._landmarks.identify(percepts))
        elif self.body.time_ms - max(percepts.time_ms, self._updated_ms) >= 2 * _BLIND_UPDATE_MS:
            # The camera has stopped; confidence must still fall as the robot walks on.
            return self._locate(Evidence(self.motion_state.odometry(), self.body.time_ms))
        return None

    def _is_news(self, percepts: Percepts) -> bool:
        """A new landmark is hurried in on its second frame; hurrying the first would favour the false ones.

        A robot that is unsure also takes the third, since only a repeated sighting can move it elsewhere.
        """
        before, runs = self._runs, {}
        for beacon in percepts.beacons:
            name = beacon.top, beacon.bottom
            runs[name] = before.get(name, 0) + 1
        for goal in percepts.goals:
            for post in goal.posts:
                name = goal.color, post.side
                runs[name] = before.get(name, 0) + 1
        self._runs = runs
        return 2 in runs.values() or (self.location.wants_landmarks and 3 in runs.values())

    def _lose(self, deviations: tuple[float, float]) -> None:
        self._upset = max(deviations, self._upset or deviations)
        self.location.confidence, self.location.wants_landmarks = 0.0, True

    def _shoving(self, evidence: Evidence) -> tuple[float, float] | None:
        is_crowded = evidence.time_ms - self._crowded_ms < _CROWD_MS and self.body.still_ms < _CROWD_MS
        if not is_crowded and not self.collision.is_colliding:
            return None
        seconds = max(0, min(evidence.time_ms - self._updated_ms, 1000)) / 1000
        turned = abs(wrap(evidence.odometry.heading - self.location.odometry.heading))
        heading = _SHOVED_HEADING_PER_SECOND * seconds + _SHOVED_HEADING_PER_RADIAN * turned
        return sqrt(_SHOVED_POSITION_PER_SECOND * seconds), sqrt(heading)

    def _locate(self, evidence: Evidence) -> "Iterator[None]":
        evidence.upset, self._upset = self._upset or self._shoving(evidence), None
        self._updated_ms = evidence.time_ms
        yield
        yield from self.belief.update(evidence)
        location = self.location
        location.pose = self.belief.pose()
        location.odometry = evidence.odometry
        location.time_ms = evidence.time_ms
        location.evidence = evidence
        location.confidence = self.belief.confidence()
        threshold = _CONTENT_ABOVE_CONFIDENCE if location.wants_landmarks else _LOOK_BELOW_CONFIDENCE
        location.wants_landmarks = location.confidence < threshold
        location.useful_landmark = None
        if location.wants_landmarks and location.confidence > _LOST_BELOW_CONFIDENCE:
            yield
            location.useful_landmark = self._most_useful_beacon()

    def _most_useful_beacon(self) -> "Place | None":
        """Of those that the head can turn to, the one that would shrink the belief most."""
        joint, pose = self.belief.joint(), self.location.pose
        best, most = None, 0.0
        for place in self._landmarks.beacons.values():
            ahead, aside = pose.to_inner(*place)
            if ahead > -0.03 * abs(aside) and (worth := joint.worth_of_seeing(*place)) > most:
                best, most = place, worth
        return best


class MclLocator(PlpdlLocator):
    belief_class = mcl.Mcl

    @staticmethod
    def unavailable() -> str | None:
        return None if mcl.IS_AVAILABLE else "it needs ulab, or numpy; in the simulator, use --runtime cpython"
