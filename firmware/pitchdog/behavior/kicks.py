"""What each kick does, as measured in physics and stored in its motion file."""

from math import atan2, radians

from pitchdog.core.geometry import limit, wrap
from pitchdog.core.native import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import Any


class Kick:
    def __init__(self, name: str, facts: dict[str, list[float]]) -> None:
        self.name = name
        self.direction = radians(facts["direction_deg"][0])  # from the body's heading
        self.spread = radians(facts.get("spread_deg", [0])[0])  # how far to either side of that it can be aimed
        self.distance = facts["distance_mm"][0]
        self._near, self._far = facts["ball_x_mm"]
        self._right, self._left = facts["ball_y_mm"]
        # Where the ball should lie: mm, robot frame.
        self.spot_x = (self._near + self._far) / 2
        self.spot_y = (self._right + self._left) / 2
        self.spot_bearing = atan2(self.spot_y, self.spot_x)

    def nearest_direction(self, wanted: float) -> float:
        return self.direction + limit(wrap(wanted - self.direction), self.spread)

    def strain(self, ball_x: float, ball_y: float, direction: float) -> float:
        """0 in the middle of its windows, and 1 more for each whose edge is reached. Kicks fail in the corners."""
        x = 2 * (ball_x - self.spot_x) / (self._far - self._near)
        y = 2 * (ball_y - self.spot_y) / (self._left - self._right)
        turn = (direction - self.direction) / self.spread if self.spread else 0.0
        return x * x + y * y + turn * turn

    def reaches(self, ball_x: float, ball_y: float) -> bool:
        return self._near < ball_x < self._far and self._right < ball_y < self._left


def known_kicks(motions: "dict[str, Any]") -> dict[str, Kick]:
    keyframes = motions["keyframes"]
    return {name: Kick(name, motion["facts"]) for name, motion in keyframes.items() if "distance_mm" in motion["facts"]}
