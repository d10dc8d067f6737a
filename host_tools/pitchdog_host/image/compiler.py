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
from pitchdog_host.files import write_atomically
from pitchdog_host.workspace import CHECKOUT, Workspace

# Each variant's architecture for mpy-cross. "bytecode" is for a MicroPython with no native emitter.
_ARCHITECTURES = {"x64": "x64", "armv7m": "armv7m", "bytecode": None}
VARIANTS = (*_ARCHITECTURES, "source")
LOADER = CHECKOUT / "firmware" / "pitchdog_loader"
_COMPILER = importlib.metadata.version("mpy-cross"), hashlib.sha256(Path(__file__).read_bytes()).digest()
_EMITTER = re.compile(r"@micropython\.(viper|native)")


def firmware_sources(root: Path = CHECKOUT) -> dict[str, Path]:
    """By their names inside a variant's folder. A team's own behaviours, if any, are in `root`."""
    sources: dict[str, Path] = {}
    for package in (CHECKOUT / "firmware" / "pitchdog", CHECKOUT / "board", root / "behaviors"):
        sources |= {path.relative_to(package.parent).as_posix(): path for path in sorted(package.rglob("*.py"))}
    return {name: path for name, path in sources.items() if not name.startswith("board/virtual/")}


def compile_firmware(workspace: Workspace) -> Iterator[tuple[str, bytes]]:
    """Names within the image, with their contents."""

    def compiled(source: str, name: str, architecture: str | None) -> bytes:
        key = hashlib.sha256(repr((_COMPILER, source, name, architecture)).encode()).hexdigest()
        kept = workspace.build / "compiled" / key[:32]
        if not kept.exists():
            write_atomically(kept, compile_module(source, name, architecture))
        return kept.read_bytes()

    yield "main.py", (CHECKOUT / "firmware" / "main.py").read_bytes()
    for path in sorted(LOADER.glob("*.py")):
        if path.name == "first.py":
            yield "loader/first.py", path.read_bytes()
        else:
            yield f"loader/{path.stem}.mpy", compiled(path.read_text(encoding="utf-8"), path.name, None)
    for name, path in firmware_sources(workspace.root).items():
        source = path.read_text(encoding="utf-8")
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
