"""Finds beacons: two blobs of different colours, one on top of the other, on a white base."""

from math import sqrt

from pitchdog.core.native import TYPE_CHECKING
from pitchdog.core.percepts import BeaconPercept, Sighting
from pitchdog.vision.blobs import Blob
from pitchdog.vision.camera import CameraMatrix
from pitchdog.vision.colors import NAMES, WHITE
from pitchdog.vision.probes import is_inside, share_along

if TYPE_CHECKING:
    from typing import Any

_SPACING_ERROR_PX = 0.45
_BEARING_ERROR = 0.025


def judge_beacon(
    first: Blob, second: Blob, classes: bytearray, camera: CameraMatrix | None, field: "dict[str, Any]"
) -> BeaconPercept | None:
    if first.left > second.right + 3 or second.left > first.right + 3:
        return None
    if first.top > second.bottom + 3 or second.top > first.bottom + 3:
        return None
    down_x, down_y = (0.0, 1.0) if camera is None else camera.down
    step_x, step_y = second.x - first.x, second.y - first.y
    spacing = step_x * down_x + step_y * down_y
    top, bottom = first, second
    if spacing < 0:
        top, bottom, spacing, step_x, step_y = second, first, -spacing, -step_x, -step_y
    side = sqrt(max(top.area, bottom.area))
    is_whole = _is_whole(top) and _is_whole(bottom)
    if not 0.55 * side < spacing < 1.5 * side + 2 or abs(step_x * down_y - step_y * down_x) > 0.45 * spacing:
        return None
    if is_whole and side * side > 3 * min(top.area, bottom.area):
        return None
    base = share_along(classes, bottom.x + 0.8 * step_x, bottom.y + 0.8 * step_y, step_x, step_y, WHITE)
    if base is not None and base < 0.3:
        return None
    x, y = (top.x + bottom.x) / 2, (top.y + bottom.y) / 2
    confidence = (0.6 if base is None else 0.5 + base / 2) * (1.0 if is_whole else 0.7)
    beacon = BeaconPercept(NAMES[top.color], NAMES[bottom.color], x, y, confidence)
    if camera is not None:
        bearing, top_slope = camera.look(top.x, top.y)
        bottom_bearing, bottom_slope = camera.look(bottom.x, bottom.y)
        shape = field["beacon"]
        if top_slope <= bottom_slope:
            return None
        # Unlike their outlines, the bands' centres stay put when blurred edges go unclassified.
        distance = shape["band_mm"] / (top_slope - bottom_slope)
        height = camera.position[2] + distance * (top_slope + bottom_slope) / 2
        if abs(height - shape["middle_mm"]) > 100 + 0.15 * distance:
            return None
        error = distance * (_SPACING_ERROR_PX / spacing + (0.02 if is_whole else 0.35))
        distance, bearing = camera.place((bearing + bottom_bearing) / 2, distance + 0.8 * shape["radius_mm"])
        bearing_error = _BEARING_ERROR + (0 if is_whole else shape["radius_mm"] / distance)
        beacon.sighting = Sighting(distance, bearing, error, bearing_error)
    return beacon


def _is_whole(blob: Blob) -> bool:
    return is_inside(blob.left, blob.top, 1) and is_inside(blob.right, blob.bottom, 1)
