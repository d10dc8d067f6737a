"""Notices that the robot is pushing against something, from the load on its leg joints over a walk cycle.

A model of a free servo says where each joint should be, and what is left over comes from the load. Its mean over a
cycle is the same from step to step. That mean is learned while walking, for each joint and pace; a collision is a
cycle far from it.

That takes a steady pace, which a robot in a crowd seldom has. So the hind legs' thrust is judged as well, at any
forward pace: it is about six times greater against a robot than on open carpet.
"""

from array import array

from pitchdog.core.module import Module, Resources
from pitchdog.core.native import TYPE_CHECKING, const, micropython, ptr16, ptr32
from pitchdog.core.records import Body, Collision, JointFrame, MotionState
from pitchdog.core.scheduler import REAL_TIME
from pitchdog.core.ticks import TICK_MS
from pitchdog.motion.walk import FIRST_FORWARD_PACE, KEY_POSE_FRAMES, PACES

if TYPE_CHECKING:
    from typing import Any

_ZERO = const(32768)  # the model is kept unsigned, in eighths of a milliradian
_JOINTS = const(12)
_SUM_ZERO = const(1 << 28)
_LEAST_TICKS = const(16)  # of a cycle that is judged
_UNUSUAL_NEWTON_METRES = 0.42  # over all leg joints together
_THRUST_SHARE = 0.21  # of the robot's weight times a leg's length, on both hind swing joints together
_LEFT_HIND = const(6)  # its swing joint, which its abduction joint follows
_RIGHT_HIND = const(9)
_CYCLES = const(2)  # in a row; speeding up takes less
_FIRST_CYCLES = const(2)  # at a pace are only learned from


@micropython.viper
def _add_residuals(sent: ptr16, measured: ptr16, model: ptr16, sums: ptr32, spring: int, drag: int, widest: int):
    """Adds up how far each joint lags behind its model, and steps that. `model` has a target, angle and speed each."""
    for joint in range(_JOINTS):
        angle = model[3 * joint + 1]
        speed = model[3 * joint + 2] - _ZERO
        sums[joint] += angle - ((8 * measured[3 + joint] + _ZERO) & 65535)
        for _ in range(2):
            error = model[3 * joint] - angle
            if error > widest:
                error = widest
            if error < 0 - widest:
                error = 0 - widest
            speed = (speed * drag + error * spring + 512) >> 10
            angle += speed
        model[3 * joint] = (8 * sent[3 + joint] + _ZERO) & 65535
        model[3 * joint + 1] = angle & 65535
        model[3 * joint + 2] = speed + _ZERO


@micropython.viper
def _compare(sums: ptr32, ticks: int, usual: ptr16, start: int, rate: int) -> int:
    """The summed distance of the cycle's means from the usual ones, which move towards them by `rate` of 256."""
    distance = 0
    for joint in range(_JOINTS):
        miss = (sums[joint] - _SUM_ZERO) // ticks + _ZERO - usual[start + joint]
        distance += miss if miss > 0 else 0 - miss
        usual[start + joint] = (usual[start + joint] + ((miss * rate + 128) >> 8)) & 65535
    return distance


@micropython.viper
def _clear(sums: ptr32):
    for joint in range(_JOINTS):
        sums[joint] = _SUM_ZERO


def _weight_moment(robot: "dict[str, Any]") -> float:
    """Newton metres."""
    hind = robot["hind_leg"]
    grams = robot["trunk"]["mass_g"] + sum(robot["head"]["mass_g"])
    grams += 2 * (sum(robot["front_leg"]["mass_g"]) + sum(hind["mass_g"]))
    return 9.81e-6 * grams * (hind["knee_mm"][2] + hind["paw_mm"][1])


class CollisionDetector(Module):
    reads = ("body", "joint_frame", "motion_state")
    writes = ("collision",)
    period_ms = TICK_MS
    priority = REAL_TIME  # its model of the servos must not skip a frame
    budget_us = 140

    body: Body
    joint_frame: JointFrame
    motion_state: MotionState
    collision: Collision

    def __init__(self, resources: Resources) -> None:
        super().__init__(resources)
        servo, step = resources.robot["leg_servo"], TICK_MS / 2000
        stiffness, inertia = servo["stiffness_nm_rad"], servo["rotor_inertia_kg_m2"]
        damping = servo["stall_torque_nm"] * 9.549 / servo["no_load_rpm"]
        # One implicit step of half a tick, in 1/1024.
        self._drag = round(1024 * inertia / (inertia + damping * step))
        self._spring = round(1024 * stiffness * step * step / (inertia + damping * step))
        self._widest = round(8000 * servo["stall_torque_nm"] / stiffness)
        self._threshold = round(8000 * _UNUSUAL_NEWTON_METRES / stiffness)
        self._most_thrust = round(8000 * _THRUST_SHARE * _weight_moment(resources.robot) / stiffness)
        self._pace = 0
        self._model = array("H", [_ZERO] * (3 * _JOINTS))
        self._sums = array("i", [_SUM_ZERO] * _JOINTS)
        self._usual = array("H", [_ZERO] * (PACES * _JOINTS))
        self._cycles_learned = bytearray(PACES)

    def start(self) -> None:
        _clear(self._sums)
        self._ticks = self._phase = self._unusual_cycles = self._thrusting_cycles = self._lean = 0

    def stop(self) -> None:
        self.collision.is_colliding, self.collision.blocked_side = False, 0

    def update(self) -> None:
        state, sent, measured = self.motion_state, self.joint_frame.angles, self.body.joints
        _add_residuals(sent, measured, self._model, self._sums, self._spring, self._drag, self._widest)
        self._ticks += 1
        if state.playing is not None or (state.phase == self._phase == 0 and self._ticks > KEY_POSE_FRAMES):
            self.start()
            self.stop()
        elif state.phase < self._phase:
            if self._ticks >= _LEAST_TICKS:
                self._judge_thrust(state.pace)
                # A cycle in which the pace changed is like no other.
                if state.pace == self._pace:
                    self._judge(state.pace)
                self.collision.is_colliding = max(self._unusual_cycles, self._thrusting_cycles) >= _CYCLES
            _clear(self._sums)
            self._ticks, self._pace = 0, state.pace
        self._phase = state.phase

    def _judge(self, pace: int) -> None:
        sums, usual, start = self._sums, self._usual, pace * _JOINTS
        is_new = self._cycles_learned[pace] < _FIRST_CYCLES
        if is_new or _compare(sums, self._ticks, usual, start, 0) < self._threshold:
            self._cycles_learned[pace] += is_new
            self._unusual_cycles = 0
            _compare(sums, self._ticks, usual, start, 256 if is_new else 48)
        else:
            self._unusual_cycles += 1
            # Slowly all the same, or a wrong idea of the usual would never be mended.
            _compare(sums, self._ticks, usual, start, 3)

    def _judge_thrust(self, pace: int) -> None:
        sums = self._sums
        thrust = (sums[_LEFT_HIND] - _SUM_ZERO + sums[_RIGHT_HIND] - _SUM_ZERO) // self._ticks
        is_thrusting = pace >= FIRST_FORWARD_PACE and thrust > self._most_thrust
        self._thrusting_cycles = self._thrusting_cycles + 1 if is_thrusting else 0
        # The legs also press sideways, towards what is in the way.
        self._lean = self._lean // 2 + (sums[_RIGHT_HIND + 1] - sums[_LEFT_HIND + 1]) // self._ticks
        self.collision.blocked_side = 0 if self._thrusting_cycles < _CYCLES else 1 if self._lean > 0 else -1
