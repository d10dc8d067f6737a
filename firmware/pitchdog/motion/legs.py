"""Leg kinematics: swing about the body's y axis, then abduction, then the knee.

Each leg is solved in its own mirrored frame, with the shoulder as origin: `along` points to the nearer end of the
body, `out` away from its side, and `down` down. Positive angles move the paw along and out.
"""

import math

from pitchdog.core.fixed import ONE, SHIFT, arctangent, clamp, cosine, sine, square_root
from pitchdog.core.joints import FIRST_LEG_JOINT
from pitchdog.core.native import TYPE_CHECKING, const, micropython

if TYPE_CHECKING:
    from array import array
    from typing import Any

FINE = const(16)  # fixed-point lengths are sixteenths of a millimetre


class Leg:
    def __init__(self, robot: "dict[str, Any]", index: int) -> None:
        """`index` follows `joints.LEGS`."""
        self.first_joint = FIRST_LEG_JOINT + 3 * index
        self.end = 1 if index < 2 else -1  # +1 at the front
        self.side = -1 if index % 2 else 1  # +1 on the left
        shape = robot["front_leg" if index < 2 else "hind_leg"]
        self.shoulder_along, self.shoulder_out = [round(FINE * value) for value in shape["shoulder_mm"]]
        self._knee_along, self._knee_out, self._knee_down = [round(FINE * value) for value in shape["knee_mm"]]
        self._paw_along, self._paw_down = [round(FINE * value) for value in shape["paw_mm"]]
        upper = self._knee_along**2 + self._knee_down**2
        lower = self._paw_along**2 + self._paw_down**2
        self._length_squares = upper + lower + self._knee_out**2
        # Scaled so that the law of cosines stays within 31 bits.
        self._length_product = round(2 * math.sqrt(upper) * math.sqrt(lower) / 128)
        self._straight_knee = arctangent(self._knee_along, self._knee_down) - arctangent(
            self._paw_along, self._paw_down
        )
        self._fullest_bend = cosine(round(1000 * math.radians(shape["knee_deg"][1])) - self._straight_knee)

    @micropython.native
    def solve(self, along: int, out: int, down: int, joints: "array[int]") -> None:
        """Writes the angles that put the paw's centre there; out of reach, the leg points at the place."""
        distance_squared = along * along + out * out + down * down
        excess = clamp(distance_squared - self._length_squares, -8_000_000, 8_000_000)
        bend = excess * 128 // self._length_product
        reachable_bend = clamp(bend, self._fullest_bend, ONE)
        knee = self._straight_knee + arctangent(square_root(ONE * ONE - reachable_bend**2), reachable_bend)
        knee_sine = sine(knee)
        knee_cosine = cosine(knee)
        ahead = self._knee_along + ((self._paw_along * knee_cosine + self._paw_down * knee_sine) >> SHIFT)
        below = self._knee_down + ((self._paw_down * knee_cosine - self._paw_along * knee_sine) >> SHIFT)
        lever_squared = below * below + self._knee_out * self._knee_out
        if bend != reachable_bend and distance_squared:
            out = out * square_root(lever_squared + ahead * ahead) // square_root(distance_squared)
        hanging = square_root(lever_squared - out * out)
        joints[self.first_joint] = arctangent(along, down) - arctangent(ahead, hanging)
        joints[self.first_joint + 1] = arctangent(out, hanging) - arctangent(self._knee_out, below)
        joints[self.first_joint + 2] = knee

    def paw(self, joints: "array[int]") -> tuple[int, int, int]:
        """The paw's centre in the body's frame (x, y, z), in sixteenths of a millimetre."""
        angle = joints[self.first_joint + 2]
        turn, keep = sine(angle), cosine(angle)
        ahead = self._knee_along + ((self._paw_along * keep + self._paw_down * turn) >> SHIFT)
        below = self._knee_down + ((self._paw_down * keep - self._paw_along * turn) >> SHIFT)
        angle = joints[self.first_joint + 1]
        turn, keep = sine(angle), cosine(angle)
        out = (self._knee_out * keep + below * turn) >> SHIFT
        hanging = (below * keep - self._knee_out * turn) >> SHIFT
        angle = joints[self.first_joint]
        turn, keep = sine(angle), cosine(angle)
        along = (ahead * keep + hanging * turn) >> SHIFT
        down = (hanging * keep - ahead * turn) >> SHIFT
        return self.end * (self.shoulder_along + along), self.side * (self.shoulder_out + out), -down
