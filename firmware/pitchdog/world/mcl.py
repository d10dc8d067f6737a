"""Monte Carlo localization, vectorised with ulab, or with numpy on a PC.

It keeps to what the board's ulab has: no cumulative sum, no indexing by integer arrays, and no random generator that
numpy also has. The noise is therefore drawn once, and read from at changing offsets.
"""

from math import atan2, cos, pi, sin, sqrt

from pitchdog.core.geometry import Pose
from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.core.noise import Noise
from pitchdog.core.percepts import Sighting
from pitchdog.world.evidence import Evidence, Terrain
from pitchdog.world.gaussian import PoseGaussian
from pitchdog.world.matching import match_line
from pitchdog.world.memory import BUMP, SightingMemory

if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from pitchdog.world.evidence import Place

try:
    from ulab import numpy as np
except ImportError:
    try:
        import numpy as np
    except ImportError:
        np = None

IS_AVAILABLE = np is not None
PARTICLES = const(250)
_NOISE_VALUES = const(2048)
# Weights adapt slowly: one sighting, which may be false, can take no more than this from a particle's.
_LIKELIHOOD_FLOOR = 0.01
_LOST_SHARPNESS = 0.04
_RESEEDED = const(150)
_CLUSTER_MM = 600.0


class Mcl:
    def __init__(self, terrain: Terrain) -> None:
        self._terrain = terrain
        self._random = Noise()
        noise = [self._random.normal() for _ in range(_NOISE_VALUES // 2)]
        # With each value's negative, the noise has no drift of its own.
        self._noise = np.array([sign * value for value in noise for sign in (1, -1)])
        self._scatter = [np.array([self._random.uniform() for _ in range(PARTICLES)]) for _ in range(3)]
        self._memory = SightingMemory(terrain)
        self.reset()

    def reset(self) -> None:
        (left, right), (bottom, top) = self._terrain.x_bounds, self._terrain.y_bounds
        self.x = self._scatter[0] * (right - left) + left
        self.y = self._scatter[1] * (top - bottom) + bottom
        self.heading = self._scatter[2] * (2 * pi)
        self.weights = np.ones(PARTICLES) / PARTICLES
        self._memory.forget()
        self._last: Evidence | None = None
        self._is_found = False
        self._joint = PoseGaussian([(left + right) / 2, (bottom + top) / 2, 0.0], [4e6, 4e6, 3.0], [0.0, 0.0, 0.0])
        self._share = 0.0

    def joint(self) -> PoseGaussian:
        return self._joint

    def pose(self) -> Pose:
        return Pose(self._joint.x, self._joint.y, self._joint.heading)

    def confidence(self) -> float:
        trust = 0.0 if self._last is None else self._memory.trust(self._last.time_ms)
        return self._share * trust * self._joint.sharpness()

    def update(self, evidence: Evidence) -> "Iterator[None]":
        if evidence.upset is not None:
            self._disturb(*evidence.upset)
            self._memory.upset(evidence.upset[1])
        self._move(evidence)
        memory, is_lost = self._memory, not self._is_found or self._joint.sharpness() < _LOST_SHARPNESS
        for place, sighting in evidence.landmarks:
            yield
            # A gate of nothing only asks how well the sighting fits.
            surprise = 0.0 if is_lost else self._joint.observe(place[0], place[1], sighting, 0.0)
            if memory.remember(place, sighting, evidence, surprise) and self._joint.fits_range(*place, sighting):
                self._disturb(*BUMP)
            if self._is_found:
                self._weigh(self._likelihood(place, sighting))
        if self._is_found and not memory.against:
            yield from self._weigh_markings(evidence)
        if evidence.landmarks and (is_lost or memory.against):
            fix = yield from memory.find_pose(evidence, is_lost)
            if fix is not None:
                yield
                self._reseed(fix, PARTICLES if is_lost else _RESEEDED)
        if self._is_found:
            yield
            self._estimate()
            if np.sum(self.weights * self.weights) > 2 / PARTICLES:
                yield
                self._resample()

    def _normal(self, count: int = PARTICLES) -> "Any":
        start = int(self._random.uniform() * (_NOISE_VALUES - count))
        return self._noise[start : start + count]

    def _shake(self, position: float, heading: float) -> None:
        self.x = self.x + self._normal() * position
        self.y = self.y + self._normal() * position
        self.heading = self.heading + self._normal() * heading

    def _disturb(self, position: float, heading: float) -> None:
        self._shake(position, heading)
        self._joint.move(Pose(), position * position, heading * heading)

    def _move(self, evidence: Evidence) -> None:
        last, self._last = self._last, evidence
        if last is None or not self._is_found:
            return
        step = last.odometry.step_to(evidence.odometry)
        position, heading = self._terrain.variances(step, max(evidence.time_ms - last.time_ms, 0) / 1000)
        keep, turn = np.cos(self.heading), np.sin(self.heading)
        self.x = self.x + keep * step.x - turn * step.y
        self.y = self.y + turn * step.x + keep * step.y
        self.heading = self.heading + step.heading
        self._shake(sqrt(position), sqrt(heading))
        self._joint.move(step, position, heading)

    def _likelihood(self, place: "Place", sighting: Sighting) -> "Any":
        x, y = self.x * -1 + place[0], self.y * -1 + place[1]
        direction = self.heading + sighting.bearing
        keep, turn = np.cos(direction), np.sin(direction)
        bearing = np.arctan2(y * keep - x * turn, x * keep + y * turn) / sighting.bearing_error
        distance = (np.sqrt(x * x + y * y) - sighting.distance) / sighting.distance_error
        return np.exp((bearing * bearing + distance * distance) * -0.5)

    def _weigh(self, likelihood: "Any") -> None:
        mean = float(np.sum(self.weights * likelihood))
        self.weights = self.weights * (likelihood + _LIKELIHOOD_FLOOR) / (mean + _LIKELIHOOD_FLOOR)

    def _weigh_markings(self, evidence: Evidence) -> "Iterator[None]":
        # Each particle takes a corner for whichever one suits it best.
        for places, sighting in evidence.corners:
            best = np.zeros(PARTICLES)
            for place in places:
                yield
                best = np.maximum(best, self._likelihood(place, sighting))
            self._weigh(best)
        for ends in evidence.lines:
            line = match_line(self._joint, self._terrain.lines, *ends)
            if line is None:
                continue
            for sighting in ends:
                yield
                direction = self.heading + sighting.bearing
                reach = np.sin(direction) if line[0] else np.cos(direction)
                miss = (self.y if line[0] else self.x) + reach * sighting.distance - line[1]
                variance = (
                    reach * reach * sighting.distance_error**2 + (sighting.distance * sighting.bearing_error) ** 2
                )
                self._weigh(np.exp(miss * miss / variance * -0.5))

    def _reseed(self, fix: PoseGaussian, count: int) -> None:
        """Replaces some particles by draws from a pose that two or more remembered landmarks give."""
        self._resample()
        # The Cholesky factor of the covariance.
        x_first = sqrt(fix.xx)
        y_first, heading_first = fix.xy / x_first, fix.xh / x_first
        y_second = sqrt(max(fix.yy - y_first * y_first, 1.0))
        heading_second = (fix.yh - y_first * heading_first) / y_second
        heading_third = sqrt(max(fix.hh - heading_first**2 - heading_second**2, 1e-6))
        first, second = self._normal(count), self._normal(count)
        self.x[:count] = first * x_first + fix.x
        self.y[:count] = first * y_first + second * y_second + fix.y
        heading = first * heading_first + second * heading_second + self._normal(count) * heading_third
        self.heading[:count] = heading + fix.heading
        self._is_found = True
        self._joint = fix

    def _resample(self) -> None:
        """Systematic: one random offset, then even steps through the weights."""
        weights = self.weights.tolist()
        step = sum(weights) / PARTICLES
        ahead = weights[0] - step * self._random.uniform()
        chosen, index = [], 0
        for _ in range(PARTICLES):
            while ahead < 0 and index < PARTICLES - 1:
                index += 1
                ahead += weights[index]
            chosen.append(index)
            ahead -= step
        indices = np.array(chosen, dtype=np.uint16)
        self.x, self.y, self.heading = (
            np.take(self.x, indices),
            np.take(self.y, indices),
            np.take(self.heading, indices),
        )
        # Kept within a turn, so that 32 bits go on resolving it.
        self.heading = np.arctan2(np.sin(self.heading), np.cos(self.heading))
        self.weights = np.ones(PARTICLES) / PARTICLES
        # Copies must differ, or a robot that stands still would end with one particle.
        joint = self._joint
        self._shake(0.12 * sqrt(min(joint.xx, joint.yy)), 0.06 * sqrt(joint.hh))

    def _estimate(self) -> None:
        """The mean of the heaviest cluster: that round the last pose, or that round the best particle."""
        keep, turn = np.cos(self.heading), np.sin(self.heading)
        best, joint = int(np.argmax(self.weights)), self._joint
        reach = _CLUSTER_MM**2 + 9 * max(joint.xx, joint.yy)
        self._share = 0.0
        for x, y, heading in ((joint.x, joint.y, joint.heading), (self.x[best], self.y[best], self.heading[best])):
            offset_x, offset_y = self.x - x, self.y - y
            is_near = np.clip((offset_x * offset_x + offset_y * offset_y) * -1 + reach, 0, 1)
            weights = self.weights * is_near * np.clip((keep * cos(heading) + turn * sin(heading)) * 1000, 0, 1)
            share = float(np.sum(weights))
            if share > self._share:
                self._share, members = share, weights / share
        if not self._share:
            return
        x, y = float(np.sum(members * self.x)), float(np.sum(members * self.y))
        along, across = float(np.sum(members * keep)), float(np.sum(members * turn))
        offset_x, offset_y = self.x - x, self.y - y
        variances = [float(np.sum(members * offset * offset)) + 1 for offset in (offset_x, offset_y)]
        variances.append(max(2 * (1 - sqrt(along * along + across * across)), 1e-5))
        self._joint = PoseGaussian([x, y, atan2(across, along)], variances, [0.0, 0.0, 0.0])
