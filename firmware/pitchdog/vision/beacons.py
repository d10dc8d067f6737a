"""Finds beacons: two bands of different colours, with a white base below and no third band above."""

from math import sqrt

from pitchdog.core.native import micropython
from pitchdog.core.percepts import BeaconPercept, Sighting
from pitchdog.vision.blobs import Blob
from pitchdog.vision.camera import CameraMatrix
from pitchdog.vision.colors import BLUE, NAMES, PINK, WHITE, YELLOW
from pitchdog.vision.probes import is_inside, share_along
from pitchdog.vision.ranges import RangeCurve
from pitchdog.vision.scene import Scene

_SPACING_ERROR_PX = 0.45
_BEARING_ERROR = 0.025


class BeaconFinder:
    def __init__(self, ranges: memoryview) -> None:
        self._curve = RangeCurve(ranges, "beacon")

    @micropython.native
    def find(self, scene: Scene, blobs: dict[int, list[Blob]]) -> list[BeaconPercept]:
        """Takes the blobs that it uses out of `blobs`."""
        beacons = []
        for color, partners in ((PINK, blobs[YELLOW] + blobs[BLUE]), (YELLOW, blobs[BLUE])):
            for first in blobs[color][:]:
                for second in partners:
                    if first.left > second.right + 3 or second.left > first.right + 3:
                        continue
                    if first.top > second.bottom + 3 or second.top > first.bottom + 3:
                        continue
                    beacon = self._judge(scene, first, second) if second in blobs[second.color] else None
                    if beacon is not None:
                        beacons.append(beacon)
                        blobs[color].remove(first)
                        blobs[second.color].remove(second)
                        break
        return beacons

    @micropython.native
    def _judge(self, scene: Scene, top: Blob, bottom: Blob) -> BeaconPercept | None:
        step_x, step_y = bottom.x - top.x, bottom.y - top.y
        spacing = step_x * scene.down_x + step_y * scene.down_y
        if spacing < 0:
            top, bottom, spacing, step_x, step_y = bottom, top, -spacing, -step_x, -step_y
        side = sqrt(max(top.area, bottom.area))
        lean = abs(step_x * scene.down_y - step_y * scene.down_x)
        if not 0.55 * side < spacing < 1.5 * side + 2 or lean > 0.45 * spacing:
            return None
        is_whole = _is_whole(top) and _is_whole(bottom)
        if is_whole and (side * side > 3 * min(top.area, bottom.area) or not _is_square(top) or not _is_square(bottom)):
            return None
        classes = scene.classes
        base = share_along(classes, bottom.x + 0.7 * step_x, bottom.y + 0.7 * step_y, 0.7 * step_x, 0.7 * step_y, WHITE)
        if base is not None and base < 0.3:
            return None
        others = (PINK | YELLOW | BLUE) & ~top.color
        above = share_along(classes, top.x - 0.6 * step_x, top.y - 0.6 * step_y, -0.7 * step_x, -0.7 * step_y, others)
        x, y = (top.x + bottom.x) / 2, (top.y + bottom.y) / 2
        if (above or 0) > 0.3 or (base is not None and scene.below_edge(x, y) < -4 * spacing - 6):
            return None
        confidence = (0.6 if base is None else 0.5 + base / 2) * (1.0 if is_whole else 0.7)
        beacon = BeaconPercept(NAMES[top.color], NAMES[bottom.color], x, y, confidence)
        if scene.camera is not None:
            beacon.sighting = self._place(scene.camera, scene.field["beacon"], top, bottom, is_whole)
            if beacon.sighting is None:
                return None
        return beacon

    def _place(
        self, camera: CameraMatrix, shape: dict[str, float], top: Blob, bottom: Blob, is_whole: bool
    ) -> Sighting | None:
        bearing, top_slope = camera.look(top.x, top.y)
        bottom_bearing, bottom_slope = camera.look(bottom.x, bottom.y)
        if top_slope <= bottom_slope:
            return None
        # Unlike their outlines, the bands' centres stay put when blurred edges go unclassified.
        spacing = camera.focal * (top_slope - bottom_slope)
        pinhole = shape["band_mm"] * camera.focal / spacing + 0.8 * shape["radius_mm"]
        distance = self._curve.distance(2 * spacing, pinhole)
        height = camera.position[2] + distance * (top_slope + bottom_slope) / 2
        if abs(height - shape["middle_mm"]) > 100 + 0.15 * distance:
            return None
        error = distance * (_SPACING_ERROR_PX / spacing + (0.02 if is_whole else 0.35))
        distance, bearing = camera.place((bearing + bottom_bearing) / 2, distance)
        return Sighting(distance, bearing, error, _BEARING_ERROR + (0 if is_whole else shape["radius_mm"] / distance))


def _is_whole(blob: Blob) -> bool:
    return is_inside(blob.left, blob.top, 1) and is_inside(blob.right, blob.bottom + 1, 1)


def _is_square(blob: Blob) -> bool:
    """Roughly, and at any roll: a square on its corner fills half of its box."""
    side = max(blob.right - blob.left, blob.bottom - blob.top) - 1
    return blob.area >= 0.4 * side * side
