"""The joint normal distribution of x, y and heading near one mode, with which sightings are linearised."""

from math import atan2, cos, sin, sqrt

from pitchdog.core.geometry import Pose, wrap
from pitchdog.core.percepts import Sighting


class PoseGaussian:
    def __init__(self, means: list[float], variances: list[float], correlations: list[float]) -> None:
        """The correlations are of x with y, x with heading, and y with heading."""
        self.x, self.y, self.heading = means
        self.xx, self.yy, self.hh = variances
        self.xy = correlations[0] * sqrt(self.xx * self.yy)
        self.xh = correlations[1] * sqrt(self.xx * self.hh)
        self.yh = correlations[2] * sqrt(self.yy * self.hh)

    def means(self) -> list[float]:
        return [self.x, self.y, self.heading]

    def variances(self) -> list[float]:
        return [self.xx, self.yy, self.hh]

    def correlations(self) -> list[float]:
        """Held a little short of 1, which keeps the covariance positive when the variances are changed apart."""
        return [
            0.995 * self.xy / sqrt(self.xx * self.yy),
            0.995 * self.xh / sqrt(self.xx * self.hh),
            0.995 * self.yh / sqrt(self.yy * self.hh),
        ]

    def sharpness(self) -> float:
        """0..1; about one half when the position is known to 250 mm, or the heading to 15 degrees."""
        return 1 / (1 + (self.xx + self.yy) / 250**2 + self.hh / 0.26**2)

    def move(self, step: Pose, position_variance: float, heading_variance: float) -> None:
        x, y = Pose(0, 0, self.heading).to_outer(step.x, step.y)
        self.x += x
        self.y += y
        self.heading += step.heading
        # An error of heading swings the step sideways.
        self.xx += position_variance - 2 * y * self.xh + y * y * self.hh
        self.yy += position_variance + 2 * x * self.yh + x * x * self.hh
        self.xy += x * self.xh - y * self.yh - x * y * self.hh
        self.xh -= y * self.hh
        self.yh += x * self.hh
        self.hh += heading_variance

    def observe(self, landmark_x: float, landmark_y: float, sighting: Sighting, gate: float) -> float:
        """Takes in a sighting unless its surprise, in squared standard deviations, passes the gate. Returns that."""
        x, y = landmark_x - self.x, landmark_y - self.y
        square = max(x * x + y * y, 100.0)
        distance = sqrt(square)
        bearing_miss = wrap(sighting.bearing - atan2(y, x) + self.heading)
        distance_miss = sighting.distance - distance
        bearing = self._gain(y / square, -x / square, -1.0, sighting.bearing_error)
        ranging = self._gain(-x / distance, -y / distance, 0.0, sighting.distance_error)
        surprise = bearing_miss * bearing_miss / bearing[3] + distance_miss * distance_miss / ranging[3]
        if surprise < gate:
            self._correct(bearing, bearing_miss)
            distance_miss += (x * bearing[0] + y * bearing[1]) * bearing_miss / (bearing[3] * distance)
            self._correct(self._gain(-x / distance, -y / distance, 0.0, sighting.distance_error), distance_miss)
        return surprise

    def fits_range(self, landmark_x: float, landmark_y: float, sighting: Sighting) -> bool:
        """Whether a turn alone could explain the sighting."""
        x, y = landmark_x - self.x, landmark_y - self.y
        return (sqrt(x * x + y * y) - sighting.distance) ** 2 < 4 * (sighting.distance_error**2 + self.xx + self.yy)

    def observe_line(self, axis: int, coordinate: float, point: Sighting) -> None:
        """Takes in that a point lies on the line where x (axis 0) or y (axis 1) has this value."""
        x, y = cos(self.heading + point.bearing), sin(self.heading + point.bearing)
        error = sqrt(((y if axis else x) * point.distance_error) ** 2 + (point.distance * point.bearing_error) ** 2)
        if axis:
            self._correct(self._gain(0.0, 1.0, point.distance * x, error), coordinate - self.y - point.distance * y)
        else:
            self._correct(self._gain(1.0, 0.0, -point.distance * y, error), coordinate - self.x - point.distance * x)

    def worth_of_seeing(self, landmark_x: float, landmark_y: float) -> float:
        """By how much a typical sighting would lower the variance, counting a radian as a metre."""
        x, y = landmark_x - self.x, landmark_y - self.y
        square = max(x * x + y * y, 100.0)
        distance = sqrt(square)
        gains = (
            self._gain(y / square, -x / square, -1.0, 0.03),
            self._gain(-x / distance, -y / distance, 0.0, square / 4e4),
        )
        return sum([(gain[0] ** 2 + gain[1] ** 2 + 1e6 * gain[2] ** 2) / gain[3] for gain in gains])

    def _gain(self, by_x: float, by_y: float, by_heading: float, error: float) -> tuple[float, float, float, float]:
        """For a measurement with these derivatives: its covariance with each variable, and its variance."""
        x = self.xx * by_x + self.xy * by_y + self.xh * by_heading
        y = self.xy * by_x + self.yy * by_y + self.yh * by_heading
        heading = self.xh * by_x + self.yh * by_y + self.hh * by_heading
        return x, y, heading, max(x * by_x + y * by_y + heading * by_heading, 0.0) + error * error

    def _correct(self, gain: tuple[float, float, float, float], miss: float) -> None:
        x, y, heading, variance = gain
        miss /= variance
        self.x += x * miss
        self.y += y * miss
        self.heading += heading * miss
        # The floors keep rounding in 32 bits from making a variance negative.
        self.xx = max(self.xx - x * x / variance, 1.0)
        self.yy = max(self.yy - y * y / variance, 1.0)
        self.hh = max(self.hh - heading * heading / variance, 1e-6)
        self.xy -= x * y / variance
        self.xh -= x * heading / variance
        self.yh -= y * heading / variance
