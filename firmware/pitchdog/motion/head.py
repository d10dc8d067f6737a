"""Points the camera: at a place, or along a scan."""

from pitchdog.core.fixed import SHIFT, arctangent, clamp, cosine, milliradians, sine, square_root
from pitchdog.core.joints import NOD, PAN, TILT
from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.core.records import LOOK_AT, SCAN_FOR_BALL, HeadRequest

if TYPE_CHECKING:
    from array import array
    from typing import Any

_SCAN_STEP = const(28)  # mrad a frame: 200 degrees a second
_SCAN_REACH = const(1400)  # mrad to each side
# Distances along the ground, mm. The far sweep takes in the beacons' tops; the near one the floor by the paws.
_FAR_SWEEP = const(1200)
_NEAR_SWEEP = const(260)
_NOD_RESERVE = const(40)  # mrad kept above the nod's lower limit
_FARTHEST = const(15000)  # mm; keeps squares within 31 bits


class Head:
    def __init__(self, robot: "dict[str, Any]") -> None:
        head = robot["head"]
        self._neck_x, self._neck_z = [round(value) for value in head["neck_mm"]]
        self._neck_length = round(head["neck_length_mm"])
        self._camera_drop = -round(head["camera_mm"][1])
        self._lowest_tilt = milliradians(head["lowest_look_tilt_deg"])
        self._highest_tilt = milliradians(head["tilt_deg"][1])
        self._resting_nod = milliradians(head["nod_deg"][0]) + _NOD_RESERVE
        self._sweep_direction = 1
        self._sweep_angle = 0

    def advance(self, request: HeadRequest, pitch: int, height: int, joints: "array[int]") -> None:
        """Sets the head joints for a body at this pitch (mrad, nose up) and height (mm)."""
        if request.mode == LOOK_AT:
            self._look(request.x, request.y, request.z - height, pitch, joints)
            # A scan begins where the head is, and crosses the middle first.
            self._sweep_angle = clamp(joints[PAN], -_SCAN_REACH, _SCAN_REACH)
            self._sweep_direction = -1 if self._sweep_angle > 0 else 1
            return
        self._sweep_angle += self._sweep_direction * _SCAN_STEP
        if abs(self._sweep_angle) >= _SCAN_REACH:
            self._sweep_direction = -1 if self._sweep_angle > 0 else 1
        distance = _NEAR_SWEEP if request.mode == SCAN_FOR_BALL and self._sweep_direction < 0 else _FAR_SWEEP
        x = self._neck_x + (distance * cosine(self._sweep_angle) >> SHIFT)
        self._look(x, distance * sine(self._sweep_angle) >> SHIFT, -height, pitch, joints)

    def _look(self, x: int, y: int, z: int, pitch: int, joints: "array[int]") -> None:
        """The place is in level axes at the body's origin."""
        x = clamp(x, -_FARTHEST, _FARTHEST)
        y = clamp(y, -_FARTHEST, _FARTHEST)
        z = clamp(z, -_FARTHEST, _FARTHEST)
        turn, keep = sine(pitch), cosine(pitch)
        x, z = ((x * keep + z * turn) >> SHIFT) - self._neck_x, ((z * keep - x * turn) >> SHIFT) - self._neck_z
        tilt = joints[TILT]
        turn, keep = sine(tilt), cosine(tilt)
        x, z = (x * keep + z * turn) >> SHIFT, ((z * keep - x * turn) >> SHIFT) - self._neck_length
        pan = arctangent(y, x)
        nod = arctangent(z, square_root(x * x + y * y)) + arctangent(
            self._camera_drop, square_root(x * x + y * y + z * z)
        )
        joints[PAN] = pan
        joints[NOD] = nod
        # Three joints for two angles: the neck stays as upright as the nod's range allows, which keeps the camera
        # high and level. Tilting helps less the further the head is panned.
        wanted = (nod - self._resting_nod) * max(0, cosine(pan)) >> (SHIFT + 3)
        joints[TILT] = clamp(tilt + clamp(wanted, -24, 24), self._lowest_tilt, self._highest_tilt)
