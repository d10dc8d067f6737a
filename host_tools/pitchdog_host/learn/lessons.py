"""From a file in motions/, through training, back to the file."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from pitchdog.core.errors import InputError
from pitchdog_host.files import read_text, write_atomically
from pitchdog_host.formats.documents import parse_document, read_document
from pitchdog_host.formats.gaits import Gait
from pitchdog_host.formats.kicks import KickFile, kick_text
from pitchdog_host.formats.motion_files import read_motion
from pitchdog_host.formats.motion_text import leading_comment, to_text
from pitchdog_host.learn.aim import BATCHES, AimSearch, AimTask
from pitchdog_host.learn.gait import GaitTask
from pitchdog_host.learn.gait_files import plain_trot, with_numbers
from pitchdog_host.learn.odometry import calibrate_drift, calibrate_trim
from pitchdog_host.learn.skills import GetUpTask, GrabTask, KickTask, ShotTask
from pitchdog_host.learn.training import Trainer
from pitchdog_host.learn.walking import step_names
from pitchdog_host.sim.referee import LYING_SIDES
from pitchdog_host.workspace import Workspace

_SKILLS = {"kick": KickTask, "shot": ShotTask, "getup": GetUpTask, "grab": GrabTask}


def learn_gait(workspace: Workspace, path: Path, only: Sequence[str], trainer: Trainer, is_fresh: bool = False) -> str:
    """The file changes only at the end, so that an interrupted run finds all its checkpoints again."""
    if is_fresh and path.exists() and parse_document(read_text(path), Gait, path).head_deg:
        raise InputError(f"{path}: holds the ball, and --fresh would put a plain trot in its place")
    text = plain_trot(workspace.robot) if is_fresh else read_text(path)
    gait = parse_document(text, Gait, path).model_dump() | {"drift": None}
    if absent := set(only) - set(step_names(gait)):
        raise InputError(f"{path}: has no [{min(absent)}] section; copy [slow] to make one")
    for step in only or step_names(gait):
        task = GaitTask(workspace.robot, workspace.field, gait, str(step))
        gait = task.with_values(trainer.minimise(task, f"{path.stem}_{step}"))
    gait, error = calibrate_trim(workspace.robot, workspace.field, gait, trainer.executor, trainer.seed)
    text = with_numbers(text, calibrate_drift(workspace.robot, workspace.field, gait, trainer.executor))
    try:
        parse_document(text, Gait, path)
    except InputError as refusal:
        raise InputError(f"{refusal}, after calibration. The robot cannot follow this gait; try --fresh") from None
    write_atomically(path, text.encode())
    return f"The velocity is off by {error:.1%} on average, before the correction of drift."


def learn_skill(workspace: Workspace, kind: str, path: Path, trainer: Trainer) -> str:
    motion = read_motion(path)
    if any(line.lower().split()[:1] == ["mirror"] for line in read_text(path).split("\n")):
        raise InputError(f"{path}: is a mirror image; tune the motion that it mirrors")
    if kind == "getup" and motion.name.rpartition("_")[2] not in LYING_SIDES:
        raise InputError(f"{path}: a get-up's name must end in _{', _'.join(LYING_SIDES)}")
    if kind == "grab" and "ball_x_mm" not in motion.facts:
        raise InputError(f"{path}: does not say where the ball must lie; give ball_x_mm and ball_y_mm")
    if kind in ("kick", "shot") and "direction_deg" not in motion.facts:
        raise InputError(f"{path}: is not a kick; give ball_x_mm, ball_y_mm, direction_deg and distance_mm")
    task = _SKILLS[kind](workspace.robot, workspace.field, workspace.compile_motions()["gaits"], motion)
    learned = task.with_values(trainer.minimise(task, motion.name)) if trainer.generations else motion
    summary = task.measure(learned, trainer.seed)
    write_atomically(path, to_text(learned, leading_comment(path)).encode())
    return summary


def learn_aim(workspace: Workspace, path: Path, trainer: Trainer) -> str:
    kick = read_document(path, KickFile)
    task = AimTask(workspace.robot, workspace.field, workspace.compile_motions()["gaits"], kick)

    def advance(search: AimSearch, generation: int) -> list[float]:
        seeds = [(trainer.seed, generation, batch) for batch in range(BATCHES)]
        batches = trainer.executor.map(partial(task.try_pairs, search.weights, search.shape), seeds)
        terms, nudges, merits = (np.concatenate(column) for column in zip(*batches, strict=True))
        search.tell(terms, nudges, merits)
        return (-merits).ravel().tolist()

    search = AimSearch(kick.weights[:, :-3], trainer.spread)
    if trainer.generations:
        search = trainer.run(task, path.stem, search, advance)
    learned, summary = task.measured(search.result, trainer.seed)
    write_atomically(path, kick_text(learned, leading_comment(path)).encode())
    return summary
