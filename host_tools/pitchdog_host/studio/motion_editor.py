"""The Motion view. The page holds the motion's text; this reads it, edits it, tries it and saves it."""

import math
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from pitchdog.core.errors import InputError
from pitchdog.core.joints import JOINT_COUNT, JOINTS
from pitchdog.core.ticks import TICK_MS
from pitchdog.motion.limits import joint_ranges
from pitchdog_host.files import read_text
from pitchdog_host.folders import Folder, fold
from pitchdog_host.formats.motion_files import read_motions
from pitchdog_host.formats.motion_text import FORMAT, read_own, to_text
from pitchdog_host.formats.motions import TWINS, Keyframe, Motion, compile_motions, player_frames
from pitchdog_host.learn.rig import Conditions, Rig
from pitchdog_host.motion_views import play_in_physics
from pitchdog_host.studio.actions import action
from pitchdog_host.studio.motion_edits import Edit, apply_edit, original_of
from pitchdog_host.studio.puppet import Puppet
from pitchdog_host.studio.storage import Storage, revision, save_text
from pitchdog_host.workspace import Workspace

Name = Annotated[str, Field(pattern=r"^[^/\\#\s]+$", max_length=60)]

_LONGEST_TRIAL_MS = 30_000
_TICKS_PER_PICTURE = 2


class MotionEditor:
    def __init__(self, workspace: Workspace, storage: Storage) -> None:
        self._workspace, self._storage = workspace, storage

    @cached_property
    def _standing(self) -> tuple[Puppet, list[float]]:
        """A puppet, and the angles at which the walk stands."""
        rig = Rig(self._workspace.robot, self._workspace.field)
        self._storage.folder("motions")
        rig.begin(self._workspace.compile_motions(), Conditions())
        return Puppet(rig.physics), [round(math.degrees(angle / 1000), 1) for angle in rig.engine.joint_frame.angles]

    @action
    def names(self) -> list[str]:
        return list(self._paths())

    @action
    def robot(self) -> dict[str, Any]:
        puppet, stance = self._standing
        ranges = joint_ranges(self._workspace.robot.model_dump())
        return {"joints": JOINTS, "ranges": ranges, "twins": TWINS, "stance": stance, "shapes": puppet.shapes()}

    @action
    def open(self, name: Name) -> dict[str, str]:
        path = self._path(name)
        return {"text": read_text(path), "revision": revision(path)}

    @action
    def new(self, name: Name, mirror: Name | None = None) -> str:
        """The text to begin with: the stance, or another motion's mirror image."""
        if self._path(name).exists():
            raise InputError(f"{self._path(name)}: exists already")
        if mirror:
            return f"format {FORMAT}\nmirror {mirror}\n"
        return to_text(Motion(self._path(name), [Keyframe(400, True, tuple(self._standing[1]))]), [])

    @action
    def edit(self, name: Name, text: str, edit: Edit | None = None) -> dict[str, Any]:
        """The text after the edit, and what it means."""
        self._storage.folder("motions")
        if edit is not None:
            text = apply_edit(self._path(name), text, edit)
        motions = self._with_others(name, text)
        motion = motions[fold(name)]
        return {
            "text": text,
            "mirror_of": original_of(text),
            "keyframes": [
                {"duration_ms": step.duration_ms, "interpolate": step.interpolate, "angles_deg": step.angles_deg}
                for step in motion.keyframes
            ],
            "facts": motion.facts,
            "warnings": [self._storage.shorten(report) for report in motion.past_limits(self._workspace.robot)],
        }

    @action
    def pose(
        self,
        angles_deg: Annotated[list[float], Field(min_length=JOINT_COUNT, max_length=JOINT_COUNT)],
        ball: tuple[float, float] | None = None,
    ) -> list[list[float]]:
        return self._standing[0].pose(angles_deg, ball)

    @action
    def play(self, name: Name, text: str) -> dict[str, Any]:
        """In physics, by the firmware's own player."""
        motions = self._with_others(name, text)
        if sum(step.duration_ms for step in motions[fold(name)].keyframes) > _LONGEST_TRIAL_MS:
            raise InputError(f"{name}: too long to try here; use `pitchdog motion play`")
        pictures: list[list[list[float]]] = []
        origin: list[float] = []
        joints: list[list[float]] = []

        def watch(rig: Rig) -> None:
            if not origin:
                origin.extend((rig.body.pose.x, rig.body.pose.y, 0))
            if len(joints) % _TICKS_PER_PICTURE == 0:
                pictures.append(Puppet(rig.physics).places(origin))
            joints.append(np.degrees(rig.body.read_joints() / 1000).round(1).tolist())

        outcome = play_in_physics(self._workspace, motions, None, watch)
        moved = outcome.moved
        measured: dict[str, list[float]] = {
            "moves": [round(moved.x), round(moved.y), round(math.degrees(moved.heading))]
        }
        if outcome.ball is not None and "distance_mm" in motions[fold(name)].facts:
            measured["distance_mm"] = [round(math.hypot(*outcome.ball))]
            measured["direction_deg"] = [round(math.degrees(math.atan2(outcome.ball[1], outcome.ball[0])))]
        return {
            "pictures": pictures,
            "picture_ms": _TICKS_PER_PICTURE * TICK_MS,
            "asked_deg": player_frames(fold(name), motions),
            "reached_deg": joints,
            "is_upright": outcome.is_upright,
            "measured": measured,
        }

    @action
    def save(self, name: Name, text: str, revision: str) -> str:
        self._with_others(name, text)
        return save_text(self._path(name), text, revision)

    def _paths(self) -> dict[str, Path]:
        return Folder(self._storage.folder("motions")).by_name(".motion")

    def _path(self, name: str) -> Path:
        return self._storage.path(self._paths().get(fold(name)) or Path("motions", f"{fold(name)}.motion"))

    def _with_others(self, name: str, text: str) -> dict[str, Motion]:
        """This motion first. All are checked together, since another may lead into its labels."""
        path = self._path(name)
        motion = read_own(path, text=text)
        if not motion.keyframes:
            raise InputError(f"{path}: a motion needs at least one keyframe")
        motions = {motion.name: motion} | read_motions(path.parent, leaving_out=motion.name)
        compile_motions(motions)
        return motions
