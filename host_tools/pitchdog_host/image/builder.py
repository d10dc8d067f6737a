"""Gathers code, tables, motions and descriptions into an image. The same inputs give the same bytes."""

import hashlib
import json
from pathlib import Path
from typing import Any

from pitchdog.core import manifest
from pitchdog.core.errors import InputError
from pitchdog.core.settings import resolve_settings
from pitchdog_host.files import replacing_folder
from pitchdog_host.formats.hardware import read_hardware
from pitchdog_host.formats.tables import VisionTables, pack_table, read_table
from pitchdog_host.image.compiler import compile_firmware
from pitchdog_host.workspace import Workspace


def build_image(workspace: Workspace, vision: VisionTables, strategy: Path, out: Path) -> None:
    if out.exists() and not (out.is_dir() and (_is_image(out) or not any(out.iterdir()))):
        raise InputError(f"{out}: exists and is not an image, so it will not be replaced")
    files = described_files(workspace)
    files["tables/strategy.table"] = pack_table("strategy", bytes(read_table(strategy, "strategy")))
    files |= {f"tables/{name}": data for name, data in vision.to_files().items()}
    write_image(files | dict(compile_firmware(workspace)), out)


def described_files(workspace: Workspace) -> dict[str, bytes]:
    """The image's descriptions and motions."""
    motions = workspace.compile_motions()
    try:
        resolve_settings({}, motions)
    except InputError as error:
        raise InputError(f"{workspace.motions}: lacks what the default settings name: {error}") from None
    return {
        "robot.json": _json(workspace.robot.model_dump()),
        "field.json": _json(workspace.field.model_dump()),
        "hardware.json": _json(read_hardware(workspace).model_dump()),
        "motions.json": _json(motions),
    }


def require_fit(workspace: Workspace, image: Path) -> None:
    """The simulator's world is the workspace's, so an image for another robot or field would play nonsense in it."""
    manifest.verify_image(str(image), "source")
    for kind, ours in (("robot", workspace.robot.name), ("field", workspace.field.name)):
        if (theirs := json.loads((image / f"{kind}.json").read_bytes())["name"]) != ours:
            raise InputError(f"{image}: was built for the {kind} '{theirs}', and the workspace has '{ours}'")


def write_image(files: dict[str, bytes], out: Path) -> None:
    entries = {name: {"bytes": len(data), "sha256": hashlib.sha256(data).hexdigest()} for name, data in files.items()}
    with replacing_folder(out) as folder:
        for name, data in (files | {manifest.MANIFEST: _json({"format": manifest.FORMAT, "files": entries})}).items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(data)


def _is_image(folder: Path) -> bool:
    """Even a damaged one: anything that holds only what an image holds."""
    names = {manifest.MANIFEST, "main.py", "robot.json", "field.json", "hardware.json", "motions.json"}
    names |= {"tables", "code", "loader"}
    return (folder / "code").is_dir() and {path.name for path in folder.iterdir()} <= names


def _json(value: Any) -> bytes:
    return json.dumps(value, sort_keys=True, separators=(",", ":")).encode() + b"\n"
