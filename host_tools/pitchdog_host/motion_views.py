"""Ways to look at a motion: its joint angles, and the robot doing it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from pitchdog.core.geometry import Pose
from pitchdog.core.joints import JOINTS, LEGS
from pitchdog.core.ticks import TICK_MS
from pitchdog_host.formats.motions import Motion, compile_motions, player_frames
from pitchdog_host.learn.rig import Conditions, Rig
from pitchdog_host.plots import save_figure
from pitchdog_host.sim.animation import save_gif
from pitchdog_host.sim.raycast import Hall, RayCaster, axes_towards
from pitchdog_host.sim.referee import LYING_SIDES, knock_over
from pitchdog_host.workspace import Workspace

_START = Pose(-900, 0, 0)
_PICTURE_TICKS = 5
_AFTERWARDS_TICKS = 100


def plot_angles(name: str, frames: list[list[float | None]], path: Path) -> None:
    """A gap in a curve is a joint that the motion leaves alone."""
    figure = Figure(figsize=(9, 8), layout="constrained")
    angles, times = np.array(frames, float), TICK_MS * np.arange(1, len(frames) + 1)
    for index, (axes, part) in enumerate(zip(figure.subplots(5, sharex=True), ("head", *LEGS), strict=True)):
        for joint in range(3 * index, 3 * index + 3):
            axes.plot(times, angles[:, joint], label=JOINTS[joint].rpartition("_")[2])
        axes.set_ylabel(f"{part.replace('_', ' ')}, degrees")
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    figure.suptitle(name)
    figure.supxlabel("ms")
    save_figure(figure, path)


@dataclass(frozen=True)
class Outcome:
    is_upright: bool
    moved: Pose
    ball: tuple[float, float] | None  # how far it went forward and left


def play_in_physics(
    workspace: Workspace,
    motions: dict[str, Motion],
    animation: Path | None,
    each_tick: Callable[[Rig], None] = lambda rig: None,
) -> Outcome:
    """Plays the first motion: a get-up from its side, a kick with the ball in its window, anything else standing."""
    name, motion = next(iter(motions.items()))
    rig = Rig(workspace.robot, workspace.field)
    compiled = workspace.compile_motions() | {"keyframes": compile_motions(motions)}
    rig.begin(compiled, Conditions(), start=_START)
    ball = None
    if name.startswith("getup") and (side := name.rpartition("_")[2]) in LYING_SIDES:
        knock_over(rig.body, side, np.random.default_rng(0))
    elif "ball_x_mm" in motion.facts:
        ball = float(np.mean(motion.facts["ball_x_mm"])), float(np.mean(motion.facts["ball_y_mm"]))
        rig.engine.head_request.look_at(*ball, workspace.field.ball.radius_mm)
    rig.run(60)
    start = rig.body.pose
    if ball is not None:
        rig.physics.place_ball(*start.to_outer(*ball))
    caster = RayCaster(rig.physics, Hall.random(np.random.default_rng(0)), 400, 260, focal=420)
    pictures: list[Image.Image] = []
    rig.engine.motion_request.play(name)
    # The walk comes to rest first, and the request must stand until then.
    while rig.engine.motion_state.motion_number != rig.engine.motion_request.motion_number:
        rig.run(1)
    for tick in range(len(player_frames(name, motions)) + _AFTERWARDS_TICKS):
        rig.run(1)
        rig.engine.motion_request.motion = None
        each_tick(rig)
        if animation is not None and tick % _PICTURE_TICKS == 0:
            position = np.array([start.x + 380, start.y - 640, 330]) / 1000
            pictures.append(caster.cast(position, axes_towards(math.radians(115), -0.33)).to_picture())
    if animation is not None:
        save_gif(pictures, _PICTURE_TICKS * TICK_MS, animation)
    rig.coast()
    end = start.to_inner(*rig.physics.ball)
    return Outcome(not rig.body.has_fallen, start.step_to(rig.body.pose), ball and (end[0] - ball[0], end[1] - ball[1]))
