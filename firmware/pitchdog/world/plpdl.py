"""Piecewise-linear probability localization: one density each for x, y and heading.

Movement convolves the densities, a sighting multiplies them, and resetting mixes in a triangulated pose.

A range and bearing ties the three variables together, so three densities alone would count each look at the same
landmark as news about all of them. Three correlations are therefore kept beside the densities. With those, the
strongest modes form a joint Gaussian, through which a sighting splits into a likelihood for each variable.
"""

from math import pi, sqrt

from pitchdog.core.geometry import Pose, wrap
from pitchdog.core.native import TYPE_CHECKING
from pitchdog.core.percepts import Sighting
from pitchdog.world.density import Density
from pitchdog.world.gaussian import PoseGaussian, odometry_variances
from pitchdog.world.triangulation import SightingMemory

if TYPE_CHECKING:
    from collections.abc import Iterator

    Place = tuple[float, float]

_GATE = 16.0  # squared standard deviations beyond which a sighting contradicts the belief
_FALSE_SIGHTING_FLOOR = 0.002
_RESET_SHARE = 0.6
_RESET_DOUBT = 0.45
_MEMORY_MS = 5000
# Variance that comes with time alone, for each second: the robot is pushed, and errors of sight persist.
_IDLE_POSITION_VARIANCE = 15.0**2
_IDLE_HEADING_VARIANCE = 0.025**2
# Beyond these deviations a mode is too wide to linearise about.
_LOST_POSITION = 800.0
_LOST_HEADING = 0.7


class Plpdl:
    def __init__(self, x_bounds: tuple[float, float], y_bounds: tuple[float, float]) -> None:
        self.densities = [Density(*x_bounds), Density(*y_bounds), Density(-pi, pi, circular=True)]
        self.reset()

    def reset(self) -> None:
        for density in self.densities:
            density.make_uniform()
        self._correlations = [0.0, 0.0, 0.0]
        # Variance from movement that is not yet in the densities. A convolution much narrower than the spacing
        # of the points would be lost in pruning, so it is saved up.
        self._pending = [0.0, 0.0, 0.0]
        self._memory = SightingMemory(_MEMORY_MS)
        self._odometry: Pose | None = None
        self._time_ms = 0
        self._doubt = 0.0  # the share of recent sightings that contradicted the belief

    def disturb(self, position: float, heading: float) -> None:
        """The robot has been moved unseen, by about these standard deviations."""
        for axis, deviation in enumerate((position, position, heading)):
            self._pending[axis] += deviation * deviation
        self._correlations = [0.0, 0.0, 0.0]
        self._memory = SightingMemory(_MEMORY_MS)

    def pose(self) -> Pose:
        x, y, heading = self.densities
        return Pose(max(x.low, min(x.high, x.mean)), max(y.low, min(y.high, y.mean)), heading.mean)

    def confidence(self) -> float:
        """0..1; about one half when the position is known to 250 mm, or the heading to 15 degrees."""
        xx, yy, hh = self._variances()
        share = min([density.share for density in self.densities])
        return share * (1 - self._doubt) / (1 + (xx + yy) / 250**2 + hh / 0.26**2)

    def update(self, odometry: Pose, time_ms: int, sightings: "list[tuple[Place, Sighting]]") -> "Iterator[None]":
        """Moves on to the moment of these sightings and takes them in. A sighting names its landmark's place."""
        self._move(odometry, time_ms)
        for axis, density in enumerate(self.densities):
            if self._pending[axis] > 0.3 * density.deviation**2:
                yield
                density.convolve(sqrt(self._pending[axis]))
                self._pending[axis] = 0.0
        if not sightings:
            return
        for place, sighting in sightings:
            self._memory.remember(place, sighting, odometry, time_ms)
        xx, yy, hh = self._variances()
        is_lost = max(xx, yy) > _LOST_POSITION**2 or hh > _LOST_HEADING**2
        if not is_lost:
            yield from self._track(sightings)
        if is_lost or self._doubt > _RESET_DOUBT:
            yield
            yield from self._memory.triangulate(odometry, time_ms)
            if self._memory.fix is not None:
                yield from self._reset_to(self._memory.fix)

    def _variances(self) -> list[float]:
        return [density.deviation**2 + self._pending[axis] for axis, density in enumerate(self.densities)]

    def _joint(self) -> PoseGaussian:
        return PoseGaussian([density.mean for density in self.densities], self._variances(), self._correlations)

    def _move(self, odometry: Pose, time_ms: int) -> None:
        if self._odometry is not None:
            step, seconds = self._odometry.step_to(odometry), max(time_ms - self._time_ms, 0) / 1000
            position, heading = odometry_variances(step)
            joint = self._joint()
            joint.move(step, position + _IDLE_POSITION_VARIANCE * seconds, heading + _IDLE_HEADING_VARIANCE * seconds)
            means, variances = joint.means(), joint.variances()
            for axis, density in enumerate(self.densities):
                density.shift(means[axis] - density.mean)
                self._pending[axis] = max(variances[axis] - density.deviation**2, 0.0)
            self._correlations = joint.correlations()
        self._odometry, self._time_ms = odometry, time_ms

    def _track(self, sightings: "list[tuple[Place, Sighting]]") -> "Iterator[None]":
        joint = self._joint()
        for place, sighting in sightings:
            yield
            contradicts = joint.observe(place[0], place[1], sighting, _GATE) >= _GATE
            self._doubt += 0.2 * (contradicts - self._doubt)
        self._correlations = joint.correlations()
        means, variances = joint.means(), joint.variances()
        for axis, density in enumerate(self.densities):
            yield
            self._pending[axis] = _multiply_in(density, self._pending[axis], means[axis], variances[axis])

    def _reset_to(self, fix: PoseGaussian) -> "Iterator[None]":
        means, variances = fix.means(), fix.variances()
        means[2] = wrap(means[2])
        for axis, density in enumerate(self.densities):
            deviation = sqrt(variances[axis])
            if not density.circular and not density.low - 2 * deviation < means[axis] < density.high + 2 * deviation:
                return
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
    if gain < 0.01 or abs(move) > gain * (density.high - density.low) / 4:
        # A likelihood this flat, or centred this far away, is a slope across the mode, and only moves it.
        density.shift(move)
    else:
        centre, spread = density.mean + move / gain, variance / gain
        # The density lacks the pending noise, so it sees a wider likelihood; the noise takes the rest of the move.
        density.multiply(centre, sqrt(spread + pending), _FALSE_SIGHTING_FLOOR)
        density.shift(move * pending / prior)
    return max(variance - density.deviation**2, 0.0)
