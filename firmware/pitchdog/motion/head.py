"""Points the camera: at a place, after a place as the robot moves, or along a scan."""

from pitchdog.core.fixed import FULL_TURN, ONE, SHIFT, arctangent, clamp, cosine, milliradians, sine, square_root
from pitchdog.core.joints import NOD, PAN, TILT
from pitchdog.core.native import TYPE_CHECKING, const, micropython
from pitchdog.core.records import SCAN_FOR_BALL, SCAN_IN_CIRCLES, TRACK, HeadRequest
from pitchdog.core.ticks import TICK_MS
from pitchdog.motion.walk import Walk

if TYPE_CHECKING:
    from array import array
    from typing import Any

_SCAN_STEP = const(28)  # mrad a frame: 200 degrees a second
_SCAN_REACH = const(1400)  # mrad to each side
# Distances along the ground, mm. The far sweep takes in the beacons' tops; the near one the floor by the paws.
_FAR_SWEEP = const(1200)
_NEAR_SWEEP = const(260)
_NOD_RESERVE = const(40)  # mrad kept above the nod's lower limit
_CIRCLE_STEP = const(32)  # mrad a frame: once round in 1.6 s
_CIRCLE_REACH = const(900)
_FINE_SHIFT = const(6)  # a tracked place is kept in 1/64 mm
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
        self._sweep_angle = self._circle_phase = self._x = self._y = 0
        self._request_number = -1
        self._widest_pan = milliradians(min(head["pan_deg"][1], -head["pan_deg"][0]))

    @micropython.native
    def advance(self, request: HeadRequest, walk: Walk, joints: "array[int]") -> int:
        """Sets the head joints. Returns how far the body should turn (mrad) for the head to reach its target."""
        mode = request.mode
        if mode <= TRACK:
            self._follow(request, walk)
            pan = self._look(
                self._x >> _FINE_SHIFT, self._y >> _FINE_SHIFT, request.z - walk.height, walk.pitch, joints
            )
            # A scan begins where the head is, and crosses the middle first.
            self._sweep_angle = clamp(pan, -_SCAN_REACH, _SCAN_REACH)
            self._sweep_direction = -1 if pan > 0 else 1
            return pan - clamp(pan, -self._widest_pan, self._widest_pan)
        if mode == SCAN_IN_CIRCLES:
            self._circle_phase = (self._circle_phase + _CIRCLE_STEP) % FULL_TURN
            self._sweep_angle = _CIRCLE_REACH * sine(self._circle_phase) >> SHIFT
            # Nearness, not distance, swings evenly, as the angle of the camera does.
            distance = 2 * ONE * _NEAR_SWEEP // (ONE + ONE // 5 - cosine(self._circle_phase) * 4 // 5)
        else:
            self._sweep_angle += self._sweep_direction * _SCAN_STEP
            if abs(self._sweep_angle) >= _SCAN_REACH:
                self._sweep_direction = -1 if self._sweep_angle > 0 else 1
            distance = _NEAR_SWEEP if mode == SCAN_FOR_BALL and self._sweep_direction < 0 else _FAR_SWEEP
        x = self._neck_x + (distance * cosine(self._sweep_angle) >> SHIFT)
        self._look(x, distance * sine(self._sweep_angle) >> SHIFT, -walk.height, walk.pitch, joints)
        return 0

    @staticmethod
    def hold(angles: list[int], joints: "array[int]") -> None:
        joints[TILT], joints[PAN], joints[NOD] = angles

    def _follow(self, request: HeadRequest, walk: Walk) -> None:
        """Takes a new target, or moves a tracked one against the robot's own step."""
        if request.number != self._request_number:
            self._request_number = request.number
            self._x = clamp(request.x, -_FARTHEST, _FARTHEST) << _FINE_SHIFT
            self._y = clamp(request.y, -_FARTHEST, _FARTHEST) << _FINE_SHIFT
        elif request.mode == TRACK:
            ticks = 1000 // TICK_MS
            x = self._x + ((self._y >> _FINE_SHIFT) * walk.turn // 1000 - walk.forward << _FINE_SHIFT) // ticks
            self._y -= ((self._x >> _FINE_SHIFT) * walk.turn // 1000 + walk.left << _FINE_SHIFT) // ticks
            self._x = x

    @micropython.native
    def _look(self, x: int, y: int, z: int, pitch: int, joints: "array[int]") -> int:
        """The place is in level axes at the body's origin. Returns the pan that it needs."""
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
        return pan
