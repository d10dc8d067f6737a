"""Where a team's sources and build products are."""

import os
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from pitchdog.core.errors import InputError
from pitchdog_host.formats.descriptions import FieldDescription, RobotDescription
from pitchdog_host.formats.documents import Document, read_document
from pitchdog_host.formats.gaits import Gait
from pitchdog_host.formats.motion_files import read_motion
from pitchdog_host.formats.motions import compile_motions
from pitchdog_host.installation import IS_CHECKOUT, SHIPPED, user_cache, user_data
from pitchdog_host.progress import note

WORKSPACE_FILE = "pitchdog.toml"
WORKSPACE_VARIABLE = "PITCHDOG_WORKSPACE"

Name = Annotated[str, Field(coerce_numbers_to_str=True)]


class WorkspaceFile(Document):
    robot: Name
    field: Name


def find_root() -> Path:
    """The folder that the user has named, or else the nearest workspace from here upwards, or else the shipped one."""
    if given := os.environ.get(WORKSPACE_VARIABLE):
        if not os.path.isfile(Path(given, WORKSPACE_FILE)):
            raise InputError(f"{given}: not a workspace: it has no {WORKSPACE_FILE}; `pitchdog init` makes one")
        return Path(given).resolve()
    try:
        here = Path.cwd()
    except FileNotFoundError:
        raise InputError("the current folder no longer exists") from None
    return next((folder for folder in (here, *here.parents) if os.path.isfile(folder / WORKSPACE_FILE)), SHIPPED)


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
        return self.robot_file.with_suffix(".hardware.toml")

    @cached_property
    def field_file(self) -> Path:
        return self._description("field", self._field_name)

    @cached_property
    def robot(self) -> RobotDescription:
        return read_document(self.robot_file, RobotDescription)

    @cached_property
    def field(self) -> FieldDescription:
        return read_document(self.field_file, FieldDescription)

    def files_in(self, folder: str) -> list[Path]:
        """Less the hidden ones, which editors and other systems leave behind."""
        try:
            return sorted(path for path in (self.root / folder).iterdir() if path.name[0] != "." and path.is_file())
        except FileNotFoundError:
            raise InputError(f"{self.root / folder}: no such folder") from None
        except OSError as error:
            raise InputError(f"{self.root / folder}: cannot be read: {error.strerror}") from None

    def compile_motions(self) -> dict[str, dict[str, Any]]:
        """Everything in motions/, in the form that the firmware reads."""
        gaits = {name: read_document(path, Gait).model_dump() for name, path in self._named("motions", ".gait").items()}
        motions = {name: read_motion(path) for name, path in self._named("motions", ".motion").items()}
        for motion in motions.values():
            for report in motion.past_limits(self.robot):
                note(report)
        return {"gaits": gaits, "keyframes": compile_motions(motions)}

    def _named(self, folder: str, suffix: str) -> dict[str, Path]:
        """The files of one kind, by their names in lower case."""
        found: dict[str, Path] = {}
        for path in self.files_in(folder):
            if path.suffix.lower() == suffix and found.setdefault(path.stem.lower(), path) != path:
                raise InputError(f"{path}: differs from {found[path.stem.lower()].name} only by letter case")
        return dict(sorted(found.items()))

    def _description(self, kind: str, chosen: str | None) -> Path:
        name = chosen or getattr(read_document(self.root / WORKSPACE_FILE, WorkspaceFile), kind)
        known = self._named(f"board/{kind}s", ".toml")
        known = {stem: path for stem, path in known.items() if not stem.endswith(".hardware")}
        if name.lower() not in known:
            place = "" if chosen else f"{self.root / WORKSPACE_FILE}: {kind}: "
            raise InputError(f"{place}there is no {kind} '{name}' in board/{kind}s/, which has: {', '.join(known)}")
        return known[name.lower()]
