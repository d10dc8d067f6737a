"""Tunes keyframe motions: kicks, get-ups and the grab."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pitchdog.core.geometry import Pose
from pitchdog.core.joints import JOINTS
from pitchdog.core.ticks import TICK_MS
from pitchdog.motion.limits import joint_ranges
from pitchdog_host.formats.descriptions import FieldDescription, RobotDescription
from pitchdog_host.formats.motions import TWINS, Keyframe, Motion, compile_motions
from pitchdog_host.learn.gait import ball_escape, holding_place
from pitchdog_host.learn.rig import Conditions, Rig, shared_rig
from pitchdog_host.learn.training import Parameter
from pitchdog_host.learn.walking import top_speeds
from pitchdog_host.sim.referee import knock_over

_DURATION_BOUNDS_MS = (48, 560)
_WINDOW_SPILL = 1.3  # the robot stops less exactly than it sees, so trials reach beyond the ball's window
_LAST_STEPS = (-30, -70, -0.45), (190, 70, 0.45)  # the least and most forward, left and turn at the ball
_GOOD_DISTANCE_MM = 2000
_HARD_DISTANCE_MM = 7000
_TRIALS = 4
_MEASURING_TRIALS = 40


@dataclass(frozen=True)
class SkillTask:
    """A joint is tuned if its angle changes within the motion. Twin joints that move alike stay alike."""

    robot: RobotDescription
    field: FieldDescription
    gaits: dict[str, Any]
    motion: Motion

    def parameters(self) -> list[Parameter]:
        ranges, found = joint_ranges(self.robot.model_dump()), []
        for keyframe in self.motion.keyframes:
            found.append(Parameter(keyframe.duration_ms, *_DURATION_BOUNDS_MS))
            angles = [(keyframe.angles_deg[joints[0]], ranges[joints[0]]) for joints in self._free_joints()]
            found += [Parameter(angle, *bounds) for angle, bounds in angles if angle is not None]
        return found

    def with_values(self, values: list[float]) -> Motion:
        supply, steps, free = iter(values), [], self._free_joints()
        for step in self.motion.steps:
            if isinstance(step, Keyframe):
                duration, angles = round(next(supply) / TICK_MS) * TICK_MS, list(step.angles_deg)
                for joints in free:
                    if angles[joints[0]] is not None:
                        angles[joints[0]] = angles[joints[-1]] = round(next(supply), 1)
                step = replace(step, duration_ms=duration, angles_deg=tuple(angles))
            steps.append(step)
        return replace(self.motion, steps=steps, facts=dict(self.motion.facts))

    def cost(self, values: list[float], conditions_seed: int) -> float:
        motion = self.with_values(values)
        seconds = sum(keyframe.duration_ms for keyframe in motion.keyframes) / 1000
        return float(self.trials(motion, conditions_seed, _TRIALS)[:, 0].mean()) + 0.05 * seconds

    def measure(self, motion: Motion, seed: int) -> str:
        """Puts what the motion does among its facts, and says it in words."""
        raise NotImplementedError

    def trials(self, motion: Motion, seed: int, count: int) -> NDArray[np.float64]:
        """A row for each: the cost, then whatever the task measures."""
        rig, random = shared_rig(self.robot, self.field), np.random.default_rng(seed)
        motions = {"gaits": self.gaits, "keyframes": {"trial": compile_motions({motion.name: motion})[motion.name]}}
        rows = []
        for _ in range(count):
            rig.begin(motions, Conditions.random(random))
            rows.append(self._trial(rig, random))
        return np.array(rows)

    def _trial(self, rig: Rig, random: np.random.Generator) -> list[float]:
        raise NotImplementedError

    def _free_joints(self) -> list[tuple[int, ...]]:
        columns = list(zip(*(keyframe.angles_deg for keyframe in self.motion.keyframes), strict=True))
        changing = [joint for joint in range(len(JOINTS)) if len(set(columns[joint]) - {None}) > 1]
        groups = {
            tuple(sorted({joint, TWINS[joint]})) if columns[joint] == columns[TWINS[joint]] else (joint,)
            for joint in changing
        }
        return sorted(groups)

    def _face_ball(self, rig: Rig, random: np.random.Generator) -> tuple[Pose, NDArray[np.float64]]:
        """Looks at a place in the ball's window, and has the ball put there. An urgent motion begins in mid-step."""
        window = np.array([self.motion.facts["ball_x_mm"], self.motion.facts["ball_y_mm"]])
        middle, reach = window.mean(axis=1), _WINDOW_SPILL * np.ptp(window, axis=1) / 2
        ball = random.uniform(middle - reach, middle + reach)
        rig.engine.head_request.look_at(ball[0], ball[1], self.field.ball.radius_mm)
        if self.motion.urgent:
            rig.engine.motion_request.walk(*random.uniform(*_LAST_STEPS))
            rig.run(int(random.integers(32)))
        rig.run(32)
        start = rig.body.pose
        rig.physics.place_ball(*start.to_outer(*ball))
        return start, ball


def _note_moves(motion: Motion, steps: NDArray[np.float64]) -> None:
    x, y, heading = np.median(steps, axis=0)
    motion.facts["moves"] = [round(x), round(y), round(math.degrees(heading))]


class KickTask(SkillTask):
    """Aims straight ahead, or to the side if the motion's direction is nearer to that."""

    good_distance_mm = _GOOD_DISTANCE_MM  # further earns no more

    def measure(self, motion: Motion, seed: int) -> str:
        rows = self.trials(motion, seed, _MEASURING_TRIALS)
        distances, directions = rows[:, 1], np.degrees(rows[:, 2])
        motion.facts["distance_mm"] = [round(float(np.median(distances)), -1)]
        motion.facts["direction_deg"] = [round(float(np.median(directions)))]
        _note_moves(motion, rows[:, 3:])
        spread = f"{np.percentile(directions, 10):.0f}..{np.percentile(directions, 90):.0f}"
        return f"The ball goes {np.median(distances):.0f} mm at {np.median(directions):.0f} degrees (4 in 5: {spread})."

    def _trial(self, rig: Rig, random: np.random.Generator) -> list[float]:
        start, ball = self._face_ball(rig, random)
        rig.play("trial")
        rig.run(45)
        moved, has_fallen = start.step_to(rig.body.pose), rig.body.has_fallen
        rig.coast()
        x, y = start.to_inner(*rig.physics.ball) - ball
        stated = self.motion.facts["direction_deg"][0]
        wanted = 0 if abs(stated) < 30 else math.copysign(math.radians(70), stated)
        distance, direction = math.hypot(x, y), math.atan2(y, x)
        merit = min(distance / self.good_distance_mm, 1) ** 0.7 * math.exp(
            -abs(direction - wanted) / (0.7 if wanted else 0.35)
        )
        return [has_fallen + 0.3 * abs(moved.heading) - merit, distance, direction, moved.x, moved.y, moved.heading]


class ShotTask(KickTask):
    """A kick that cannot be too hard."""

    good_distance_mm = _HARD_DISTANCE_MM


class GetUpTask(SkillTask):
    """From the side that the motion's name ends in. The one from the front also serves for the tail."""

    def measure(self, motion: Motion, seed: int) -> str:
        rows = self.trials(motion, seed, _MEASURING_TRIALS)
        return f"The robot stands up in {int(rows[:, 1].sum())} of {len(rows)} tries."

    def _trial(self, rig: Rig, random: np.random.Generator) -> list[float]:
        side = self.motion.name.rpartition("_")[2]
        knock_over(rig.body, str(random.choice(["front", "tail"])) if side == "front" else side, random)
        rig.run(int(random.integers(55, 75)))
        rig.engine.motion_request.play("trial")
        # Rolling the right way at any time earns a little, which gives the search a slope to follow.
        tips = []
        for _ in range(round(sum(keyframe.duration_ms for keyframe in self.motion.keyframes) / TICK_MS / 10) + 6):
            rig.run(10)
            tips.append(math.acos(np.clip(rig.body.up[2], -1, 1)) / math.pi)
        return [tips[-1] + min(tips), float(rig.body.up[2] > 0.9)]


class GrabTask(SkillTask):
    """The ball must end at the chest, and stay there through a turn in the holding gait."""

    def measure(self, motion: Motion, seed: int) -> str:
        rows = self.trials(motion, seed, _MEASURING_TRIALS)
        _note_moves(motion, rows[:, 2:])
        return f"The ball is still held after turning in {int(rows[:, 1].sum())} of {len(rows)} tries."

    def _trial(self, rig: Rig, random: np.random.Generator) -> list[float]:
        start, _ = self._face_ball(rig, random)
        place = holding_place(self.robot, self.field)
        rig.play("trial", "holding")
        rig.run(30)
        caught, moved = ball_escape(rig, place), start.step_to(rig.body.pose)
        rig.engine.motion_request.walk(0, 0, random.choice([-1, 1]) * top_speeds(self.gaits["holding"])[2], "holding")
        rig.run(150)
        escape = ball_escape(rig, place)
        return [rig.body.has_fallen + (caught + escape) / 2, float(escape < 0.5), moved.x, moved.y, moved.heading]
