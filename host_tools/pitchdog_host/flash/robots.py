"""What the PC knows of single robots. It lies in robots/, which git ignores, because it holds their keys."""

import json
import re
from pathlib import Path
from typing import Any

from pitchdog.core.errors import InputError
from pitchdog.core.settings import SECRET, check_setting, find_setting, parse_setting
from pitchdog_host.files import read_bytes, read_text, write_atomically
from pitchdog_host.formats.documents import Document, read_document

SECTIONS = ("settings", "calibration")


class RobotFile(Document):
    settings: dict[str, Any]


def wanted_settings(robot: str | None, changes: list[str], folder: Path, motions: dict[str, Any]) -> dict[str, Any]:
    """`robot` is a file, the name of one in `folder`, or a player's number. `changes` are NAME=VALUE."""
    settings: dict[str, Any] = {}
    if robot:
        path = Path(robot) if robot.lower().endswith(".toml") else folder / f"{robot}.toml"
        if robot.isdecimal() and not path.exists():
            settings["player"] = parse_setting("player", robot, motions)
        elif not path.exists():
            raise InputError(f"{path}: no such file; write `format = 1` and a table [settings] in it, or give ROBOT=1")
        else:
            settings = _read_settings(path, motions)
    for change in changes:
        name, equals, text = change.partition("=")
        if not equals:
            raise InputError("--set takes NAME=VALUE")
        if find_setting(name)[3] == SECRET:
            raise InputError(f"--set would leave {name} in the shell's history; use a robot's file, or the console")
        settings[name] = parse_setting(name, text, motions)
    return settings


def _read_settings(path: Path, motions: dict[str, Any]) -> dict[str, Any]:
    settings, data = dict(read_document(path, RobotFile).settings), read_bytes(path)
    # A key must be right to the letter, and nothing tells which code page a file is in.
    is_unicode = b"\0" in data or data.decode(errors="ignore").encode() == data
    try:
        for name, value in settings.items():
            check_setting(name, value, motions)
            if not is_unicode and not str(value).isascii():
                raise InputError(f"{name} has letters beyond ASCII, so save the file as UTF-8")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return settings


def backup_path(folder: Path, identity: str) -> Path:
    return folder / "backups" / f"{re.sub(r'[^0-9a-f]', '', identity)}.json"


def read_backup(path: Path) -> dict[str, dict[str, Any]]:
    if not path.exists():
        return {section: {} for section in SECTIONS}
    try:
        backup = json.loads(read_text(path))
        if backup["format"] != 1:
            raise InputError(f"{path}: format {backup['format']}, but this release reads format 1")
        return {section: {**backup[section]} for section in SECTIONS}
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{path}: damaged: not a whole backup; mend or delete it") from None


def write_backup(path: Path, sections: dict[str, dict[str, Any]]) -> None:
    write_atomically(path, json.dumps({"format": 1, **sections}, indent=2, sort_keys=True).encode() + b"\n")
    path.parent.chmod(0o700)
