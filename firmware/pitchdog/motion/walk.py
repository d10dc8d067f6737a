"""The ellipse trot.

Diagonal legs move together. Each paw runs round an upright ellipse whose long axis is the stride that the requested
velocity asks of that leg, so walking, side-stepping and turning about any centre are all the same motion.
"""

from pitchdog.core.fixed import HALF_TURN, ONE, SHIFT, arctangent, clamp, cosine, milliradians, sine, square_root
from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.core.ticks import TICK_MS
from pitchdog.motion.interpolator import Interpolator
from pitchdog.motion.legs import FINE, Leg

if TYPE_CHECKING:
    from array import array
    from typing import Any

KEY_POSE_FRAMES = const(2)  # frames between solutions of the inverse kinematics
_KEY_POSE_MS = KEY_POSE_FRAMES * TICK_MS
_LEAD_IN_FRAMES = const(30)
_FADE = const(2048)  # how far the paws' lift may change per key pose, of ONE


class Ellipse:
    """One paw's path, in the leg's frame and sixteenths of a millimetre."""

    def __init__(self, leg: Leg, shape: dict[str, float], phase_offset: int) -> None:
        self.leg = leg
        self.phase_offset = phase_offset
        self.along, self.out, self.down, self.lift, self.press = [
            round(FINE * shape[name]) for name in ("along_mm", "out_mm", "down_mm", "lift_mm", "press_mm")
        ]
        self.stance = round(ONE * shape["stance_share"])
        # The centre in the body's frame, mm: the lever on which a turn moves this paw.
        self.x = leg.end * (leg.shoulder_along + self.along) // FINE
        self.y = leg.side * (leg.shoulder_out + self.out) // FINE


class Walk:
    """Velocities are mm/s forward and left, and mrad/s counter-clockwise."""

    def __init__(self, robot: "dict[str, Any]", gait: "dict[str, Any]") -> None:
        self._ellipses = [
            Ellipse(Leg(robot, index), gait["front" if index < 2 else "hind"], ONE // 2 if index in (1, 2) else 0)
            for index in range(4)
        ]
        self._period_ms = round(gait["period_ms"])
        top = gait["top_speed"]
        self._top_forward = round(top["forward_mm_s"])
        self._top_backward = round(top["backward_mm_s"])
        self._top_sideways = round(top["sideways_mm_s"])
        self._top_turn = milliradians(top["turn_deg_s"])
        self._ramp_poses = max(1, round(gait["ramp_ms"] / _KEY_POSE_MS))
        trim = gait["trim"]
        self._forward_trim, self._left_trim, self._turn_trim = [
            [round(1024 * value) for value in trim[name]] for name in ("forward", "left", "turn")
        ]
        front, hind = self._ellipses[0], self._ellipses[2]
        # How the body stands on average: nose up is positive; the height is of the body's origin, mm.
        self.pitch = arctangent(front.down - hind.down, FINE * (front.x - hind.x))
        self.height = round((front.down + hind.down) / (2 * FINE) + robot["paw_radius_mm"])
        self._interpolator = Interpolator()
        self.restart()

    def restart(self) -> None:
        """Begins from standstill, easing into the stance from wherever the joints are."""
        self.forward = self.left = self.turn = 0
        self._phase = self._stepping = 0
        self._place_paws()
        self._interpolator.frames_left = _LEAD_IN_FRAMES

    def is_standing(self) -> bool:
        return self._stepping == 0 and self._interpolator.frames_left == 0

    def advance(self, forward: int, left: int, turn: int, joints: "array[int]") -> None:
        """Moves the leg joints on by one frame, steering towards the requested velocity."""
        if self._interpolator.frames_left == 0:
            self._steer(forward, left, turn)
            self._phase = (self._phase + ONE * _KEY_POSE_MS // self._period_ms) % ONE if self._stepping else 0
            self._place_paws()
            self._interpolator.frames_left = KEY_POSE_FRAMES
        self._interpolator.advance(joints)

    def _steer(self, forward: int, left: int, turn: int) -> None:
        # The top speeds span an ellipsoid; a request beyond it keeps its direction and turning centre.
        top_along = self._top_forward if forward >= 0 else self._top_backward
        along_load = clamp(256 * forward // top_along, -16000, 16000)
        left_load = clamp(256 * left // self._top_sideways, -16000, 16000)
        turn_load = clamp(256 * turn // self._top_turn, -16000, 16000)
        load = square_root(along_load * along_load + left_load * left_load + turn_load * turn_load)
        if load > 256:
            forward = along_load * top_along // load
            left = left_load * self._top_sideways // load
            turn = turn_load * self._top_turn // load
        self.forward = self._ramp(self.forward, forward, self._top_forward)
        self.left = self._ramp(self.left, left, self._top_sideways)
        self.turn = self._ramp(self.turn, turn, self._top_turn)
        moving = self.forward or self.left or self.turn
        self._stepping = clamp(self._stepping + (_FADE if moving else -_FADE), 0, ONE)

    def _ramp(self, speed: int, wanted: int, top: int) -> int:
        step = top // self._ramp_poses + 1
        return clamp(wanted, speed - step, speed + step)

    def _place_paws(self) -> None:
        # The trim turns the velocity wanted over the ground into the one that the paws must attempt.
        trim = self._forward_trim
        forward = (
            self.forward * (trim[0] if self.forward >= 0 else trim[1])
            + abs(self.left) * trim[2]
            + abs(self.turn) * trim[3]
            + (self._stepping >> 10) * trim[4] // 16
        ) >> 10
        left = (self.left * self._left_trim[0] + self.turn * self._left_trim[1]) >> 10
        turn = (self.left * self._turn_trim[0] + self.turn * self._turn_trim[1]) >> 10
        for ellipse in self._ellipses:
            phase = (self._phase + ellipse.phase_offset) % ONE
            if phase < ellipse.stance:
                # On the ground the paw moves at the body's steady speed, not the ellipse's sinusoidal one.
                reach = ONE - 2 * ONE * phase // ellipse.stance
                drop = ellipse.press * square_root(ONE * ONE - reach * reach) >> SHIFT
            else:
                angle = HALF_TURN * (phase - ellipse.stance) // (ONE - ellipse.stance)
                reach = -cosine(angle)
                drop = -(ellipse.lift * sine(angle) >> SHIFT)
            # Half the stance time, scaled so that mm/s times this, over 1024, is sixteenths of a millimetre.
            lead = (self._period_ms * ellipse.stance // 2000) * reach >> SHIFT
            x = (forward - turn * ellipse.y // 1000) * lead >> 10
            y = (left + turn * ellipse.x // 1000) * lead >> 10
            leg = ellipse.leg
            down = ellipse.down + (drop * self._stepping >> SHIFT) + (x * self.pitch >> 10)
            leg.solve(ellipse.along + leg.end * x, ellipse.out + leg.side * y, down, self._interpolator.goal)
