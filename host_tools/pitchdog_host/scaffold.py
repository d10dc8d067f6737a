"""Makes a team's own workspace, as a copy of the shipped one."""

import os
from contextlib import suppress
from pathlib import Path

import tomlkit

from pitchdog.core.errors import InputError
from pitchdog_host.files import write_atomically
from pitchdog_host.folders import Folder
from pitchdog_host.installation import SHIPPED
from pitchdog_host.workspace import WORKSPACE_FILE, Workspace

_FOLDERS = ("board/robots", "board/fields", "motions", "tables", "behaviors")
_IGNORED = """\
# Single robots' settings and backups hold the Wi-Fi password and the team's key.
/robots/
# Large, or made again by the commands.
/build/
/recordings/
__pycache__/
.venv/
"""


def create_workspace(folder: Path, robot: str | None = None, field: str | None = None) -> Workspace:
    """The folder may hold other files. Nothing is replaced, and a failure leaves none of the new files."""
    files = {folder / name: data for name, data in _new_files(robot, field).items()}
    # The workspace's own file is the last to be written, and the first to be named.
    for path in reversed(files):
        if taken := Folder(path.parent).find(path.name) or (os.path.lexists(path) and path):
            raise InputError(f"{taken}: exists already, so nothing was written")
    new_folders = {parent for path in files for parent in path.parents if not os.path.lexists(parent)}
    try:
        for path, data in files.items():
            write_atomically(path, data)
    except BaseException:
        for remove in [path.unlink for path in files] + [path.rmdir for path in sorted(new_folders, reverse=True)]:
            with suppress(OSError):
                remove()
        raise
    return Workspace(folder.resolve())


def _new_files(robot: str | None, field: str | None) -> dict[str, bytes]:
    shipped = Workspace(SHIPPED, robot_name=robot, field_name=field)
    choices = tomlkit.parse((SHIPPED / WORKSPACE_FILE).read_bytes())
    choices.update(robot=shipped.robot_file.stem, field=shipped.field_file.stem)
    paths = [path for folder in _FOLDERS for path in sorted((SHIPPED / folder).glob("[!.]*")) if path.is_file()]
    files = {path.relative_to(SHIPPED).as_posix(): path.read_bytes() for path in paths}
    return files | {".gitignore": _IGNORED.encode(), WORKSPACE_FILE: tomlkit.dumps(choices).encode()}
