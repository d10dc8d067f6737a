"""Works out which corner or line of the field was seen, given a pose that is already roughly right."""

from math import cos, sin, sqrt

from pitchdog.core.native import TYPE_CHECKING
from pitchdog.core.percepts import Sighting
from pitchdog.world.gaussian import PoseGaussian

if TYPE_CHECKING:
    from pitchdog.world.evidence import FieldLine, Place

_GATE = 3.0  # standard deviations
_MOST_SKEW = 0.3  # the sine of the angle between a line as seen and as it lies
_VAGUEST_HEADING = 0.45**2  # with more variance, a line may be taken for one at right angles to it
_OVERHANG_MM = 250.0


def match_corner(pose: PoseGaussian, places: "list[Place]", sighting: Sighting) -> "Place | None":
    """The one place that the corner can be; None if none fits, or several do."""
    x = pose.x + sighting.distance * cos(pose.heading + sighting.bearing)
    y = pose.y + sighting.distance * sin(pose.heading + sighting.bearing)
    reach = _GATE * sqrt(max(pose.xx, pose.yy) + pose.hh * sighting.distance**2 + sighting.distance_error**2)
    fitting = [place for place in places if abs(place[0] - x) < reach and abs(place[1] - y) < reach]
    return fitting[0] if len(fitting) == 1 else None


def match_line(pose: PoseGaussian, lines: "list[FieldLine]", near: Sighting, far: Sighting) -> "FieldLine | None":
    """Likewise, for the line through two points."""
    if pose.hh > _VAGUEST_HEADING:
        return None
    angle = pose.heading + near.bearing
    point = pose.x + near.distance * cos(angle), pose.y + near.distance * sin(angle)
    angle = pose.heading + far.bearing
    run_x = abs(pose.x + far.distance * cos(angle) - point[0])
    run_y = abs(pose.y + far.distance * sin(angle) - point[1])
    if min(run_x, run_y) > _MOST_SKEW * max(run_x, run_y):
        return None
    axis = 0 if run_x < run_y else 1
    reach = _GATE * sqrt((pose.yy if axis else pose.xx) + pose.hh * near.distance**2 + near.distance_error**2)
    across, along = point[axis], point[1 - axis]
    fitting = [
        line
        for line in lines
        if line[0] == axis and abs(line[1] - across) < reach and line[2] - _OVERHANG_MM < along < line[3] + _OVERHANG_MM
    ]
    return fitting[0] if len(fitting) == 1 else None
