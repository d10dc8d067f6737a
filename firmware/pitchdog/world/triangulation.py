"""Finds a pose from remembered sightings alone."""

from math import atan2, cos, sin, sqrt

from pitchdog.core.geometry import Pose, length
from pitchdog.core.native import TYPE_CHECKING
from pitchdog.core.percepts import Sighting
from pitchdog.world.evidence import Terrain
from pitchdog.world.gaussian import PoseGaussian

if TYPE_CHECKING:
    from collections.abc import Generator

    from pitchdog.world.evidence import Place

_VAGUE = [1500.0**2, 1500.0**2, 0.7**2]
_WORST_SURPRISE = 9.0


def triangulate(
    seen: "list[tuple[Place, Sighting, Pose]]", odometry: Pose, terrain: Terrain
) -> "Generator[None, None, PoseGaussian | None]":
    """Each sighting comes with the odometry of its moment. Returns the pose now, or None if they contradict it."""
    yield
    sightings = [(place, _carried(sighting, odometry.step_to(then), terrain)) for place, sighting, then in seen]
    yield
    means = _align(sightings)
    # The second round starts from the first's result, where the linearisation is better.
    for _ in range(2):
        yield
        fix = PoseGaussian(means, _VAGUE, [0.0, 0.0, 0.0])
        surprises = [fix.observe(place[0], place[1], sighting, 1e9) for place, sighting in sightings]
        means = fix.means()
    return fix if max(surprises) < _WORST_SURPRISE and terrain.contains(fix.x, fix.y) else None


def _carried(sighting: Sighting, then: Pose, terrain: Terrain) -> Sighting:
    """How a landmark that was seen from the pose `then` should look from here."""
    x, y = then.to_outer(sighting.distance * cos(sighting.bearing), sighting.distance * sin(sighting.bearing))
    distance = max(length(x, y), 10.0)
    position_variance, heading_variance = terrain.variances(then, 0)
    # From another place, an error of range shows partly as one of bearing.
    parallax = sighting.distance_error * length(then.x, then.y) / (distance * max(distance, sighting.distance))
    return Sighting(
        distance,
        atan2(y, x),
        sqrt(sighting.distance_error**2 + position_variance),
        sqrt(sighting.bearing_error**2 + heading_variance + position_variance / distance**2 + parallax**2),
    )


def _align(sightings: "list[tuple[Place, Sighting]]") -> list[float]:
    """The pose that best lays the seen points on the landmarks."""
    rows = [
        (1 / seen.distance_error, x, y, seen.distance * cos(seen.bearing), seen.distance * sin(seen.bearing))
        for (x, y), seen in sightings
    ]
    total = sum([row[0] for row in rows])
    field_x, field_y, seen_x, seen_y = [sum([row[0] * row[column] for row in rows]) / total for column in range(1, 5)]
    along = across = 0.0
    for weight, x, y, ahead, aside in rows:
        along += weight * ((ahead - seen_x) * (x - field_x) + (aside - seen_y) * (y - field_y))
        across += weight * ((ahead - seen_x) * (y - field_y) - (aside - seen_y) * (x - field_x))
    heading = atan2(across, along)
    x, y = Pose(0, 0, heading).to_outer(seen_x, seen_y)
    return [field_x - x, field_y - y, heading]
