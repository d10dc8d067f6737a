"""Where a team's sources and build products are."""

import os
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from pitchdog.core.errors import InputError
from pitchdog_host.folders import Folder, name_of
from pitchdog_host.formats.descriptions import FieldDescription, RobotDescription
from pitchdog_host.formats.documents import Document, read_document
from pitchdog_host.formats.gaits import read_gaits
from pitchdog_host.formats.kicks import as_motion, packed_weights, read_kicks
from pitchdog_host.formats.motion_files import read_motions
from pitchdog_host.formats.motions import compile_motions
from pitchdog_host.installation import IS_CHECKOUT, SHIPPED, user_cache, user_data
from pitchdog_host.progress import note

WORKSPACE_FILE = "pitchdog.toml"
WORKSPACE_VARIABLE = "PITCHDOG_WORKSPACE"

Name = Annotated[str, Field(coerce_numbers_to_str=True, max_length=200)]


class WorkspaceFile(Document):
    robot: Name
    field: Name


def is_workspace(folder: Path) -> bool:
    return os.access(folder, os.R_OK) and Folder(folder).find(WORKSPACE_FILE) is not None


def find_root() -> Path:
    """The folder that the user has named, or else the nearest workspace from here upwards, or else the shipped one."""
    if given := os.environ.get(WORKSPACE_VARIABLE):
        if not is_workspace(Path(given)):
            raise InputError(f"{given}: not a workspace: it has no {WORKSPACE_FILE}; `pitchdog init` makes one")
        return Path(given).resolve()
    try:
        here = Path.cwd()
    except FileNotFoundError:
        raise InputError("the current folder no longer exists") from None
    return next((folder for folder in (here, *here.parents) if is_workspace(folder)), SHIPPED)


class Workspace:
    """By default the user's. `robot_name` and `field_name` overrule its file."""

    def __init__(
        self,
        root: Path | None = None,
        build: Path | None = None,
        robot_name: str | None = None,
        field_name: str | None = None,
    ) -> None:
        self.root = root or find_root()
        self.is_read_only = self.root == SHIPPED and not IS_CHECKOUT  # it lies in site-packages
        self.build = build or (user_cache() / "build" if self.is_read_only else self.root / "build")
        self._robot_name, self._field_name = robot_name, field_name

    def require_writable(self) -> None:
        if self.is_read_only:
            raise InputError(
                "this command saves into a workspace, and there is none here: make one with `pitchdog init FOLDER`, "
                "and run the command in it"
            )

    @property
    def tables(self) -> Path:
        return self.build / "tables"

    @property
    def image(self) -> Path:
        return self.build / "image"

    @property
    def motions(self) -> Path:
        return self.root / "motions"

    @property
    def behaviors(self) -> Path:
        return self.root / "behaviors"

    @property
    def robots(self) -> Path:
        """For single robots' settings, keys and backups."""
        return (user_data() if self.is_read_only else self.root) / "robots"

    @cached_property
    def robot_file(self) -> Path:
        return self._description("robot", self._robot_name)

    @property
    def hardware_file(self) -> Path:
        return Folder(self.robot_file.parent).place(f"{self.robot_file.stem}.hardware.toml")

    @cached_property
    def field_file(self) -> Path:
        return self._description("field", self._field_name)

    @cached_property
    def robot(self) -> RobotDescription:
        return read_document(self.robot_file, RobotDescription)

    @cached_property
    def field(self) -> FieldDescription:
        return read_document(self.field_file, FieldDescription)

    @property
    def table_sources(self) -> Folder:
        return self._required("tables")

    def compile_motions(self) -> dict[str, dict[str, Any]]:
        """Everything in motions/, in the form that the firmware reads."""
        folder = self._required("motions").path
        gaits = {name: gait.model_dump() for name, gait in read_gaits(folder).items()}
        motions = read_motions(folder)
        for motion in motions.values():
            for report in motion.past_limits(self.robot):
                note(report)
        kicks = read_kicks(folder, set(motions))
        aimed = {name: packed_weights(kick) for name, kick in kicks.items()}
        keyframes = compile_motions(motions) | {name: as_motion(kick, aimed[name]) for name, kick in kicks.items()}
        return {"gaits": gaits, "keyframes": keyframes, "aimed": aimed}

    def _required(self, name: str) -> Folder:
        if not (self.root / name).is_dir():
            raise InputError(f"{self.root / name}: no such folder")
        return Folder(self.root / name)

    def _description(self, kind: str, chosen: str | None) -> Path:
        choices = Folder(self.root).place(WORKSPACE_FILE)
        name = chosen or getattr(read_document(choices, WorkspaceFile), kind)
        files = self._required(f"board/{kind}s").by_name(".toml")
        known = {stem: path for stem, path in files.items() if not stem.endswith(".hardware")}
        if (path := known.get(name_of(Path(f"{name}.toml")))) is None:
            place = "" if chosen else f"{choices}: {kind}: "
            raise InputError(f"{place}there is no {kind} '{name}' in board/{kind}s/, which has: {', '.join(known)}")
        return path
