"""Tunes one of a gait's sets of step parameters to follow velocity requests with a steady body."""

import copy
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pitchdog.motion.gait import DIRECTIONS
from pitchdog_host.formats.descriptions import FieldDescription, LegShape, RobotDescription
from pitchdog_host.learn.rig import Conditions, Rig, shared_rig
from pitchdog_host.learn.training import Parameter
from pitchdog_host.learn.walking import top_speeds, walk_stretch, within_reach
from pitchdog_host.sim.physics import GRIP_RANGE

PERIOD_BOUNDS_MS = (224, 560)
# As shares of the leg's length, so that they hold for any robot.
_LOOP_BOUNDS = {
    "along_mm": (-0.25, 0.62),
    "out_mm": (-0.08, 0.35),
    "down_mm": (0.42, 0.9),
    "lift_mm": (0.07, 0.26),
    "press_mm": (0, 0.08),
}
_STANCE_BOUNDS = (0.35, 0.65)
_DRIFT_GAINS = (0, 2)  # in the trim of the turn
_GAIN_BOUNDS = (0.6, 1.6)
# For each direction: its main gain in the trim, and shares of the top speeds (forward, left, turn). The courses
# are walked without a stop, so that changes and blends are tried too. The first stretch counts double.
_GAINS = {"forward": ("forward", 0), "backward": ("forward", 1), "sideways": ("left", 0), "turn": ("turn", 1)}
_COURSES = {
    "slow": ((0.5, 0, 0), (0.5, 0.6, 0), (0.25, -0.6, 0), (0, 0.7, 0), (-0.4, -0.6, 0), (-0.8, 0.4, 0), (0, -0.4, 0.6)),
    "forward": ((1, 0, 0), (0.8, 0.5, 0), (0.6, -0.25, 0), (0.6, -0.2, 0.4)),
    "backward": ((-1, 0, 0), (-0.8, 0.55, 0), (-0.55, -0.4, 0)),
    "sideways": ((0, 1, 0), (0.3, 0.95, 0), (0.25, 0.7, 0), (-0.4, -0.9, 0), (-0.35, -0.7, 0), (0.6, -0.8, 0)),
    "turn": ((0, 0, 1), (0, 0, -0.7), (0.3, -0.3, 0.6)),
}
_HOLDING_COURSE = ((0, 0, 1), (0, 0, -1), (0.6, 0, 0.3))
_SLOW_SHARE = 0.7  # of the top speeds, where the directions have sets of their own
_WOBBLE_COST = 3.0  # per radian of body sway, which is what shakes the camera
_DRIFT_COST = 1.5  # per radian of heading that is lost in a metre, which is what spoils odometry
_FALL_COST = 10.0


def leg_length(leg: LegShape) -> float:
    return leg.knee_mm[2] + leg.paw_mm[1]


def holding_place(robot: RobotDescription, field: FieldDescription) -> float:
    """How far ahead of the body's origin a ball lies when it touches the chest."""
    return robot.trunk.size_mm[0] / 2 + field.ball.radius_mm + 2


def ball_escape(rig: Rig, place: float) -> float:
    """0 for a ball at the chest, towards 1 for one that is lost."""
    x, y = rig.body.pose.to_inner(*rig.physics.ball)
    return 1 - math.exp(-math.hypot(x - place, y) / 60)


@dataclass(frozen=True)
class GaitTask:
    robot: RobotDescription
    field: FieldDescription
    gait: dict[str, Any]
    step: str  # "slow", or a direction

    def parameters(self) -> list[Parameter]:
        step = self.gait[self.step]
        found = [Parameter(step["period_ms"], *PERIOD_BOUNDS_MS)]
        for pair, leg in ((step["front"], self.robot.front_leg), (step["hind"], self.robot.hind_leg)):
            length = leg_length(leg)
            found += [Parameter(pair[name], low * length, high * length) for name, (low, high) in _LOOP_BOUNDS.items()]
            found.append(Parameter(pair["stance_share"], *_STANCE_BOUNDS))
        found += [Parameter(step["trim"]["turn"][index], -1, 1) for index in _DRIFT_GAINS]
        if self.step in _GAINS:
            name, index = _GAINS[self.step]
            found.append(Parameter(step["trim"][name][index], *_GAIN_BOUNDS))
        elif head := self.gait["head_deg"]:
            found += [Parameter(head[0], *self.robot.head.tilt_deg), Parameter(head[2], *self.robot.head.nod_deg)]
        return found

    def with_values(self, values: list[float]) -> dict[str, Any]:
        gait, supply = copy.deepcopy(self.gait), iter(values)
        step = gait[self.step]
        step["period_ms"] = round(next(supply))
        for pair in (step["front"], step["hind"]):
            pair.update({name: round(next(supply), 1) for name in _LOOP_BOUNDS})
            pair["stance_share"] = round(next(supply), 3)
        step["trim"] = {name: list(gains) for name, gains in step["trim"].items()}
        for index in _DRIFT_GAINS:
            step["trim"]["turn"][index] = round(next(supply), 3)
        if self.step in _GAINS:
            name, index = _GAINS[self.step]
            step["trim"][name][index] = round(next(supply), 3)
        elif gait["head_deg"]:
            gait["head_deg"] = (round(next(supply), 1), 0.0, round(next(supply), 1))
        return gait

    def cost(self, values: list[float], conditions_seed: int) -> float:
        """On a smooth and a rough carpet: a fast gait slips on the one and trips on the other.

        Calibration can take out a drift of heading, but not the part of it that depends on the carpet.
        """
        gait, conditions = self.with_values(values), Conditions.random(np.random.default_rng(conditions_seed))
        inset = (conditions.carpet.grip - GRIP_RANGE[0]) / 4
        smooth, rough = (
            self._walk_course(gait, replace(conditions, carpet=replace(conditions.carpet, grip=grip)))
            for grip in (GRIP_RANGE[0] + inset, GRIP_RANGE[1] - inset)
        )
        if smooth is None or rough is None:
            return _FALL_COST
        drifts = _DRIFT_COST * (abs(smooth[:, 1] - rough[:, 1]) + 0.1 * abs(smooth[:, 1] + rough[:, 1]))
        costs = (smooth[:, 0] + rough[:, 0]) / 2 + drifts
        return float(np.mean([costs[0], *costs]))

    def _course(self) -> NDArray[np.float64]:
        if self.gait["head_deg"] is not None:
            return np.array(_HOLDING_COURSE, float)
        if self.step != "slow":
            return np.array(_COURSES[self.step], float)
        # The slow set also serves for top speed in each direction that has none of its own.
        at_top_speed = [_COURSES[direction][0] for direction in DIRECTIONS if not self.gait[direction]]
        return np.array([*np.multiply(_COURSES["slow"], _SLOW_SHARE if self.gait["forward"] else 1), *at_top_speed])

    def _walk_course(self, gait: dict[str, Any], conditions: Conditions) -> NDArray[np.float64] | None:
        """For each stretch: its cost, and the heading that it loses in a metre. None after a fall."""
        rig = shared_rig(self.robot, self.field)
        rig.begin({"gaits": {"trot": gait}, "keyframes": {}}, conditions)
        is_holding, place = gait["head_deg"] is not None, holding_place(self.robot, self.field)
        if is_holding:
            rig.physics.place_ball(*rig.body.pose.to_outer(place, 0))
        rows = []
        for shares in map(within_reach, self._course()):
            top = top_speeds(gait, shares[0] >= 0)
            stretch = walk_stretch(rig, top * shares)
            if rig.body.has_fallen:
                return None
            cost = float(np.linalg.norm(stretch.velocity / top - shares)) + _WOBBLE_COST * stretch.wobble
            drift = 0 if shares[2] else 1000 * stretch.velocity[2] / np.linalg.norm(top * shares)
            rows.append((cost / 3 + ball_escape(rig, place) if is_holding else cost, drift))
        return np.array(rows)
