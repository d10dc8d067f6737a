"""Where the landmarks stand, from the side of the team that the robot plays for."""

from pitchdog.core.native import TYPE_CHECKING
from pitchdog.core.percepts import Sighting
from pitchdog.core.records import Percepts

if TYPE_CHECKING:
    from typing import Any

    Place = tuple[float, float]


class Landmarks:
    def __init__(self, field: "dict[str, Any]", team: str) -> None:
        # A description has x towards the blue goal, which the red team attacks.
        side = 1 if team == "red" else -1
        self._beacons = {
            (beacon["top"], beacon["bottom"]): (side * beacon["position_mm"][0], side * beacon["position_mm"][1])
            for beacon in field["beacons"]
        }
        line, post = field["size_mm"][0] / 2, field["goal"]["width_mm"] / 2
        self._posts = {
            (color, hand): (end * line, end * sign * post)
            for color, end in (("blue", side), ("yellow", -side))
            for hand, sign in (("left", 1), ("right", -1))
        }

    def identify(self, percepts: Percepts) -> "list[tuple[Place, Sighting]]":
        seen = [(self._beacons.get((beacon.top, beacon.bottom)), beacon.sighting) for beacon in percepts.beacons]
        for goal in percepts.goals:
            seen += [(self._posts.get((goal.color, post.side)), post.sighting) for post in goal.posts]
        return [(place, sighting) for place, sighting in seen if place is not None and sighting is not None]
