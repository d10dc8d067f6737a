"""A piecewise-linear probability density of one variable, in fixed memory."""

from array import array
from math import pi, sqrt

from pitchdog.core.native import const
from pitchdog.world import knots
from pitchdog.world.knots import MOMENT_SAMPLES, PEAK, PERIOD

POINTS = const(20)  # kept after each operation
_CAPACITY = const(2 * POINTS)


class Density:
    """A density on a circle, or on a line between two bounds.

    Both are stored round a circle, which makes a shift free and exact. A line's circle is twice as long as the
    line, so its ends never meet.

    `mean`, `deviation` and `share` describe the strongest mode: the hill that holds the most probability.
    """

    mean: float
    deviation: float
    share: float

    def __init__(self, low: float, high: float, circular: bool = False) -> None:
        self.low = low
        self.high = high
        self.circular = circular
        self._unit = (high - low) * (1 if circular else 2) / PERIOD
        self._knots = array("H", [0] * (1 + 2 * _CAPACITY))
        self._spare = array("H", self._knots)
        self._values = array("i", [0] * _CAPACITY)
        self.make_uniform()

    def make_uniform(self) -> None:
        self._origin = self.low
        half = PERIOD // 2
        edges = (0, PEAK, half, PEAK) + (() if self.circular else (half + 1, 0, PERIOD - 1, 0))
        self._knots[0] = len(edges) // 2
        self._knots[1 : 1 + len(edges)] = array("H", edges)
        self._summarise()

    def shift(self, distance: float) -> None:
        self._origin += distance
        self.mean += distance
        if not self.low <= self.mean <= self.high:
            self._origin, self.mean = self._nearest(self._origin), self._nearest(self.mean)

    def convolve(self, deviation: float) -> None:
        """Adds noise of this standard deviation, spread evenly between its bounds."""
        half_width = min(round(sqrt(3) * deviation / self._unit), PERIOD // 2)
        if half_width < 1:
            return
        old, new = self._knots, self._spare
        # The result is made of parabolas that meet at the old knots moved either way.
        knots.spread_positions(old, new, half_width)
        knots.sample_areas(old, new, half_width, self._values)
        self._knots, self._spare = new, old
        self._finish()

    def multiply(self, mean: float, deviation: float, floor: float = 0.0) -> None:
        """Bayes' rule, for a Gaussian likelihood of height 1 on a `floor` that stands for false sightings."""
        self._add_bell(mean, deviation, 1)
        knots.multiply_heights(self._knots, self._values, int(min(floor, 1.0) * PEAK))
        self._finish()

    def mix(self, mean: float, deviation: float, share: float) -> None:
        """Moves this share of the probability into a Gaussian, which can then compete with the old belief."""
        own_weight = (1 - share) / self._area
        bell_weight = share / (PEAK * sqrt(2 * pi) * max(deviation / self._unit, 1))
        scale = 32000 / max(own_weight, bell_weight)
        self._add_bell(mean, deviation, 0)
        knots.add_heights(self._knots, self._values, int(own_weight * scale), int(bell_weight * scale))
        self._finish()

    def at(self, value: float) -> float:
        return knots.height_at(self._knots, self._position(value)) / (self._area * self._unit)

    def points(self) -> list[tuple[float, float]]:
        """The knots, as (value, density)."""
        stored, scale = self._knots, 1 / (self._area * self._unit)
        indices = range(1, 2 * stored[0], 2)
        return sorted([(self._value(stored[index]), stored[index + 1] * scale) for index in indices])

    def _nearest(self, value: float) -> float:
        """The same place on the storage circle, closest to the middle of the range."""
        period = self._unit * PERIOD
        return value - period * round((value - (self.low + self.high) / 2) / period)

    def _position(self, value: float) -> int:
        return round((value - self._origin) / self._unit)

    def _value(self, position: float) -> float:
        return self._nearest(self._origin + position * self._unit)

    def _add_bell(self, mean: float, deviation: float, lowest: int) -> None:
        """Adds the knots that a Gaussian needs, and leaves its height at every knot in `_values`."""
        stored = self._knots
        centre = self._position(mean)
        width = int(16 * min(max(deviation / self._unit, 1), 16 * PERIOD))
        knots.add_bell_knots(stored, centre, width, lowest)
        knots.sample_bell(stored, centre, width, self._values)

    def _finish(self) -> None:
        # A product with nothing in common leaves the belief as it was.
        knots.store_heights(self._knots, self._values)
        knots.prune(self._knots, POINTS, self._values)
        self._summarise()

    def _summarise(self) -> None:
        values = self._values
        knots.strongest_mode(self._knots, values)
        start, width, area, total = values[0], values[1], values[2], values[3]
        if area == 0:
            self.make_uniform()
            return
        self._area = total
        self.share = area / total
        knots.moments(self._knots, start, width, values)
        weight, step = max(values[0], 1), width / MOMENT_SAMPLES
        middle = values[1] / weight
        self.mean = self._value(start + (middle + 0.5) * step)
        self.deviation = max(sqrt(max(values[2] / weight - middle * middle, 0)) * step, 0.5) * self._unit
