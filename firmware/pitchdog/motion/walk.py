"""The trot.

Diagonal legs move together. Each paw runs round an upright loop whose length is the stride that the requested
velocity asks of that leg, so walking, side-stepping and turning about any centre are all the same motion.
"""

from array import array

from pitchdog.core.fixed import HALF_TURN, ONE, SHIFT, arctangent, clamp, cosine, sine, square_root
from pitchdog.core.native import TYPE_CHECKING, const, micropython
from pitchdog.core.ticks import TICK_MS
from pitchdog.motion.gait import (
    ELLIPSE,
    FRONT,
    HIND,
    PARAMETERS,
    PERIOD_MS,
    RECTANGLE,
    TRIM,
    Gait,
    blend,
    drift_turn,
    load,
)
from pitchdog.motion.interpolator import Interpolator
from pitchdog.motion.legs import FINE, Leg

if TYPE_CHECKING:
    from typing import Any

KEY_POSE_FRAMES = const(2)  # frames between solutions of the inverse kinematics
_KEY_POSE_MS = KEY_POSE_FRAMES * TICK_MS
PACES = const(125)  # kinds of walking: five steps each of forward, sideways and turning speed
FIRST_FORWARD_PACE = const(75)
LEAD_IN_FRAMES = const(30)  # for easing back into the stance
_FADE = const(2048)  # how far the paws' lift may change per key pose, of ONE
_BLEND_RATE = const(64)  # of 256, per key pose: parameters settle within half a step


class Walk:
    """Velocities are mm/s forward and left, and mrad/s counter-clockwise. `gait` may be changed in mid-step."""

    def __init__(self, robot: "dict[str, Any]", gait: Gait) -> None:
        self.gait = gait
        self._legs = [Leg(robot, index) for index in range(4)]
        self._paw_radius = round(FINE * robot["paw_radius_mm"])
        self._parameters = array("h", [0] * PARAMETERS)
        self._interpolator = Interpolator()
        self.restart()

    def restart(self) -> None:
        """Begins from standstill, easing into the stance from wherever the joints are."""
        self.forward = self.left = self.turn = self._drift = 0
        self.phase = self._stepping = 0  # both of ONE
        self.pace = PACES // 2
        self._blend(1, 0, 0, 0, 256)
        self._place_paws()
        self._interpolator.frames_left = LEAD_IN_FRAMES

    def is_standing(self) -> bool:
        return self._stepping == 0 and self._interpolator.frames_left == 0

    def advance(self, forward: int, left: int, turn: int, joints: "array[int]") -> None:
        """Moves the leg joints on by one frame, steering towards the requested velocity."""
        frames_left = self._interpolator.frames_left
        # Steering and solving take turns, which evens out the cost of the ticks.
        if frames_left == 1:
            self._steer(forward, left, turn)
        elif frames_left == 0:
            step = ONE * _KEY_POSE_MS // self._parameters[PERIOD_MS]
            self.phase = (self.phase + step) % ONE if self._stepping else 0
            self._place_paws()
            self._interpolator.frames_left = KEY_POSE_FRAMES
        self._interpolator.advance(joints)

    @micropython.native
    def _steer(self, forward: int, left: int, turn: int) -> None:
        # A request that asks too much keeps its direction and turning centre.
        gait = self.gait
        top_along = gait.top_forward if forward >= 0 else gait.top_backward
        along_load = clamp(256 * forward // top_along, -16000, 16000)
        left_load = clamp(256 * left // gait.top_sideways, -16000, 16000)
        turn_load = clamp(256 * turn // gait.top_turn, -16000, 16000)
        asked = load(along_load, left_load, turn_load)
        if asked > 256:
            forward = along_load * top_along // asked
            left = left_load * gait.top_sideways // asked
            turn = turn_load * gait.top_turn // asked
        self.forward = self._ramp(self.forward, forward, gait.top_forward)
        self.left = self._ramp(self.left, left, gait.top_sideways)
        self.turn = self._ramp(self.turn, turn, gait.top_turn)
        moving = self.forward or self.left or self.turn
        self._stepping = clamp(self._stepping + (_FADE if moving else -_FADE), 0, ONE)
        along = 256 * self.forward // (gait.top_forward if self.forward >= 0 else gait.top_backward)
        sideways = 256 * self.left // gait.top_sideways
        turning = 256 * self.turn // gait.top_turn
        self.pace = clamp(
            ((along + 280) // 112 * 5 + (sideways + 280) // 112) * 5 + (turning + 280) // 112, 0, PACES - 1
        )
        self._drift = drift_turn(gait.drifts, along, sideways)
        along, sideways, turning = along * along >> 8, sideways * sideways >> 8, turning * turning >> 8
        total = max(256, along + sideways + turning)
        along_set = 1 if self.forward >= 0 else 2
        self._blend(along_set, 256 * along // total, 256 * sideways // total, 256 * turning // total, _BLEND_RATE)

    def _ramp(self, speed: int, wanted: int, top: int) -> int:
        step = top * _KEY_POSE_MS // self.gait.ramp_ms + 1
        return clamp(wanted, speed - step, speed + step)

    @micropython.native
    def _blend(self, along_set: int, along: int, sideways: int, turn: int, rate: int) -> None:
        values = self._parameters
        blend(self.gait.sets, along_set, along, sideways, turn, rate, values)
        wheelbase = self._legs[0].shoulder_along + values[FRONT] + self._legs[2].shoulder_along + values[HIND]
        # How the body stands on average: nose up is positive; the height is of the body's origin, mm.
        self.pitch = arctangent(values[FRONT + 2] - values[HIND + 2], wheelbase)
        self.height = ((values[FRONT + 2] + values[HIND + 2] >> 1) + self._paw_radius) // FINE

    @micropython.native
    def _place_paws(self) -> None:
        # The trim turns the velocity wanted over the ground into the one that the paws must attempt.
        values = self._parameters
        forward = (
            self.forward * values[TRIM if self.forward >= 0 else TRIM + 1]
            + abs(self.left) * values[TRIM + 2]
            + abs(self.turn) * values[TRIM + 3]
            + (self._stepping >> 10) * values[TRIM + 4]
        ) >> 10
        left = (self.left * values[TRIM + 5] + self.turn * values[TRIM + 6]) >> 10
        skew = self.forward * self.left // 100
        turn = (self.left * values[TRIM + 7] + self.turn * values[TRIM + 8] + skew * values[TRIM + 9]) >> 10
        turn += self._drift
        for leg in self._legs:
            pair = FRONT if leg.end > 0 else HIND
            phase = self.phase if leg.end == leg.side else (self.phase + ONE // 2) % ONE
            along, out, stance = values[pair], values[pair + 1], values[pair + 5]
            if phase < stance:
                # On the ground the paw moves at the body's steady speed, not an ellipse's sinusoidal one.
                reach = ONE - 2 * ONE * phase // stance
                drop = values[pair + 4] * square_root(ONE * ONE - reach * reach) if self.gait.path == ELLIPSE else 0
            elif self.gait.path == RECTANGLE:
                # A fifth of the swing to rise, three fifths to cross, and a fifth to come down.
                progress = 5 * ONE * ((phase - stance) >> 2) // ((ONE - stance) >> 2)
                reach = clamp(2 * (progress - ONE) // 3 - ONE, -ONE, ONE)
                drop = -values[pair + 3] * max(0, min(ONE, progress, 5 * ONE - progress))
            else:
                angle = HALF_TURN * (phase - stance) // (ONE - stance)
                reach = -cosine(angle)
                drop = -values[pair + 3] * sine(angle)
            # Half the stance time, scaled so that mm/s times this, over 1024, is sixteenths of a millimetre.
            lead = (values[PERIOD_MS] * stance // 2000) * reach >> SHIFT
            x = (forward - turn * leg.side * (leg.shoulder_out + out) // (1000 * FINE)) * lead >> 10
            y = (left + turn * leg.end * (leg.shoulder_along + along) // (1000 * FINE)) * lead >> 10
            down = values[pair + 2] + ((drop >> SHIFT) * self._stepping >> SHIFT) + (x * self.pitch >> 10)
            leg.solve(along + leg.end * x, out + leg.side * y, down, self._interpolator.goal)
