"""Builds MicroPython for the emulated Cortex-M7, from Debian's source package or a tree that the user has."""

import hashlib
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from pitchdog.core.errors import InputError
from pitchdog_host.errors import ToolFailure
from pitchdog_host.files import write_atomically
from pitchdog_host.installation import BOARD
from pitchdog_host.progress import note
from pitchdog_host.workspace import Workspace

_PORT = BOARD / "qemu_m7" / "port"
_SUITE = "trixie"  # it has MicroPython 1.25, the first with a ROM file system
REMEDY = (
    "on Debian, apt-get update and apt-get install make qemu-system-arm gcc-arm-none-eabi libnewlib-arm-none-eabi "
    "dpkg-dev; elsewhere, install their like, and set MICROPYTHON_SRC to a MicroPython 1.25 source tree"
)
_KEYRING = Path("/usr/share/keyrings/debian-archive-keyring.gpg")


def interpreter_path(workspace: Workspace) -> Path:
    """Named after the port's files, so that a change to them leads to a new build."""
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(_PORT.iterdir())))
    return workspace.build / "emulator" / f"micropython-{digest.hexdigest()[:12]}.elf"


def current_interpreter(workspace: Workspace) -> Path:
    path = interpreter_path(workspace)
    if missing := missing_tools(path.exists()):
        raise ToolFailure(f"the emulated Cortex-M7 needs {', '.join(missing)}: {REMEDY}")
    if not path.exists():
        # make cannot cope with spaces in paths, so everything is gathered in a temporary folder.
        with tempfile.TemporaryDirectory() as scratch:
            write_atomically(path, _compile(_source_tree(Path(scratch)), Path(scratch)).read_bytes())
    return path


def missing_tools(is_built: bool) -> list[str]:
    must_fetch = not is_built and not os.environ.get("MICROPYTHON_SRC")
    programs = ["qemu-system-arm", *([] if is_built else ["make", "arm-none-eabi-gcc"])]
    missing = [name for name in programs + ["dpkg-source"] * must_fetch if shutil.which(name) is None]
    return missing + ["MicroPython's source"] * (must_fetch and _debian_mirror() is None)


def _source_tree(scratch: Path) -> Path:
    if given := os.environ.get("MICROPYTHON_SRC"):
        if not Path(given, "ports", "qemu", "Makefile").is_file():
            raise InputError(f"MICROPYTHON_SRC={given}: no ports/qemu here; it must be MicroPython's source tree")
        (scratch / "source").symlink_to(Path(given).resolve())
        return scratch / "source"
    note("Fetching MicroPython's source from Debian...")
    # A private source list, so that the machine's own is left alone and no root is needed.
    (scratch / "lists" / "partial").mkdir(parents=True)
    (scratch / "empty").mkdir()
    (scratch / "source.list").write_text(f"deb-src [signed-by={_KEYRING}] {_debian_mirror()} {_SUITE} main\n")
    places = {"Etc::SourceList": "source.list", "Etc::SourceParts": "empty", "State::Lists": "lists", "Cache": "empty"}
    apt = ["apt-get", *(f"-oDir::{name}={scratch / place}" for name, place in places.items())]
    _run([*apt, "update"], scratch)
    _run([*apt, "source", "micropython"], scratch)
    return next(path for path in scratch.glob("micropython-*") if path.is_dir())


def _debian_mirror() -> str | None:
    if shutil.which("apt-get") is None or not _KEYRING.exists():
        return None
    mirrors = _run(["apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian"], Path.cwd()).split()
    return mirrors[0] if mirrors else None


def _compile(source: Path, scratch: Path) -> Path:
    note("Compiling MicroPython for the Cortex-M7...")
    shutil.copytree(_PORT, scratch / "board")
    settings = ["BOARD=M7", f"BOARD_DIR={scratch / 'board'}", f"BUILD={scratch / 'build'}", "FROZEN_MANIFEST="]
    _run(["make", f"-j{os.cpu_count()}", *settings], source / "ports" / "qemu")
    return scratch / "build" / "firmware.elf"


def _run(command: list[str], folder: Path) -> str:
    # The flags of a make that called us are not meant for the one that we call.
    environment = {name: value for name, value in os.environ.items() if name not in ("MAKEFLAGS", "MAKELEVEL")}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=False)
    if done.returncode:
        raise ToolFailure(f"{command[0]} failed:\n" + "\n".join(done.stderr.splitlines()[-15:]))
    return done.stdout
