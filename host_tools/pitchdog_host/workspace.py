"""Where a team's sources and build products are."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from pitchdog.core.errors import InputError
from pitchdog_host.formats.descriptions import FieldDescription, RobotDescription
from pitchdog_host.formats.documents import read_document
from pitchdog_host.formats.gaits import Gait
from pitchdog_host.formats.motions import read_motion

CHECKOUT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Workspace:
    root: Path = CHECKOUT
    build: Path = CHECKOUT / "build"
    field_name: str = "2005"

    @property
    def tables(self) -> Path:
        return self.build / "tables"

    @property
    def image(self) -> Path:
        return self.build / "image"

    @property
    def robot_file(self) -> Path:
        return self.root / "board" / "robots" / "ers7.toml"

    @property
    def field_file(self) -> Path:
        return self.root / "board" / "fields" / f"{self.field_name}.toml"

    @cached_property
    def robot(self) -> RobotDescription:
        return read_document(self.robot_file, RobotDescription)

    @cached_property
    def field(self) -> FieldDescription:
        return read_document(self.field_file, FieldDescription)

    def compile_motions(self) -> dict[str, dict[str, Any]]:
        """Everything in motions/, in the form that the firmware reads."""
        folder = self.root / "motions"
        if not folder.is_dir():
            raise InputError(f"{folder}: no such folder")
        motions: dict[str, dict[str, Any]] = {"gaits": {}, "keyframes": {}}
        for path in sorted(folder.iterdir()):
            if path.suffix.lower() == ".gait":
                motions["gaits"][path.stem.lower()] = read_document(path, Gait).model_dump()
            elif path.suffix.lower() == ".motion":
                motions["keyframes"][path.stem.lower()] = read_motion(path, self.robot).compile()
        return motions
