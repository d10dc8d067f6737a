"""Tries an aimed kick many times over, out of a walk. Only the walk runs the firmware, which makes a trial quick."""

import math
from dataclasses import dataclass
from typing import Any

import mujoco
import numpy as np
from mujoco import rollout
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from pitchdog.behavior.gaze import above_ball
from pitchdog.core.fixed import ONE
from pitchdog.core.geometry import Pose
from pitchdog.core.joints import JOINT_COUNT
from pitchdog.core.ticks import TICK_MS
from pitchdog.motion.aimed import FAST_MRAD_S, FEWEST_FRAMES, MOST_FRAMES, USUAL_MM_S
from pitchdog.motion.limits import joint_ranges, joint_servos
from pitchdog.motion.walk import LEAD_IN_FRAMES
from pitchdog_host.formats.descriptions import FieldDescription, RobotDescription
from pitchdog_host.formats.kicks import KEYFRAME_COLUMNS
from pitchdog_host.learn.rig import Conditions, Rig
from pitchdog_host.sim.model import STEP_MS
from pitchdog_host.sim.physics import Carpet

Numbers = NDArray[np.float64]
_STATE = mujoco.mjtState.mjSTATE_FULLPHYSICS
_STRIDES = 1500
_LAST_STEPS = (-80, -220, -1.6), (580, 220, 1.6)  # the least and most forward, left and turn at the ball
_SIGHT_ERROR_MM = (9, 6)  # standard deviations of the ball's x and y
_STRUCK_M_S = 0.4
_FAR_AFIELD = Pose(0, 200_000)  # the robot roams for minutes, and must not meet a goal


@dataclass(frozen=True)
class Outcomes:
    """A row for each trial. Directions and moves are in the frame that the robot began in."""

    speed_mm_s: Numbers  # once the ball rolls without slipping
    direction_deg: Numbers
    gone_mm: Numbers  # the ball's way so far
    struck_s: Numbers  # until the ball sets off
    moves: Numbers  # mm, mm, degrees
    uprightness: Numbers  # the cosine of the trunk's tilt at the end


def terms_of(places: Numbers, walks: Numbers) -> Numbers:
    """As `pitchdog.motion.aimed` has them. Places are x, y and direction, -1 to 1; walks are as the walk counts."""
    (x, y, direction), (forward, left, turn, phase) = places.T, walks.T
    speeds = [(forward / USUAL_MM_S - 1).clip(-1.5, 1.5), (left / USUAL_MM_S).clip(-1, 1)]
    speeds += [(turn / FAST_MRAD_S).clip(-1, 1), np.sin(math.tau * phase / ONE), np.cos(math.tau * phase / ONE)]
    return np.column_stack([np.ones_like(x), places, places**2, x * y, x * direction, y * direction, *speeds])


class Range:
    """Holds moments of a robot that walks up to a ball in `window`, from any of which a kick can be tried."""

    def __init__(
        self, robot: RobotDescription, field: FieldDescription, gaits: dict[str, Any], window: Numbers
    ) -> None:
        rig, random = Rig(robot, field), np.random.default_rng(0)
        self._physics, self._radius = rig.physics, field.ball.radius_mm / 1000
        self._ranges = np.array(joint_ranges(robot.model_dump())).T
        self._fastest = np.array([6 * servo["no_load_rpm"] for servo in joint_servos(robot.model_dump())])
        rig.begin({"gaits": gaits, "keyframes": {}}, Conditions(), start=_FAR_AFIELD)
        self._stance = np.degrees(np.array(rig.engine.joint_frame.angles) / 1000)
        self.places = random.uniform(-1, 1, (_STRIDES, 2))  # of the ball, across its window
        self._balls = window.mean(axis=1) + self.places * np.ptp(window, axis=1) / 2
        moments = [self._walk_up(rig, ball, random) for ball in self._balls]
        self._states, self._poses, self._angles, self.walks = (
            np.array(column) for column in zip(*moments, strict=True)
        )

    @staticmethod
    def _walk_up(rig: Rig, ball: Numbers, random: np.random.Generator) -> tuple[Any, ...]:
        physics, walk = rig.physics, rig.engine.walk
        # Most approaches are nearly straight.
        share = random.uniform(0.2, 1)
        rig.engine.motion_request.walk(*random.uniform(*_LAST_STEPS) * [1, share, share])
        rig.engine.head_request.track(ball[0], ball[1], physics.field.ball.radius_mm + above_ball(*ball))
        physics.place_ball(rig.body.pose.x + 5000, rig.body.pose.y)
        rig.run(int(random.integers(16, 40)))
        state, pose = np.empty(mujoco.mj_stateSize(physics.model, _STATE)), rig.body.pose
        mujoco.mj_getState(physics.model, physics.data, state, _STATE)
        angles = np.degrees(np.array(rig.engine.joint_frame.angles) / 1000)
        return state, (pose.x, pose.y, pose.heading), angles, (walk.forward, walk.left, walk.turn, walk.phase)

    def draw(self, random: np.random.Generator, count: int) -> tuple[NDArray[np.int64], Numbers, Numbers]:
        """For each trial: its moment, its place across the three windows, and how far off the ball really lies."""
        moments = random.integers(_STRIDES, size=count)
        places = np.c_[self.places[moments], random.uniform(-1, 1, count)]
        return moments, places, random.normal(0, _SIGHT_ERROR_MM, (count, 2))

    def kick(
        self, moments: NDArray[np.int64], errors: Numbers, keyframes: Numbers, carpet: Carpet, more_ticks: int
    ) -> Outcomes:
        """`keyframes` has a row for each trial: a duration and the joints, keyframe after keyframe."""
        model, poses, states = self._physics.model, self._poses[moments], self._states[moments]
        self._physics.lay_carpet(carpet)
        # A state is the time, the positions and the speeds.
        ball_at, ball_speed = 1 + model.joint("ball").qposadr[0], 1 + model.nq + model.joint("ball").dofadr[0]
        body_at, axes = 1 + model.joint("robot0").qposadr[0], np.exp(1j * poses[:, 2])
        balls = (poses[:, :2] @ [1, 1j] + (self._balls[moments] + errors) @ [1, 1j] * axes) / 1000
        states[:, ball_at], states[:, ball_at + 1] = balls.real, balls.imag
        controls = np.radians(self._frames(self._angles[moments], keyframes, more_ticks)).repeat(
            TICK_MS // STEP_MS, axis=1
        )
        history, _ = rollout.rollout(model, self._physics.data, states, controls)
        end, speeds = history[:, -1], history[:, :, ball_speed : ball_speed + 2] @ [1, 1j]
        spin = _rotations(end, ball_at).apply(end[:, ball_speed + 3 : ball_speed + 6])
        # Friction leaves a sphere five sevenths of its speed, and two sevenths of its spin's.
        rolling = (5 * speeds[:, -1] + 2 * self._radius * (spin[:, 1] - 1j * spin[:, 0])) / 7 / axes
        trunk = _rotations(end, body_at).as_matrix()
        step = (1000 * end[:, body_at : body_at + 2] - poses[:, :2]) @ [1, 1j] / axes
        turn = np.angle(trunk[:, :2, 0] @ [1, 1j] / axes, deg=True)
        waiting = np.maximum.accumulate(abs(speeds), axis=1) < _STRUCK_M_S
        struck_s, moves = waiting.sum(axis=1) * STEP_MS / 1000, np.c_[step.real, step.imag, turn]
        gone = 1000 * abs(end[:, ball_at : ball_at + 2] @ [1, 1j] - balls)
        return Outcomes(1000 * abs(rolling), np.angle(rolling, deg=True), gone, struck_s, moves, trunk[:, 2, 2])

    def _frames(self, begun: Numbers, keyframes: Numbers, more_ticks: int) -> Numbers:
        """Trial, tick and joint: what the player, the limits and then the walk send to the servos."""
        rows = keyframes.reshape(len(begun), -1, KEYFRAME_COLUMNS)
        durations = np.rint(rows[:, :, 0] / TICK_MS).clip(FEWEST_FRAMES, MOST_FRAMES)
        durations = np.c_[durations, np.full(len(begun), LEAD_IN_FRAMES)]
        poses = np.concatenate([begun[:, None], rows[:, :, 1:], np.tile(self._stance, (len(begun), 1, 1))], axis=1)
        ends = durations.cumsum(axis=1)
        ticks = np.arange(int(np.percentile(ends[:, -1], 80)) + more_ticks)
        progress = ((ticks[:, None] - (ends - durations)[:, None]) / durations[:, None]).clip(0, 1)
        frames = (begun[:, None] + progress @ np.diff(poses, axis=1)).clip(*self._ranges)
        step = self._fastest * TICK_MS / 1000
        for tick in ticks[1:]:
            frames[:, tick] = frames[:, tick].clip(frames[:, tick - 1] - step, frames[:, tick - 1] + step)
        return frames.reshape(len(begun), -1, JOINT_COUNT)


def _rotations(states: Numbers, at: int) -> Rotation:
    return Rotation.from_quat(states[:, at + 3 : at + 7], scalar_first=True)
