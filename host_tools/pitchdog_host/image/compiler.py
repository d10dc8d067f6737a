"""Compiles the firmware once for each kind of runtime."""

import hashlib
import importlib.metadata
import re
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import mpy_cross

from pitchdog.core.errors import InputError
from pitchdog_host.files import read_text, write_atomically
from pitchdog_host.installation import BOARD, FIRMWARE, MAIN
from pitchdog_host.workspace import Workspace

# Each variant's architecture for mpy-cross. "bytecode" is for a MicroPython with no native emitter.
_ARCHITECTURES = {"x64": "x64", "armv7m": "armv7m", "bytecode": None}
VARIANTS = (*_ARCHITECTURES, "source")
LOADER = FIRMWARE / "pitchdog_loader"
COMPILER_VERSION = importlib.metadata.version("mpy-cross")
_COMPILER = COMPILER_VERSION, hashlib.sha256(Path(__file__).read_bytes()).digest()
_EMITTER = re.compile(r"@micropython\.(viper|native)")


def firmware_sources() -> dict[str, Path]:
    """By their names inside a variant's folder."""
    sources: dict[str, Path] = {}
    for package in (FIRMWARE / "pitchdog", BOARD):
        sources |= {path.relative_to(package.parent).as_posix(): path for path in sorted(package.rglob("*.py"))}
    return {name: path for name, path in sources.items() if not name.startswith("board/virtual/")}


def behavior_sources(workspace: Workspace) -> dict[str, Path]:
    """The team's own code, named as the firmware's is."""
    names = [path.relative_to(workspace.root) for path in sorted(workspace.behaviors.rglob("*.[pP][yY]"))]
    return {
        name.with_suffix(".py").as_posix(): workspace.root / name
        for name in names
        if not any(part.startswith(".") for part in name.parts)
    }


def compile_behaviors(workspace: Workspace) -> None:
    """Raises for the first that MicroPython cannot compile."""
    for name, path in behavior_sources(workspace).items():
        compile_module(read_text(path), name, None)


def compile_firmware(workspace: Workspace) -> Iterator[tuple[str, bytes]]:
    """Names within the image, with their contents."""

    def compiled(source: str, name: str, architecture: str | None) -> bytes:
        key = hashlib.sha256(repr((_COMPILER, source, name, architecture)).encode()).hexdigest()
        kept = workspace.build / "compiled" / key[:32]
        if not kept.exists():
            write_atomically(kept, compile_module(source, name, architecture))
        return kept.read_bytes()

    yield "main.py", MAIN.read_bytes()
    for path in sorted(LOADER.glob("*.py")):
        if path.name == "first.py":
            yield "loader/first.py", path.read_bytes()
        else:
            yield f"loader/{path.stem}.mpy", compiled(path.read_text(encoding="utf-8"), path.name, None)
    for name, path in (firmware_sources() | behavior_sources(workspace)).items():
        source = read_text(path)
        is_arm_only = name.endswith("_thumb.py") or name.startswith("board/qemu_m7/")
        for variant in ("armv7m",) if is_arm_only else VARIANTS:
            if variant == "source":
                yield f"code/source/{name}", source.encode()
            else:
                yield f"code/{variant}/{name[:-3]}.mpy", compiled(source, name, _ARCHITECTURES[variant])


def compile_module(source: str, name: str, architecture: str | None) -> bytes:
    if architecture is None:
        # Without its decorator a viper function is ordinary Python. The line stays, to keep the numbering.
        source = _EMITTER.sub("#", source)
    with tempfile.TemporaryDirectory() as folder:
        source_file, output = Path(folder, "module.py"), Path(folder, "module.mpy")
        source_file.write_text(source, encoding="utf-8")
        # The name stands in for the path, so the bytes do not depend on where the checkout is.
        arguments = ["-s", name, "-o", str(output), *([f"-march={architecture}"] if architecture else [])]
        process = mpy_cross.run(*arguments, str(source_file), stderr=subprocess.PIPE, text=True)
        complaint = process.communicate()[1].replace(str(source_file), name)
        if process.returncode:
            raise InputError(f"{name}: MicroPython cannot compile it: {' '.join(complaint.split()[5:])}")
        return output.read_bytes()
