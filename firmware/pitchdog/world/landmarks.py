"""The field as a map, from the side of the team that the robot plays for."""

from math import atan2

from pitchdog.core.geometry import length
from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.core.percepts import LinePercept, Sighting
from pitchdog.core.records import Percepts
from pitchdog.vision.corners import field_corners
from pitchdog.world.evidence import Evidence, Terrain

if TYPE_CHECKING:
    from typing import Any

    from pitchdog.world.evidence import FieldLine, Place

    Named = dict[tuple[str, str], Place]

_FARTHEST_LINE_MM = const(1400)  # beyond this, the body's sway spoils the distance along the ground
_SHORTEST_LINE_MM = const(380)  # longer than any chord of the centre circle
_MOST_LINES = const(2)
# Three times one frame's scatter: a line's range comes from the camera's pitch, whose error lasts for many frames.
_RANGE_ERROR_MM = 75.0
_RANGE_ERROR_PER_SQUARE_MM = 0.00036
_BEARING_ERROR = 0.055


class Landmarks:
    def __init__(self, field: "dict[str, Any]", team: str) -> None:
        half_length, half_width = [size / 2 for size in field["carpet_mm"]]
        self.terrain = Terrain((-half_length, half_length), (-half_width, half_width), _field_lines(field))
        self.terrain.widest_object = field["goal"]["width_mm"]
        # Both are made at boot, since nothing from then is ever freed, and a map made at half time would add to it.
        # A description has x towards the blue goal, which the red team attacks.
        self._maps = {"red": _field_map(field, 1), "blue": _field_map(field, -1)}
        self.play_as(team)

    def play_as(self, team: str) -> None:
        self.team = team
        self.beacons, self.posts, self._corners = self._maps[team]

    def identify(self, percepts: Percepts) -> Evidence:
        evidence = Evidence(percepts.odometry, percepts.time_ms)
        seen = [(self.beacons.get((beacon.top, beacon.bottom)), beacon.sighting) for beacon in percepts.beacons]
        for goal in percepts.goals:
            seen += [(self.posts.get((goal.color, post.side)), post.sighting) for post in goal.posts]
        evidence.landmarks = [
            (place, sighting) for place, sighting in seen if place is not None and sighting is not None
        ]
        for corner in percepts.corners[:1]:
            if corner.sighting is not None and corner.candidates:
                evidence.corners.append(([self._corners[name] for name in corner.candidates], corner.sighting))
        for line in percepts.lines:
            if len(evidence.lines) < _MOST_LINES and (ends := _near_part(line)) is not None:
                evidence.lines.append(ends)
        return evidence


def _field_map(field: "dict[str, Any]", side: int) -> "tuple[Named, Named, dict[str, Place]]":
    """The beacons, posts and corners."""
    beacons = {
        (beacon["top"], beacon["bottom"]): (side * beacon["position_mm"][0], side * beacon["position_mm"][1])
        for beacon in field["beacons"]
    }
    line, post = field["size_mm"][0] / 2, field["goal"]["width_mm"] / 2
    posts = {
        (color, hand): (end * line, end * sign * post)
        for color, end in (("blue", side), ("yellow", -side))
        for hand, sign in (("left", 1), ("right", -1))
    }
    return beacons, posts, {name: (side * x, side * y) for name, (_, x, y) in field_corners(field).items()}


def _field_lines(field: "dict[str, Any]") -> "list[FieldLine]":
    end, side = field["size_mm"][0] / 2, field["size_mm"][1] / 2
    front, half_box = end - field["penalty_box_mm"][0], field["penalty_box_mm"][1] / 2
    lines = [(0, 0.0, -side, side)]
    for sign in (1, -1):
        lines += [(0, sign * end, -side, side), (0, sign * front, -half_box, half_box), (1, sign * side, -end, end)]
        lines += [(1, sign * half_box, front, end), (1, sign * half_box, -end, -front)]
    return lines


def _near_part(line: LinePercept) -> tuple[Sighting, Sighting] | None:
    """Two points on a straight line that are close enough to measure."""
    if line.ground is None or line.is_curved:
        return None
    near, far = line.ground
    near_distance, far_distance = length(*near), length(*far)
    if near_distance > far_distance:
        near, far = far, near
        near_distance, far_distance = far_distance, near_distance
    if near_distance > _FARTHEST_LINE_MM or length(far[0] - near[0], far[1] - near[1]) < _SHORTEST_LINE_MM:
        return None
    if far_distance > 1.3 * _FARTHEST_LINE_MM:
        share = (1.3 * _FARTHEST_LINE_MM - near_distance) / (far_distance - near_distance)
        far = near[0] + share * (far[0] - near[0]), near[1] + share * (far[1] - near[1])
    return _as_sighting(*near), _as_sighting(*far)


def _as_sighting(x: float, y: float) -> Sighting:
    distance = length(x, y)
    return Sighting(distance, atan2(y, x), _RANGE_ERROR_MM + _RANGE_ERROR_PER_SQUARE_MM * distance**2, _BEARING_ERROR)
