"""Finds a box goal: a large, solid blob of its colour that stands on the carpet."""

from pitchdog.core.native import const
from pitchdog.core.percepts import GoalPercept, Sighting
from pitchdog.core.tables import HEIGHT
from pitchdog.vision.blobs import Blob
from pitchdog.vision.camera import CameraMatrix
from pitchdog.vision.chroma import CB, mean_chroma
from pitchdog.vision.colors import BLUE, NAMES, NAVY, RED
from pitchdog.vision.probes import is_inside
from pitchdog.vision.ranges import RangeCurve
from pitchdog.vision.scene import Scene

_SMALLEST_AREA = const(60)
_LEAST_CONTRAST = const(13)  # in Cb, against the carpet; dark clothes that are classed as blue have far less
_SMALLEST_SCRAP = const(6)  # pixels of a goal that show beside a robot
_BEARING_ERROR = 0.03
_HIDDEN_MM = 250.0  # of a goal's end, that a robot before it may hide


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
        largest = blobs[0]
        if largest is not pieces[0] and largest.left < pieces[0].x < largest.right and pieces[0].top < largest.bottom:
            pieces.insert(0, largest)  # it has a robot at its foot, and the smaller shows between the legs
        top, foot = pieces[0].farthest(-scene.down_x, -scene.down_y), pieces[0].farthest(scene.down_x, scene.down_y)
        highest, lowest = scene.to_level(*top)[1], scene.to_level(*foot)[1]
        if len(blobs) > len(pieces):
            pieces += _scraps(scene, [blob for blob in blobs if blob not in pieces], pieces[0], highest, lowest)
        box = (
            min([blob.left for blob in pieces]),
            min([blob.top for blob in pieces]),
            max([blob.right for blob in pieces]),
            max([blob.bottom for blob in pieces]),
        )
        goal = GoalPercept(NAMES[pieces[0].color], box, parts[0][1])
        distance, error = (0.0, 0.0) if scene.camera is None else self._distance(scene, scene.camera, top, foot)
        # A goal is white outside, so its colour ends at the posts unless the image ends first.
        for side, outward in (("left", -1), ("right", 1)):
            out_x, out_y = outward * scene.down_y, -outward * scene.down_x
            ends = [blob.farthest(out_x, out_y) for blob in pieces]
            _, x, y = max([(x * out_x + y * out_y, x, y) for x, y in ends])
            if is_inside(x + 4 * out_x, y + 4 * out_y, 0.1):
                sighting = None
                if scene.camera is not None:
                    reach, bearing = scene.camera.place(scene.camera.look(x, y)[0], distance)
                    is_hidden = _is_blocked(scene, scene.to_level(x, y)[0] + 4 * outward, highest, lowest)
                    sighting = Sighting(reach, bearing, error, _BEARING_ERROR + is_hidden * _HIDDEN_MM / (reach + 300))
                goal.add_post(side, x, y, sighting)
        return goal

    def _distance(
        self, scene: Scene, camera: CameraMatrix, top: tuple[float, float], foot: tuple[float, float]
    ) -> tuple[float, float]:
        """To the goal's mouth, with its error, from its highest and lowest points. A keeper seldom hides those."""
        shape = scene.field["goal"]
        if foot[1] < HEIGHT - 2:
            foot_slope = camera.look(*foot)[1]
            if top[1] > 2:
                size = max(camera.focal * (camera.look(*top)[1] - foot_slope), 1)
                distance = max(self._curve.distance(size, shape["height_mm"] * camera.focal / size), 100)
                return distance, 0.15 * distance + shape["depth_mm"]
            if foot_slope < -0.1:
                distance = camera.position[2] / -foot_slope
                return distance, 0.5 * distance + shape["depth_mm"]
        return 2000.0, 4000.0


def _scraps(scene: Scene, blobs: list[Blob], main: Blob, highest: float, lowest: float) -> list[Blob]:
    """The blobs that are level with the main one, and near enough to be more of the same goal."""
    shape, middle = scene.field["goal"], scene.to_level(main.x, main.y)[0]
    reach = (lowest - highest) * shape["width_mm"] / shape["height_mm"] - (main.right - main.left) / 2
    places = [(blob, scene.to_level(blob.x, blob.y)) for blob in blobs if blob.area >= _SMALLEST_SCRAP]
    return [blob for blob, (across, down) in places if highest - 2 < down < lowest and abs(across - middle) < reach]


def _is_blocked(scene: Scene, across: float, highest: float, lowest: float) -> bool:
    """Whether a robot stands here, beside the goal's colour: its jersey shows, or it hides the carpet."""
    x, y = scene.to_image(across, lowest + 2)
    carpet = scene.share_below(x, y, 10)
    jersey = scene.share_below(x, y, highest - lowest, RED | NAVY) or 0
    return jersey > 0.2 or (carpet is not None and carpet < 0.4)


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
