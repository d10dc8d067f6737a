"""Piecewise-linear probability localization: one density each for x, y and heading.

Movement convolves the densities, a sighting multiplies them, and resetting mixes in a triangulated pose.

A range and bearing ties the three variables together, so three densities alone would count each look at the same
landmark as news about all of them. Three correlations are therefore kept beside the densities. With those, the
strongest modes form a joint Gaussian, through which a sighting splits into a likelihood for each variable.
"""

from math import pi, sqrt

from pitchdog.core.geometry import Pose, limit
from pitchdog.core.native import TYPE_CHECKING
from pitchdog.world.density import Density
from pitchdog.world.evidence import Evidence, Terrain
from pitchdog.world.gaussian import PoseGaussian
from pitchdog.world.matching import match_corner, match_line
from pitchdog.world.memory import BUMP, SightingMemory

if TYPE_CHECKING:
    from collections.abc import Iterator

_GATE = 16.0  # squared standard deviations beyond which a sighting is left out
_FALSE_SIGHTING_FLOOR = 0.002
# A reset leaves little of the old belief: a sighting's likelihood is made for the strongest mode, and could favour it.
_RESET_SHARE = 0.9
_RESET_FLOOR = 0.01
# Beyond this variance a mode is too wide to linearise about. A bearing is linear in the heading, so that may be any.
_LOST_POSITION = 800.0**2
# A convolution much narrower than the spacing of the points would be lost in pruning. So the noise of movement is
# saved up in the joint Gaussian, until that has this many times a density's variance.
_WORTH_CONVOLVING = 1.5


class Plpdl:
    def __init__(self, terrain: Terrain) -> None:
        self._terrain = terrain
        self.densities = [Density(*terrain.x_bounds), Density(*terrain.y_bounds), Density(-pi, pi, circular=True)]
        self._memory = SightingMemory(terrain)
        self.reset()

    def reset(self) -> None:
        for density in self.densities:
            density.make_uniform()
        self._adopt_modes([0.0, 0.0, 0.0], [0.0, 0.0, 0.0])
        self._memory.forget()
        self._last: Evidence | None = None

    def pose(self) -> Pose:
        x, y, heading = self.densities
        return Pose(x.mean, y.mean, heading.mean)

    def confidence(self) -> float:
        x, y, heading = self.densities
        trust = 0.0 if self._last is None else self._memory.trust(self._last.time_ms)
        return min(x.share, y.share, heading.share) * trust * self._joint.sharpness()

    def joint(self) -> PoseGaussian:
        return self._joint

    def update(self, evidence: Evidence) -> "Iterator[None]":
        """Moves on to the moment of the evidence, and takes it in."""
        if evidence.upset is not None:
            self._disturb(*evidence.upset)
            self._memory.upset(evidence.upset[1])
        yield from self._move(evidence)
        joint, memory = self._joint, self._memory
        is_lost = joint.xx > _LOST_POSITION or joint.yy > _LOST_POSITION
        if is_lost:
            for place, sighting in evidence.landmarks:
                memory.remember(place, sighting, evidence, 0.0)
        elif not evidence.is_empty():
            yield from self._track(evidence)
        if evidence.landmarks and (is_lost or memory.against):
            fix = yield from memory.find_pose(evidence, is_lost)
            if fix is not None:
                yield from self._reset_to(fix)

    def _disturb(self, position: float, heading: float) -> None:
        self._joint.move(Pose(), position * position, heading * heading)

    def _adopt_modes(self, variances: list[float], correlations: list[float]) -> None:
        """Makes the joint Gaussian that of the strongest modes, but no narrower than these variances."""
        x, y, heading = self.densities
        widths = [
            max(variances[0], x.deviation * x.deviation),
            max(variances[1], y.deviation * y.deviation),
            max(variances[2], heading.deviation * heading.deviation),
        ]
        self._joint = PoseGaussian([x.mean, y.mean, heading.mean], widths, correlations)

    def _move(self, evidence: Evidence) -> "Iterator[None]":
        last, self._last = self._last, evidence
        if last is None:
            return
        joint, step = self._joint, last.odometry.step_to(evidence.odometry)
        position, heading = self._terrain.variances(step, max(evidence.time_ms - last.time_ms, 0) / 1000)
        joint.move(step, position, heading)
        has_spread = False
        for density, mean, variance in zip(self.densities, joint.means(), joint.variances()):
            density.shift(mean - density.mean)
            own = density.deviation * density.deviation
            if variance > _WORTH_CONVOLVING * own:
                yield
                density.convolve(sqrt(variance - own))
                has_spread = True
        if has_spread:
            self._adopt_modes([0.0, 0.0, 0.0], joint.correlations())
        else:
            joint.heading = self.densities[2].mean

    def _track(self, evidence: Evidence) -> "Iterator[None]":
        joint, memory = self._joint, self._memory
        priors, is_doubtful, is_bumped = joint.variances(), False, False
        for place, sighting in evidence.landmarks:
            yield
            surprise = joint.observe(place[0], place[1], sighting, _GATE)
            if memory.remember(place, sighting, evidence, surprise) and joint.fits_range(place[0], place[1], sighting):
                is_bumped = True
            is_doubtful = is_doubtful or surprise >= _GATE
        # Corners and lines look alike, so they would only confirm a belief that the landmarks doubt.
        if (evidence.corners or evidence.lines) and not is_doubtful and not memory.against:
            yield
            for places, sighting in evidence.corners:
                if (corner := match_corner(joint, places, sighting)) is not None:
                    joint.observe(corner[0], corner[1], sighting, _GATE)
            for near, far in evidence.lines:
                if (line := match_line(joint, self._terrain.lines, near, far)) is not None:
                    joint.observe_line(line[0], line[1], near)
                    joint.observe_line(line[0], line[1], far)
        variances = joint.variances()
        if variances != priors:
            for density, prior, mean, variance in zip(self.densities, priors, joint.means(), variances):
                yield
                _multiply_in(density, prior, mean, variance)
            self._adopt_modes(variances, joint.correlations())
        if is_bumped:
            self._disturb(*BUMP)

    def _reset_to(self, fix: PoseGaussian) -> "Iterator[None]":
        for density, mean, variance in zip(self.densities, fix.means(), fix.variances()):
            yield
            density.mix(mean, sqrt(variance), _RESET_SHARE)
            density.multiply(mean, 2 * sqrt(variance), _RESET_FLOOR)
        self._adopt_modes(fix.variances(), fix.correlations())


def _multiply_in(density: Density, prior: float, mean: float, variance: float) -> None:
    """Applies the likelihood that takes the strongest mode from the prior variance to this mean and variance."""
    gain = 1 - variance / prior
    move = mean - density.mean
    # A pruned density has no tails to move into, so a product makes at most the usual move, and a shift the rest.
    near = limit(move, sqrt(prior * max(gain, 0.0)))
    if gain < 0.03 or abs(near) > gain * (density.high - density.low) / 4:
        # A likelihood this flat, or centred this far away, is a slope across the mode, and only moves it.
        density.shift(move)
    else:
        # The density lacks the saved-up noise, so it sees a wider likelihood; the noise takes its share of the move.
        saved = max(prior - density.deviation * density.deviation, 0.0)
        density.multiply(density.mean + near / gain, sqrt(variance / gain + saved), _FALSE_SIGHTING_FLOOR)
        density.shift(move - near + near * saved / prior)
