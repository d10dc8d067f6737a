"""Piecewise-linear probability localization: one density each for x, y and heading.

Movement convolves the densities, a sighting multiplies them, and resetting mixes in a triangulated pose.

A range and bearing ties the three variables together, so three densities alone would count each look at the same
landmark as news about all of them. Three correlations are therefore kept beside the densities. With those, the
strongest modes form a joint Gaussian, through which a sighting splits into a likelihood for each variable.
"""

from math import pi, sqrt

from pitchdog.core.geometry import Pose, wrap
from pitchdog.core.native import TYPE_CHECKING
from pitchdog.world.density import Density
from pitchdog.world.evidence import Evidence, Terrain
from pitchdog.world.gaussian import PoseGaussian
from pitchdog.world.matching import match_corner, match_line
from pitchdog.world.triangulation import SightingMemory

if TYPE_CHECKING:
    from collections.abc import Iterator

_GATE = 16.0  # squared standard deviations beyond which a sighting contradicts the belief
_FALSE_SIGHTING_FLOOR = 0.002
_RESET_SHARE = 0.6
_RESET_DOUBT = 0.45
# Beyond these deviations a mode is too wide to linearise about.
_LOST_POSITION = 800.0
_LOST_HEADING = 0.7


class Plpdl:
    def __init__(self, terrain: Terrain) -> None:
        self._terrain = terrain
        self.densities = [Density(*terrain.x_bounds), Density(*terrain.y_bounds), Density(-pi, pi, circular=True)]
        self.reset()

    def reset(self) -> None:
        for density in self.densities:
            density.make_uniform()
        self._correlations = [0.0, 0.0, 0.0]
        # Variance from movement that is not yet in the densities. A convolution much narrower than the spacing
        # of the points would be lost in pruning, so it is saved up.
        self._pending = [0.0, 0.0, 0.0]
        self._memory = SightingMemory(self._terrain)
        self._last: Evidence | None = None
        self._doubt = 0.0  # the share of recent sightings that contradicted the belief

    def disturb(self, position: float, heading: float) -> None:
        """The robot has been moved unseen, by about these standard deviations."""
        for axis, deviation in enumerate((position, position, heading)):
            self._pending[axis] += deviation * deviation
        self._correlations = [0.0, 0.0, 0.0]
        self._memory = SightingMemory(self._terrain)

    def pose(self) -> Pose:
        x, y, heading = self.densities
        return Pose(max(x.low, min(x.high, x.mean)), max(y.low, min(y.high, y.mean)), heading.mean)

    def confidence(self) -> float:
        share = min([density.share for density in self.densities])
        return share * (1 - self._doubt) * self.joint().sharpness()

    def update(self, evidence: Evidence) -> "Iterator[None]":
        """Moves on to the moment of the evidence, and takes it in."""
        self._move(evidence)
        for axis, density in enumerate(self.densities):
            if self._pending[axis] > 0.3 * density.deviation**2:
                yield
                density.convolve(sqrt(self._pending[axis]))
                self._pending[axis] = 0.0
        if evidence.is_empty():
            return
        for place, sighting in evidence.landmarks:
            self._memory.remember(place, sighting, evidence)
        xx, yy, hh = self._variances()
        is_lost = max(xx, yy) > _LOST_POSITION**2 or hh > _LOST_HEADING**2
        if not is_lost:
            yield from self._track(evidence)
        if evidence.landmarks and (is_lost or self._doubt > _RESET_DOUBT):
            yield
            yield from self._memory.triangulate(evidence)
            if self._memory.fix is not None:
                yield from self._reset_to(self._memory.fix)

    def _variances(self) -> list[float]:
        return [density.deviation**2 + self._pending[axis] for axis, density in enumerate(self.densities)]

    def joint(self) -> PoseGaussian:
        return PoseGaussian([density.mean for density in self.densities], self._variances(), self._correlations)

    def _move(self, evidence: Evidence) -> None:
        last, self._last = self._last, evidence
        if last is not None:
            step = last.odometry.step_to(evidence.odometry)
            position, heading = self._terrain.variances(step, max(evidence.time_ms - last.time_ms, 0) / 1000)
            joint = self.joint()
            joint.move(step, position, heading)
            means, variances = joint.means(), joint.variances()
            for axis, density in enumerate(self.densities):
                density.shift(means[axis] - density.mean)
                self._pending[axis] = max(variances[axis] - density.deviation**2, 0.0)
            self._correlations = joint.correlations()

    def _track(self, evidence: Evidence) -> "Iterator[None]":
        joint = self.joint()
        before = joint.xx + joint.yy
        for place, sighting in evidence.landmarks:
            yield
            contradicts = joint.observe(place[0], place[1], sighting, _GATE) >= _GATE
            self._doubt += 0.2 * (contradicts - self._doubt)
        # Corners and lines look alike, so they would only confirm a belief that the landmarks doubt.
        if self._doubt < _RESET_DOUBT / 2:
            yield
            for places, sighting in evidence.corners:
                if (corner := match_corner(joint, places, sighting)) is not None:
                    joint.observe(corner[0], corner[1], sighting, _GATE)
            for near, far in evidence.lines:
                if (line := match_line(joint, self._terrain.lines, near, far)) is not None:
                    joint.observe_line(line[0], line[1], near)
                    joint.observe_line(line[0], line[1], far)
        if joint.xx + joint.yy == before:
            return
        self._correlations = joint.correlations()
        means, variances = joint.means(), joint.variances()
        for axis, density in enumerate(self.densities):
            yield
            self._pending[axis] = _multiply_in(density, self._pending[axis], means[axis], variances[axis])

    def _reset_to(self, fix: PoseGaussian) -> "Iterator[None]":
        means, variances = fix.means(), fix.variances()
        means[2] = wrap(means[2])
        for axis, density in enumerate(self.densities):
            yield
            density.mix(means[axis], sqrt(variances[axis]), _RESET_SHARE)
            yield
            density.multiply(means[axis], 2 * sqrt(variances[axis]), 0.1)
            self._pending[axis] = 0.0
        self._correlations = fix.correlations()
        self._doubt = 0.0


def _multiply_in(density: Density, pending: float, mean: float, variance: float) -> float:
    """Applies the likelihood that takes the strongest mode to this posterior. Returns the variance left pending."""
    prior = density.deviation**2 + pending
    gain = 1 - variance / prior
    move = mean - density.mean
    if gain < 0.03 or abs(move) > gain * (density.high - density.low) / 4:
        # A likelihood this flat, or centred this far away, is a slope across the mode, and only moves it.
        density.shift(move)
    else:
        centre, spread = density.mean + move / gain, variance / gain
        # The density lacks the pending noise, so it sees a wider likelihood; the noise takes the rest of the move.
        density.multiply(centre, sqrt(spread + pending), _FALSE_SIGHTING_FLOOR)
        density.shift(move * pending / prior)
    return max(variance - density.deviation**2, 0.0)
