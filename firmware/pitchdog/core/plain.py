"""Percepts as plain data, for telemetry and `pitchdog see`."""

from pitchdog.core.native import TYPE_CHECKING
from pitchdog.core.percepts import Findings, GoalPercept, LinePercept, Percept, Sighting

if TYPE_CHECKING:
    from typing import Any

    from pitchdog.world.evidence import Evidence


class Describer:
    """Gives image coordinates multiplied by `scale`, after taking off the corner (`left`, `top`)."""

    def __init__(self, scale_x: float = 1.0, scale_y: float = 1.0, left: float = 0.0, top: float = 0.0) -> None:
        self._scale_x = scale_x
        self._scale_y = scale_y
        self._left = left
        self._top = top

    def findings(self, found: Findings) -> "dict[str, Any]":
        ball, size = found.ball, (self._scale_x * self._scale_y) ** 0.5
        obstacles = [self._point(one, width=round(one.width * size, 1), team=one.team) for one in found.obstacles]
        return {
            "ball": ball and self._point(ball, r=round(ball.radius * size, 2)),
            "goals": [self._goal(goal) for goal in found.goals],
            "beacons": [self._point(beacon, top=beacon.top, bottom=beacon.bottom) for beacon in found.beacons],
            "lines": [self._line(line) for line in found.lines],
            "corners": [
                self._point(corner, kind=corner.kind, candidates=corner.candidates) for corner in found.corners
            ],
            "robots": [obstacle for obstacle in obstacles if obstacle["team"]],
            "obstacles": [obstacle for obstacle in obstacles if not obstacle["team"]],
        }

    def pixel(self, x: float, y: float) -> list[float]:
        return [round((x - self._left) * self._scale_x, 1), round((y - self._top) * self._scale_y, 1)]

    def _point(self, percept: Percept, **details: "Any") -> "dict[str, Any]":
        details["x"], details["y"] = self.pixel(percept.x, percept.y)
        details["confidence"] = round(percept.confidence, 2)
        if percept.sighting is not None:
            details["distance_mm"] = round(percept.sighting.distance)
            details["bearing_rad"] = round(percept.sighting.bearing, 3)
        return details

    def _goal(self, goal: GoalPercept) -> "dict[str, Any]":
        left, top, right, bottom = goal.box
        return self._point(
            Percept((left + right) / 2, (top + bottom) / 2, goal.confidence),
            color=goal.color,
            box=self.pixel(left, top) + self.pixel(right, bottom),
            posts=[self._point(post, side=post.side) for post in goal.posts],
            opening=goal.opening and [self.pixel(x, 0)[0] for x in goal.opening],
        )

    def _line(self, line: LinePercept) -> "dict[str, Any]":
        (x1, y1), (x2, y2) = self.pixel(*line.start), self.pixel(*line.end)
        details: dict[str, Any] = {"x1": x1, "y1": y1, "x2": x2, "y2": y2}
        details.update({"curved": line.is_curved, "confidence": round(line.confidence, 2)})
        if line.ground is not None:
            details["ground_mm"] = [[round(x), round(y)] for x, y in line.ground]
        return details


def describe_evidence(evidence: "Evidence | None") -> "dict[str, Any] | None":
    """As a row of a recording."""

    def plain(seen: Sighting) -> list[float]:
        return [seen.distance, seen.bearing, seen.distance_error, seen.bearing_error]

    if evidence is None:
        return None
    return {
        "time_ms": evidence.time_ms,
        "odometry": [evidence.odometry.x, evidence.odometry.y, evidence.odometry.heading],
        "landmarks": [[place, plain(seen)] for place, seen in evidence.landmarks],
        "corners": [[places, plain(seen)] for places, seen in evidence.corners],
        "lines": [[plain(near), plain(far)] for near, far in evidence.lines],
        "upset": evidence.upset,
    }
