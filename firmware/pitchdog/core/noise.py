"""Random numbers that are the same on every runtime, and stay within 31 bits."""

from math import cos, log, pi, sqrt


class Noise:
    def __init__(self) -> None:
        self._state = 1

    def uniform(self) -> float:
        """Between 0 and 1, and never either."""
        self._state = self._state * 3331 % 262139
        return self._state / 262139

    def normal(self) -> float:
        return sqrt(-2 * log(self.uniform())) * cos(2 * pi * self.uniform())
