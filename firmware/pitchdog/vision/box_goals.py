"""Finds a box goal: a large, solid blob of its colour that stands on the carpet."""

from pitchdog.core.native import const
from pitchdog.core.percepts import GoalPercept, Sighting
from pitchdog.vision.blobs import Blob
from pitchdog.vision.camera import CameraMatrix
from pitchdog.vision.chroma import CB, mean_chroma
from pitchdog.vision.colors import BLUE, NAMES
from pitchdog.vision.probes import is_inside, reach_of_color
from pitchdog.vision.ranges import RangeCurve
from pitchdog.vision.scene import Scene

_SMALLEST_AREA = const(60)
_LEAST_CONTRAST = const(13)  # in Cb, against the carpet; dark clothes that are classed as blue have far less
_BEARING_ERROR = 0.03


class BoxGoalFinder:
    def __init__(self, ranges: memoryview) -> None:
        self._curve = RangeCurve(ranges, "goal")

    def find(self, scene: Scene, blobs: list[Blob]) -> GoalPercept | None:
        """From the blobs of one colour. A keeper can cut the goal in two, so all that look like it are joined."""
        parts = [(blob, _confidence(scene, blob)) for blob in blobs[:2] if blob.area >= _SMALLEST_AREA]
        parts = [(blob, confidence) for blob, confidence in parts if confidence]
        if not parts:
            return None
        pieces = [blob for blob, _ in parts]
        box = (
            min([blob.left for blob in pieces]),
            min([blob.top for blob in pieces]),
            max([blob.right for blob in pieces]),
            max([blob.bottom for blob in pieces]),
        )
        goal = GoalPercept(NAMES[pieces[0].color], box, parts[0][1])
        pieces.sort(key=lambda blob: scene.to_level(blob.x, blob.y)[0])
        distance, error = (0.0, 0.0) if scene.camera is None else self._distance(scene, scene.camera, parts[0][0])
        # A goal is white outside, so its colour ends at the posts unless the image ends first.
        for side, blob, outward in (("left", pieces[0], -1), ("right", pieces[-1], 1)):
            out_x, out_y = outward * scene.down_y, -outward * scene.down_x
            x, y = blob.farthest(out_x, out_y)
            if is_inside(x + 4 * out_x, y + 4 * out_y, 0.1):
                sighting = None
                if scene.camera is not None:
                    reach, bearing = scene.camera.place(scene.camera.look(x, y)[0], distance)
                    sighting = Sighting(reach, bearing, error, _BEARING_ERROR)
                goal.add_post(side, x, y, sighting)
        return goal

    def _distance(self, scene: Scene, camera: CameraMatrix, blob: Blob) -> tuple[float, float]:
        """To the goal's mouth, with its error, from the height of the wall at the blob's centre."""
        shape, down_x, down_y = scene.field["goal"], scene.down_x, scene.down_y
        x, y, step_x, step_y = int(256 * blob.x), int(256 * blob.y), int(256 * down_x), int(256 * down_y)
        below = reach_of_color(scene.classes, x, y, step_x, step_y, blob.color, 2)
        above = reach_of_color(scene.classes, x, y, -step_x, -step_y, blob.color, 2)
        if below > 0:
            foot_slope = camera.look(blob.x + below * down_x, blob.y + below * down_y)[1]
            if above > 0:
                size = camera.focal * (camera.look(blob.x - above * down_x, blob.y - above * down_y)[1] - foot_slope)
                # That wall is the back or a side, up to the goal's depth behind the posts.
                pinhole = shape["height_mm"] * camera.focal / size - 0.7 * shape["depth_mm"]
                distance = max(self._curve.distance(size, pinhole), 100)
                return distance, 0.15 * distance + shape["depth_mm"]
            if foot_slope < -0.1:
                distance = camera.position[2] / -foot_slope
                return distance, 0.5 * distance + shape["depth_mm"]
        return 2000.0, 4000.0


def _confidence(scene: Scene, blob: Blob) -> float:
    """0 for a blob that is no part of a goal."""
    foot_x, foot_y = blob.farthest(scene.down_x, scene.down_y)
    carpet = scene.share_below(foot_x + scene.down_x, foot_y + scene.down_y, 12)
    if carpet is None or carpet < 0.3 or blob.area < 0.35 * (blob.right - blob.left) * (blob.bottom - blob.top):
        return 0.0
    # A goal rises above the field edge, and does not float above the horizon.
    top_x, top_y = blob.farthest(-scene.down_x, -scene.down_y)
    if scene.below_edge(top_x, top_y) > 2 or (scene.camera is not None and scene.camera.look(foot_x, foot_y)[1] > 0.08):
        return 0.0
    own = mean_chroma(scene.frame, CB, blob.x, blob.y, (foot_x - blob.x) / 2, (foot_y - blob.y) / 2)
    ground = mean_chroma(scene.frame, CB, foot_x, foot_y + 3 * scene.down_y, 12 * scene.down_x, 12 * scene.down_y)
    if own is None or ground is None or (own - ground if blob.color == BLUE else ground - own) < _LEAST_CONTRAST:
        return 0.0
    return carpet
