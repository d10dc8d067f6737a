"""Finds where two straight lines meet in an L or a T, and which of the field's corners that could be."""

from math import atan2

from pitchdog.core.geometry import length, wrap
from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.core.percepts import CornerPercept, GoalPercept, LinePercept, Sighting
from pitchdog.vision.lines import Segment
from pitchdog.vision.probes import is_inside
from pitchdog.vision.scene import Scene

if TYPE_CHECKING:
    from typing import Any

_REACH_PX = const(16)  # how far short of a corner the last point of a line may fall
_THROUGH_PX = const(12)  # how far a line must go on beyond it to be the bar of a T
_SHORTEST_ARM_PX = const(36)  # without a pose, shorter arms are taken for pieces of the circle
_CLEAR_OF_BORDER_PX = const(40)
_LEAST_SINE = 0.12
_RIGHT_ANGLE_TOLERANCE = 0.45
_FARTHEST_MM = const(2500)
_POINTING_ERROR = 0.025


def field_corners(field: "dict[str, Any]") -> dict[str, tuple[str, float, float]]:
    """Kind and place by name. Left and right are as seen when facing the named goal, or the blue one."""
    line, side = field["size_mm"][0] / 2, field["size_mm"][1] / 2
    depth, half_box = field["penalty_box_mm"][0], field["penalty_box_mm"][1] / 2
    corners = {"halfway_left": ("T", 0.0, side), "halfway_right": ("T", 0.0, -side)}
    for goal, end in (("blue", 1), ("yellow", -1)):
        for hand, sign in (("left", end), ("right", -end)):
            corners[f"{goal}_corner_{hand}"] = ("L", end * line, sign * side)
            corners[f"{goal}_box_{hand}"] = ("L", end * (line - depth), sign * half_box)
            corners[f"{goal}_goal_line_{hand}"] = ("T", end * line, sign * half_box)
    return corners


class CornerFinder:
    def __init__(self, field: "dict[str, Any]") -> None:
        corners = field_corners(field)
        self._names = {kind: sorted([name for name in corners if corners[name][0] == kind]) for kind in "LT"}
        self._box_depth = field["penalty_box_mm"][0]
        # No chord of the centre circle that looks straight is as long as this.
        self._shortest_arm = 1.4 * field["center_circle_radius_mm"]

    def find(
        self, scene: Scene, segments: list[Segment], lines: list[LinePercept], goals: list[GoalPercept]
    ) -> list[CornerPercept]:
        curved = [segment for segment in segments if segment.is_curved]
        straight = [(segment, line) for segment, line in zip(segments, lines) if not segment.is_curved]
        corners = []
        for index, (first, first_line) in enumerate(straight):
            for second, second_line in straight[index + 1 :]:
                meeting = _meeting(first, second)
                if meeting is None or any([_is_near(arc, meeting[1], meeting[2]) for arc in curved]):
                    continue
                kind, across, down, is_first_stem = meeting
                x, y = scene.to_image(across, down)
                if not is_inside(x, y, 6) or scene.below_edge(x, y) < -2:
                    continue
                corner = CornerPercept(
                    kind, x, y, self._names[kind], min(first_line.confidence, second_line.confidence)
                )
                if kind == "L" and not is_inside(x, y, _CLEAR_OF_BORDER_PX):
                    # The bar of a T may go on, too little of it in view to be found.
                    corner.candidates = self._names["L"] + self._names["T"]
                arms = (first_line, second_line) if is_first_stem else (second_line, first_line)
                if scene.camera is None:
                    if min(first.half_length, second.half_length) >= _SHORTEST_ARM_PX / 2:
                        corners.append(corner)
                elif self._place(scene, corner, arms):
                    _narrow_by_goal(corner, goals)
                    corners.append(corner)
        return corners

    def _place(self, scene: Scene, corner: CornerPercept, arms: tuple[LinePercept, LinePercept]) -> bool:
        """Adds what the ground tells; False if that is no corner of the field. The first arm is a T's stem."""
        camera = scene.camera
        place = None if camera is None else camera.ground_point(corner.x, corner.y)
        if camera is None or place is None or length(*place) > _FARTHEST_MM:
            return False
        reaches = []
        for arm in arms:
            if arm.ground is None:
                return False
            offsets = [(x - place[0], y - place[1]) for x, y in arm.ground]
            x, y = max(offsets, key=lambda offset: length(*offset))
            reaches.append((length(x, y), atan2(y, x)))
        (stem, stem_angle), (other, other_angle) = reaches
        between = wrap(other_angle - stem_angle)
        if min(stem, other) < self._shortest_arm or abs(abs(between) - 1.571) > _RIGHT_ANGLE_TOLERANCE:
            return False
        distance = length(*place)
        error = 20 + _POINTING_ERROR * distance * distance / camera.position[2]
        corner.sighting = Sighting(distance, atan2(place[1], place[0]), error, 0.03)
        corner.direction = stem_angle if corner.kind == "T" else wrap(stem_angle + between / 2)
        # The sides of the penalty box are short.
        if (stem if corner.kind == "T" else min(stem, other)) > 1.6 * self._box_depth:
            corner.candidates = [name for name in corner.candidates if "corner" in name or "halfway" in name]
        return True


def _meeting(first: Segment, second: Segment) -> tuple[str, float, float, bool] | None:
    """The kind, the level coordinates, and whether the first segment ends there. Crossing lines give None."""
    sine = first.along_x * second.along_y - first.along_y * second.along_x
    if abs(sine) < _LEAST_SINE:
        return None
    offset_x, offset_y = second.x - first.x, second.y - first.y
    along_first = (offset_x * second.along_y - offset_y * second.along_x) / sine
    first_beyond = first.half_length - abs(along_first)
    if first_beyond < -_REACH_PX:
        return None
    second_beyond = second.half_length - abs((offset_x * first.along_y - offset_y * first.along_x) / sine)
    if second_beyond < -_REACH_PX or min(first_beyond, second_beyond) > _THROUGH_PX:
        return None
    across, down = first.at(along_first)
    return "T" if max(first_beyond, second_beyond) > _THROUGH_PX else "L", across, down, first_beyond <= second_beyond


def _is_near(arc: Segment, across: float, down: float) -> bool:
    return length(arc.x - across, arc.y - down) < 2 * arc.half_length + _REACH_PX


def _narrow_by_goal(corner: CornerPercept, goals: list[GoalPercept]) -> None:
    """A corner right by a goal post belongs to that end."""
    for goal in goals:
        for post in goal.posts:
            here, there = corner.sighting, post.sighting
            if here is not None and there is not None:
                gap = length(there.distance - here.distance, here.distance * wrap(there.bearing - here.bearing))
                if gap + here.distance_error + there.distance_error < 2000:
                    # If none is of that end, the post or the arms were misjudged, and nothing is ruled out.
                    near = [name for name in corner.candidates if name.startswith(goal.color)]
                    corner.candidates = near or corner.candidates
