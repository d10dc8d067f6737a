"""Finds a goal: a large blob of its colour that stands on the carpet."""

from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.core.percepts import GoalPercept, Sighting
from pitchdog.core.tables import HEIGHT, WIDTH
from pitchdog.vision.blobs import Blob
from pitchdog.vision.camera import CameraMatrix
from pitchdog.vision.colors import GREEN, NAMES
from pitchdog.vision.probes import reach_of_color, share_along

if TYPE_CHECKING:
    from typing import Any

_SMALLEST_AREA = const(60)
_BEARING_ERROR = 0.03


def judge_goal(
    blob: Blob, classes: bytearray, camera: CameraMatrix | None, field: "dict[str, Any]"
) -> GoalPercept | None:
    if blob.area < _SMALLEST_AREA:
        return None
    down_x, down_y = (0.0, 1.0) if camera is None else camera.down
    foot_x, foot_y = blob.farthest(down_x, down_y)
    carpet = share_along(classes, foot_x + down_x, foot_y + down_y, 12 * down_x, 12 * down_y, GREEN)
    if carpet is None or carpet < 0.3:
        return None
    goal = GoalPercept(NAMES[blob.color], (blob.left, blob.top, blob.right, blob.bottom), carpet)
    if camera is not None:
        if camera.look(foot_x, foot_y)[1] > 0.08:
            return None
        distance, error = _distance(blob, classes, camera, field["goal"])
        goal.left_post = _post(blob, camera, -1, distance, error)
        goal.right_post = _post(blob, camera, 1, distance, error)
    return goal


def _distance(blob: Blob, classes: bytearray, camera: CameraMatrix, shape: dict[str, float]) -> tuple[float, float]:
    """To the goal's mouth, with its error, from the height of the wall at the blob's centre."""
    down_x, down_y = camera.down
    x, y, step_x, step_y = int(256 * blob.x), int(256 * blob.y), int(256 * down_x), int(256 * down_y)
    below = reach_of_color(classes, x, y, step_x, step_y, blob.color, 2)
    above = reach_of_color(classes, x, y, -step_x, -step_y, blob.color, 2)
    if below > 0:
        foot_slope = camera.look(blob.x + below * down_x, blob.y + below * down_y)[1]
        if above > 0:
            top_slope = camera.look(blob.x - above * down_x, blob.y - above * down_y)[1]
            # That wall is the back or a side, up to the goal's depth behind the posts.
            distance = max(shape["height_mm"] / (top_slope - foot_slope) - 0.7 * shape["depth_mm"], 100)
            return distance, 0.15 * distance + shape["depth_mm"]
        if foot_slope < -0.1:
            distance = camera.position[2] / -foot_slope
            return distance, 0.5 * distance + shape["depth_mm"]
    return 2000.0, 4000.0


def _post(blob: Blob, camera: CameraMatrix, side: int, distance: float, error: float) -> Sighting | None:
    """A goal is white outside, so its colour ends at the posts unless the image ends first. `side` is +1 for right."""
    out_x, out_y = side * camera.down[1], -side * camera.down[0]
    x, y = blob.farthest(out_x, out_y)
    beyond_y = y + 4 * out_y
    if not 0 < x + 4 * out_x < WIDTH or not 0 < beyond_y < HEIGHT:
        return None
    distance, bearing = camera.place(camera.look(x, y)[0], distance)
    return Sighting(distance, bearing, error, _BEARING_ERROR)
