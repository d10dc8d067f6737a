"""Where a team's sources and build products are."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from pitchdog.core.errors import InputError
from pitchdog_host.formats.descriptions import FieldDescription, RobotDescription
from pitchdog_host.formats.documents import read_document
from pitchdog_host.formats.gaits import Gait
from pitchdog_host.formats.motion_files import read_motion
from pitchdog_host.formats.motions import compile_motions
from pitchdog_host.progress import note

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
    def motions(self) -> Path:
        return self.root / "motions"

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
        if not self.motions.is_dir():
            raise InputError(f"{self.motions}: no such folder")
        paths = sorted(self.motions.iterdir())
        gaits = {
            path.stem.lower(): read_document(path, Gait).model_dump()
            for path in paths
            if path.suffix.lower() == ".gait"
        }
        motions = {path.stem.lower(): read_motion(path) for path in paths if path.suffix.lower() == ".motion"}
        for motion in motions.values():
            for report in motion.past_limits(self.robot):
                note(report)
        return {"gaits": gaits, "keyframes": compile_motions(motions)}
