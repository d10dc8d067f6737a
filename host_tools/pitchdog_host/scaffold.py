"""Makes a team's own workspace, as a copy of the shipped one."""

import os
from contextlib import suppress
from pathlib import Path

import tomlkit

from pitchdog.core.errors import InputError
from pitchdog_host.files import write_atomically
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
    # The workspace's own file is the last, and the one to name if it is there.
    if taken := [path for path in files if os.path.lexists(path)]:
        raise InputError(f"{taken[-1]}: exists already, so nothing was written")
    new_folders = {parent for path in files for parent in path.parents if not os.path.lexists(parent)}
    try:
        for path, data in files.items():
            write_atomically(path, data)
    except BaseException:
        for path in [*files, *sorted(new_folders, reverse=True)]:
            with suppress(OSError):
                path.unlink() if path in files else path.rmdir()
        raise
    return Workspace(folder.resolve())


def _new_files(robot: str | None, field: str | None) -> dict[str, bytes]:
    shipped = Workspace(SHIPPED, robot_name=robot, field_name=field)
    choices = tomlkit.parse((SHIPPED / WORKSPACE_FILE).read_bytes())
    choices.update(robot=shipped.robot_file.stem, field=shipped.field_file.stem)
    files = {f"{folder}/{path.name}": path.read_bytes() for folder in _FOLDERS for path in shipped.files_in(folder)}
    return files | {".gitignore": _IGNORED.encode(), WORKSPACE_FILE: tomlkit.dumps(choices).encode()}
