"""Finds what stands on the carpet by the notch that it cuts into it, and tells robots by their jerseys."""

from array import array

from pitchdog.core.native import const, micropython, ptr8, ptr16
from pitchdog.core.percepts import GoalPercept, ObstaclePercept, Sighting
from pitchdog.core.tables import WIDTH
from pitchdog.vision.colors import BLUE, PINK
from pitchdog.vision.field_edge import FieldEdge
from pitchdog.vision.scanlines import ScanLines
from pitchdog.vision.scene import COLUMN_SPACING, COLUMNS, Scene

# Viper folds only constants of its own module.
_COLUMNS = const(33)
_GREEN = const(1)
_ORANGE = const(4)
_YELLOW = const(8)
_RED = const(64)
_NAVY = const(128)
_LEAST_DEPTH = const(5)  # pixels by which a notch must reach below the field edge
_LEAST_JERSEY = const(3)  # samples
_MOST_OBSTACLES = const(4)
_POINTING_ERROR = 0.03


@micropython.viper
def _count(samples: ptr8, first: int, end: int, colors: int, excluded: int) -> int:
    count = 0
    for step in range(first, end):
        if samples[step] & colors and not samples[step] & excluded:
            count += 1
    return count


@micropython.viper
def _foot(line: object, start: int, end: int, carpet_top: int, colors: int) -> int:
    """The step at the foot of what blocks a column below the field edge at `start`, or 0."""
    samples = ptr8(line)
    foot = carpet_top if carpet_top < end else end
    # A notch with carpet in it is only a line near the field's edge.
    if foot - start < _LEAST_DEPTH or 4 * int(_count(line, start, foot, _GREEN, 0)) > foot - start:
        foot = start
    # Carpet seen between a robot's legs or over its back hides the notch, but not the jersey.
    if colors & (_RED | _NAVY):
        while end > foot + 1:
            end -= 1
            color = samples[end]
            if color >= _RED and (color == _RED or color == _NAVY) and samples[end - 1] == color:
                foot = end + 1
    if foot - start < _LEAST_DEPTH or 3 * int(_count(line, start, foot, _ORANGE | _YELLOW, 0)) > foot - start:
        return 0
    return foot


@micropython.viper
def _find_feet(columns, firsts: ptr16, ends: ptr16, colors: ptr8, edge: ptr16, tops: ptr16, feet: ptr16):
    """Fills `feet`, and returns the groups of neighbouring columns that have one."""
    groups: list[list[int]] = []
    before = 0
    for column in range(_COLUMNS):
        start = edge[column] if edge[column] > firsts[column] else firsts[column]
        foot = 0
        if ends[column] - start >= _LEAST_DEPTH and (tops[column] - start >= _LEAST_DEPTH or colors[column] >= _RED):
            foot = int(_foot(columns[column], start, ends[column], tops[column], colors[column]))
        if foot:
            if before == 0:
                groups.append([])
            groups[-1].append(column)
        feet[column] = before = foot
    return groups


class ObstacleFinder:
    def __init__(self) -> None:
        self._feet = array("H", [0] * COLUMNS)  # `down` at the foot of what blocks each column, or 0

    def find(self, scene: Scene, lines: ScanLines, field_edge: FieldEdge) -> list[ObstaclePercept]:
        groups = _find_feet(
            lines.columns, lines.firsts, lines.ends, lines.colors, scene.edge, field_edge.tops, self._feet
        )
        # The lowest feet are the nearest.
        groups.sort(key=lambda group: -max([self._feet[column] for column in group]))
        found = [self._describe(scene, lines, group) for group in groups[:_MOST_OBSTACLES]]
        return [obstacle for obstacle in found if obstacle is not None]

    def mark_opening(self, scene: Scene, goal: GoalPercept) -> None:
        """After `find`: sets the goal's widest stretch that nothing stands in front of."""
        if len(goal.posts) == 1 and goal.posts[0].side == "unknown":
            return
        ends = {post.side: scene.to_level(post.x, post.y)[0] for post in goal.posts}
        left, top, right, bottom = goal.box
        down = scene.to_level((left + right) / 2, bottom)[1]
        start = ends.get("left", scene.to_level(0, (top + bottom) / 2)[0])
        stop = ends.get("right", scene.to_level(WIDTH, (top + bottom) / 2)[0])
        best = (0.0, 0.0)
        for column in range(int(start) // COLUMN_SPACING + 1, int(stop) // COLUMN_SPACING):
            if self._feet[column]:
                if column * COLUMN_SPACING - start > best[1] - best[0]:
                    best = (start, column * COLUMN_SPACING)
                start = (column + 1) * COLUMN_SPACING
        if stop - start > best[1] - best[0]:
            best = (start, stop)
        if best[1] > best[0]:
            sides = [scene.to_image(across, down) for across in best]
            goal.opening = sides[0][0], sides[1][0]
            if scene.camera is not None:
                goal.open_bearings = scene.camera.look(*sides[0])[0], scene.camera.look(*sides[1])[0]

    @micropython.native
    def _describe(self, scene: Scene, lines: ScanLines, group: list[int]) -> ObstaclePercept | None:
        red = navy = foot = 0
        for column in group:
            first = max(lines.firsts[column], scene.edge[column] - 10)
            if lines.colors[column] & _RED:
                red += _count(lines.columns[column], first, self._feet[column], _RED, _ORANGE | PINK)
            if lines.colors[column] & _NAVY:
                navy += _count(lines.columns[column], first, self._feet[column], _NAVY, BLUE)
            foot = max(foot, self._feet[column])
        jersey = max(red, navy)
        is_robot = jersey >= max(_LEAST_JERSEY, len(group)) and jersey >= 2 * min(red, navy)
        if len(group) < 2 and not is_robot:
            return None  # a line that runs away from the camera fills one column
        left, right = group[0] * COLUMN_SPACING, (group[-1] + 1) * COLUMN_SPACING
        x, y = scene.to_image((left + right) / 2, foot)
        team = ("red" if red > navy else "blue") if is_robot else None
        confidence = min(1.0, 0.2 * len(group) + (0.05 * jersey if is_robot else 0))
        obstacle = ObstaclePercept(x, y, right - left, team, confidence)
        camera = scene.camera
        ground = None if camera is None else camera.ground(x, y)
        if camera is not None and ground is not None:
            distance, bearing = camera.place(*ground)
            # A robot's body overhangs its paws, so its outline alone may put it too far away.
            error = 100 + _POINTING_ERROR * ground[1] ** 2 / camera.position[2]
            obstacle.sighting = Sighting(distance, bearing, error, (right - left) / (4 * camera.focal))
            obstacle.width_mm = (right - left) * ground[1] / camera.focal
        return obstacle
