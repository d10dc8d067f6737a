"""What the PC knows of single robots. It lies in robots/, which git ignores, because it holds their keys."""

import json
import re
from pathlib import Path
from typing import Any

from board.openmv_rt1062.calibration import check_calibration
from pitchdog.core.errors import InputError
from pitchdog.core.settings import SECRET, find_setting, parse_setting
from pitchdog_host.files import encoding_of, read_bytes, read_text, write_atomically
from pitchdog_host.folders import Folder
from pitchdog_host.formats.documents import Document, read_document, with_lower_keys
from pitchdog_host.formats.settings import checked_settings
from pitchdog_host.formats.versions import check_version

BACKUP_FORMAT = 1
SECTIONS = ("settings", "calibration")


class RobotFile(Document):
    settings: dict[str, Any]


def wanted_settings(robot: str | None, changes: list[str], folder: Path, motions: dict[str, Any]) -> dict[str, Any]:
    """`robot` is a file, the name of one in `folder`, or a player's number. `changes` are NAME=VALUE."""
    settings: dict[str, Any] = {}
    if robot:
        path = Path(robot) if robot.lower().endswith(".toml") else Folder(folder).place(f"{robot}.toml")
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
        name = name.strip().lower()
        if find_setting(name)[3] == SECRET:
            raise InputError(f"--set would leave {name} in the shell's history; use a robot's file, or the console")
        settings |= checked_settings({name: parse_setting(name, text, motions)}, motions)
    return settings


def _read_settings(path: Path, motions: dict[str, Any]) -> dict[str, Any]:
    given = read_document(path, RobotFile).settings
    # A key must be right to the letter, and nothing tells which code page a file is in.
    is_unicode = encoding_of(read_bytes(path)) != "latin-1"
    try:
        settings = checked_settings(given, motions)
        for name, value in settings.items():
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
        backup = with_lower_keys(json.loads(read_text(path)))
        check_version(path, backup["format"], BACKUP_FORMAT)
        sections = {section: {**backup[section]} for section in SECTIONS}
    except ValueError as error:
        raise InputError(f"{path}: damaged: {error}; mend or delete it") from None
    except (KeyError, TypeError, RecursionError):
        raise InputError(f"{path}: damaged: not a whole backup; mend or delete it") from None
    try:
        check_calibration(sections["calibration"])  # a board would not boot with a bad one
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return sections


def write_backup(path: Path, sections: dict[str, dict[str, Any]]) -> None:
    write_atomically(path, json.dumps({"format": BACKUP_FORMAT, **sections}, indent=2, sort_keys=True).encode() + b"\n")
    path.parent.chmod(0o700)
