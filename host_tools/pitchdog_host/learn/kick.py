"""Tunes the keyframes of a forward kick, then measures where it sends the ball."""

import math
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pitchdog.core.errors import InputError
from pitchdog.core.geometry import wrap
from pitchdog.core.joints import JOINTS
from pitchdog.core.ticks import TICK_MS
from pitchdog.motion.limits import joint_ranges
from pitchdog_host.files import write_atomically
from pitchdog_host.formats.motions import Keyframe, Motion, read_motion
from pitchdog_host.learn.rig import Rig
from pitchdog_host.learn.search import Parameter, minimise
from pitchdog_host.sim.physics import Carpet
from pitchdog_host.workspace import Workspace

# The kick is symmetric: the right legs copy the left ones, and the head does not pan.
_FREE_JOINTS = [JOINTS.index(name) for name in JOINTS if name != "pan" and not name.startswith("right")]
_DURATION_BOUNDS_MS = (48, 400)
_WINDOW_SPILL = 1.4  # the robot stops less exactly than it sees, so trials reach beyond the ball's window
_GOOD_DISTANCE_MM = 1600
_TRIALS = 6


def learn_kick(workspace: Workspace, path: Path, generations: int, seed: int) -> Motion:
    """Rewrites the motion in place, with its measured direction and distance."""
    motion = read_motion(path, workspace.robot)
    if not motion.kick:
        raise InputError(f"{path}: is not a kick: it does not say where the ball must lie")
    gait = workspace.compile_motions()["gaits"]["trot"]
    if generations:
        ranges = joint_ranges(workspace.robot.model_dump())
        parameters = []
        for keyframe in motion.keyframes:
            parameters.append(Parameter(keyframe.duration_ms, *_DURATION_BOUNDS_MS))
            angles = [(keyframe.angles_deg[joint], ranges[joint]) for joint in _FREE_JOINTS]
            parameters += [Parameter(angle, *bounds) for angle, bounds in angles if angle is not None]
        cost = partial(_cost, workspace, gait, motion)
        motion = _with_values(motion, minimise(cost, parameters, generations, seed, 0.08))
    shots = _shoot(workspace, gait, motion, np.random.default_rng(seed), 5 * _TRIALS)
    motion.kick["distance_mm"] = [round(float(np.median(np.hypot(shots[:, 0], shots[:, 1]))), -1)]
    motion.kick["direction_deg"] = [round(math.degrees(np.median(np.arctan2(shots[:, 1], shots[:, 0]))))]
    write_atomically(path, motion.to_text("Tuned and measured in the simulator by `pitchdog learn kick`.").encode())
    return motion


def _with_values(motion: Motion, values: list[float]) -> Motion:
    supply = iter(values)
    keyframes = []
    for keyframe in motion.keyframes:
        duration = round(next(supply) / TICK_MS) * TICK_MS
        angles = list(keyframe.angles_deg)
        for joint in _FREE_JOINTS:
            if angles[joint] is not None:
                angles[joint] = round(next(supply), 1)
                angles[JOINTS.index(JOINTS[joint].replace("left", "right"))] = angles[joint]
        keyframes.append(Keyframe(duration, keyframe.interpolate, tuple(angles)))
    return replace(motion, keyframes=keyframes)


def _cost(workspace: Workspace, gait: dict[str, Any], motion: Motion, values: list[float], conditions: int) -> float:
    trial = _with_values(motion, values)
    x, y, upset = _shoot(workspace, gait, trial, np.random.default_rng(conditions), _TRIALS).T
    reach = np.minimum(np.hypot(x, y) / _GOOD_DISTANCE_MM, 1)
    seconds = sum(keyframe.duration_ms for keyframe in trial.keyframes) / 1000
    return float(np.mean(upset - reach * np.exp(-abs(np.arctan2(y, x)) / 0.35))) + 0.05 * seconds


def _shoot(
    workspace: Workspace, gait: dict[str, Any], motion: Motion, random: np.random.Generator, trials: int
) -> NDArray[np.float64]:
    """For each trial: how far the ball went forward and left, and how much the kick upset the robot."""
    rig = Rig(workspace.robot, workspace.field)
    window = np.array([motion.kick["ball_x_mm"], motion.kick["ball_y_mm"]])
    middle, reach = window.mean(axis=1), _WINDOW_SPILL * np.ptp(window, axis=1) / 2
    shots = []
    for _ in range(trials):
        rig.begin(gait, Carpet.random(random), motion.compile())
        ball = random.uniform(middle - reach, middle + reach)
        rig.engine.head_request.look_at(ball[0], ball[1], workspace.field.ball.radius_mm)
        rig.run(40)
        start = rig.body.pose
        rig.physics.place_ball(*start.to_outer(*ball))
        rig.engine.motion_request.play("trial")
        rig.run(round(sum(keyframe.duration_ms for keyframe in motion.keyframes) / TICK_MS) + 60)
        upset = rig.body.has_fallen + abs(wrap(rig.body.pose.heading - start.heading))
        rig.coast()
        shots.append([*(start.to_inner(*rig.physics.ball) - ball), upset])
    return np.array(shots)
