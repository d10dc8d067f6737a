"""What each kick does, as measured in physics and stored in its motion file."""

from math import radians

from pitchdog.core.native import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import Any


class Kick:
    def __init__(self, name: str, facts: dict[str, list[float]]) -> None:
        self.name = name
        self.direction = radians(facts["direction_deg"][0])  # from the body's heading
        self.distance = facts["distance_mm"][0]
        self.rolls = self.direction - radians(facts.get("moves", [0, 0, 0])[2])  # from the heading after the kick
        self._near, self._far = facts["ball_x_mm"]
        self._right, self._left = facts["ball_y_mm"]
        # Where the ball should lie: mm, robot frame.
        self.spot_x = (self._near + self._far) / 2
        self.spot_y = (self._right + self._left) / 2

    def reaches(self, ball_x: float, ball_y: float) -> bool:
        return self._near < ball_x < self._far and self._right < ball_y < self._left


def known_kicks(motions: "dict[str, Any]") -> dict[str, Kick]:
    keyframes = motions["keyframes"]
    return {name: Kick(name, motion["facts"]) for name, motion in keyframes.items() if "distance_mm" in motion["facts"]}
