"""Compiles the firmware once for each kind of runtime."""

import re
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import mpy_cross

from pitchdog.core.errors import InputError
from pitchdog_host.workspace import CHECKOUT

# Each variant's architecture for mpy-cross. "bytecode" is for a MicroPython with no native emitter.
_ARCHITECTURES = {"x64": "x64", "armv7m": "armv7m", "bytecode": None}
VARIANTS = (*_ARCHITECTURES, "source")
_EMITTER = re.compile(r"@micropython\.(viper|native)")


def firmware_sources(root: Path = CHECKOUT) -> dict[str, Path]:
    """By their names inside a variant's folder. A team's own behaviours, if any, are in `root`."""
    sources: dict[str, Path] = {}
    for package in (CHECKOUT / "firmware" / "pitchdog", CHECKOUT / "board", root / "behaviors"):
        sources |= {path.relative_to(package.parent).as_posix(): path for path in sorted(package.rglob("*.py"))}
    return sources


def compile_firmware(root: Path = CHECKOUT) -> Iterator[tuple[str, bytes]]:
    """Names within the image, with their contents."""
    yield "main.py", (CHECKOUT / "firmware" / "main.py").read_bytes()
    for name, path in firmware_sources(root).items():
        source = path.read_text(encoding="utf-8")
        is_arm_only = name.endswith("_thumb.py") or name.startswith("board/qemu_m7/")
        for variant in ("armv7m",) if is_arm_only else VARIANTS:
            if variant == "source":
                yield f"code/source/{name}", source.encode()
            else:
                yield f"code/{variant}/{name[:-3]}.mpy", compile_module(source, name, _ARCHITECTURES[variant])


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
