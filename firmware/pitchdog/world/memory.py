"""Remembers recent landmarks, and judges whether it is they or the belief that is wrong.

A sighting counts here only once a second frame has repeated it, which a stray one never does. A landmark that then
does not fit opens a dispute, and trust in the belief falls. It takes two separate objects to end the dispute; a
goal's posts are one. If they give a pose that explains all that was seen, it replaces the belief. If there is no such
pose and they fit the belief, the landmark is set aside as false.
"""

from pitchdog.core.geometry import Pose, length, wrap
from pitchdog.core.models import NEVER
from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.core.percepts import Sighting
from pitchdog.world.evidence import Evidence, Terrain
from pitchdog.world.triangulation import triangulate

if TYPE_CHECKING:
    from collections.abc import Generator

    from pitchdog.world.evidence import Place
    from pitchdog.world.gaussian import PoseGaussian

# The likeliest cause of a dispute is a bump. A belief widened by these deviations can follow one from a lone landmark.
BUMP = (50.0, 0.2)
_MISFIT = 7.0  # squared standard deviations
_GOOD_FIT = 2.5  # a pose far round the circle through two landmarks can fit both nearly as well as that
_MOST_TRIANGULATED = const(4)
_SET_ASIDE_MS = const(10_000)
_DISPUTED_TRUST = 0.34  # low enough to ask for a look round
_TRUST_HALVED_MS = const(700)
_SETTLED_TRUST = 0.2  # at least, once the landmarks against the belief have come to fit it
_FORGETTING_HEADING = 0.7
_PATIENCE_MS = const(1500)  # to wait for a third object, when of two only one is against the belief


class _Landmark:
    def __init__(self) -> None:
        self.last: tuple[Sighting, Pose] | None = None
        self.last_ms = NEVER
        self.has_misfit = False  # the last sighting
        self.objections = 0  # repeated misfits in a row
        self.repeated: tuple[Place, Sighting, Pose] | None = None
        self.repeated_ms = NEVER
        self.set_aside_ms = NEVER


class SightingMemory:
    def __init__(self, terrain: Terrain) -> None:
        self._terrain = terrain
        self._landmarks: dict[Place, _Landmark] = {}
        self.forget()

    def forget(self) -> None:
        """In place: what was made at boot is never freed, and would keep its contents."""
        self._landmarks.clear()
        self.against: list[Place] = []  # the landmarks that dispute the belief
        self._in_favour: list[Place] = []  # those that have fitted since the last of them joined
        self._disputed_ms = self._supported_ms = NEVER

    def trust(self, time_ms: int) -> float:
        """In the belief, 0..1."""
        if not self.against:
            return 1.0
        trust = _DISPUTED_TRUST * _TRUST_HALVED_MS / (_TRUST_HALVED_MS + max(time_ms - self._disputed_ms, 0))
        return trust if any([place not in self._in_favour for place in self.against]) else max(trust, _SETTLED_TRUST)

    def upset(self, heading: float) -> None:
        """Sightings from before a turn with this standard deviation may no longer be carried over."""
        if heading > _FORGETTING_HEADING:
            self._landmarks.clear()
            self.against = []

    def remember(self, place: "Place", sighting: Sighting, evidence: Evidence, surprise: float) -> bool:
        """The surprise is the sighting's, by the belief before it. Returns whether to allow for a `BUMP`."""
        now, odometry, is_misfit = evidence.time_ms, evidence.odometry, surprise > _MISFIT
        landmark = self._landmarks.get(place)
        if landmark is None:
            landmark = self._landmarks[place] = _Landmark()
        last, had_misfit = landmark.last, landmark.has_misfit
        is_recent = 0 < now - landmark.last_ms <= self._terrain.repeat_ms
        landmark.last, landmark.last_ms, landmark.has_misfit = (sighting, odometry), now, is_misfit
        is_repeated = last is not None and is_recent and _repeats(last[0], last[1], sighting, odometry)
        landmark.objections = landmark.objections + 1 if is_repeated and is_misfit and had_misfit else 0
        if not is_repeated:
            return False
        if is_misfit and now - landmark.set_aside_ms < _SET_ASIDE_MS:
            return False
        landmark.repeated, landmark.repeated_ms = (place, sighting, odometry), now
        if landmark.objections:
            if not self.against:
                self._disputed_ms = now
            if place not in self.against:
                self.against.append(place)
                self._in_favour = []
            elif place in self._in_favour:
                self._in_favour.remove(place)
            return True
        if self.against and surprise < _GOOD_FIT and not had_misfit and place not in self._in_favour:
            self._in_favour.append(place)
            if place not in self.against:
                self._supported_ms = now
        return False

    def find_pose(self, evidence: Evidence, is_lost: bool) -> "Generator[None, None, PoseGaussian | None]":
        """A pose to replace the belief, if the landmarks give one and have the weight to."""
        now, against = evidence.time_ms, self.against
        is_supported = not is_lost and self._are_separate(self._in_favour)
        if is_supported and all([place in self._in_favour for place in against]):
            self.against = []
            return None
        # What was seen before the dispute may have been seen from somewhere else.
        since = max(now - self._terrain.memory_ms, NEVER if is_lost else self._disputed_ms)
        recent = [landmark for landmark in self._landmarks.values() if landmark.repeated_ms >= since]
        if not any([landmark.repeated_ms == now for landmark in recent]):
            return None
        recent.sort(key=lambda landmark: (not landmark.has_misfit, -landmark.repeated_ms))
        seen = [landmark.repeated for landmark in recent[:_MOST_TRIANGULATED] if landmark.repeated is not None]
        if is_lost:
            has_weight = len(seen) >= 2
        elif is_supported:
            has_weight = any([self._insists(row[0]) for row in seen])
        else:
            is_patient = now - max(self._disputed_ms, self._supported_ms) < _PATIENCE_MS
            has_weight = self._are_separate([row[0] for row in seen if not is_patient or row[0] in against])
        fix = (yield from triangulate(seen, evidence.odometry, self._terrain)) if has_weight else None
        if fix is not None:
            self.against = []
            for landmark in self._landmarks.values():
                landmark.has_misfit, landmark.set_aside_ms = False, NEVER
        elif is_supported:
            self._uphold(now)
        elif has_weight:
            # Something is false, or from before the robot was carried; the oldest goes first.
            min(recent[: len(seen)], key=lambda landmark: landmark.repeated_ms).repeated_ms = NEVER
        return fix

    def _insists(self, place: "Place") -> bool:
        """Two false sightings can agree by chance, so it takes three to stand against two objects that fit."""
        return place in self.against and self._landmarks[place].objections > 1

    def _uphold(self, time_ms: int) -> None:
        for place in self.against:
            if self._insists(place):
                self._landmarks[place].set_aside_ms, self._landmarks[place].repeated_ms = time_ms, NEVER
        self.against = []

    def _are_separate(self, places: "list[Place]") -> bool:
        widest = self._terrain.widest_object + 1
        return any([length(x - places[0][0], y - places[0][1]) > widest for x, y in places[1:]])


def _repeats(before: Sighting, then: Pose, sighting: Sighting, odometry: Pose) -> bool:
    """Whether two sightings can be of one thing, allowing for the way that the robot has come between them."""
    moved = abs(odometry.x - then.x) + abs(odometry.y - then.y)
    turned = wrap(odometry.heading + sighting.bearing - then.heading - before.bearing)
    return (
        abs(turned) < 4 * sighting.bearing_error + moved / sighting.distance
        and abs(sighting.distance - before.distance) < 2 * (sighting.distance_error + before.distance_error) + moved
    )
