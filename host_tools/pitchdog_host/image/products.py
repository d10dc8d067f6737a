"""Keeps build/tables and build/image in step with their sources."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

from pitchdog.core.errors import InputError
from pitchdog_host.files import write_atomically
from pitchdog_host.formats.tables import read_vision_tables
from pitchdog_host.image.builder import build_image
from pitchdog_host.image.compiler import LOADER, firmware_sources
from pitchdog_host.progress import note
from pitchdog_host.workspace import CHECKOUT, Workspace


def current_tables(workspace: Workspace) -> Path:
    """Builds them if they are absent or their sources have changed. Damage is reported by readers, not hidden."""
    if not _is_current(workspace.tables, _table_sources(workspace)):
        rebuild_tables(workspace)
    return workspace.tables


def current_image(workspace: Workspace) -> Path:
    current_tables(workspace)
    if not _is_current(workspace.image, _image_sources(workspace)):
        rebuild_image(workspace)
    return workspace.image


def rebuild_tables(workspace: Workspace) -> None:
    from pitchdog_host.image.tables import build_tables  # slow to import, and seldom needed

    build_tables(workspace)
    write_atomically(_stamp(workspace.tables), _fingerprint(_table_sources(workspace)))


def rebuild_image(workspace: Workspace, venue: Path | None = None, out: Path | None = None) -> Path:
    """`venue` holds vision tables that replace the simulator's."""
    if venue is not None and out is None:
        raise InputError("--tables needs --out: build/image is the simulator's, and would be rebuilt over yours")
    tables = current_tables(workspace)
    vision = read_vision_tables(venue or tables)
    note("Building the image...")
    build_image(workspace, vision, tables / "strategy.table", out or workspace.image)
    if out is None:
        write_atomically(_stamp(workspace.image), _fingerprint(_image_sources(workspace)))
    return out or workspace.image


def _table_sources(workspace: Workspace) -> list[Path]:
    tools = Path(__file__).parents[1]
    makers = [*(tools / "calibrate").glob("*.py"), *(tools / "sim").glob("*.py"), tools / "formats" / "tables.py"]
    return [*(workspace.root / "tables").iterdir(), workspace.robot_file, workspace.field_file, *makers]


def _image_sources(workspace: Workspace) -> list[Path]:
    code = [
        *firmware_sources(workspace.root).values(),
        CHECKOUT / "firmware" / "main.py",
        *Path(__file__).parent.glob("*.py"),
    ]
    code += [*LOADER.glob("*.py"), *workspace.robot_file.parent.iterdir()]
    return [*code, *(workspace.root / "motions").iterdir(), *workspace.tables.iterdir(), _stamp(workspace.tables)]


def _stamp(product: Path) -> Path:
    return product.with_suffix(".sources")


def _is_current(product: Path, sources: Iterable[Path]) -> bool:
    return product.is_dir() and _stamp(product).is_file() and _stamp(product).read_bytes() == _fingerprint(sources)


def _fingerprint(sources: Iterable[Path]) -> bytes:
    """By names and contents, so that it stays the same when the checkout is moved."""
    entries = [path.name.encode() + hashlib.sha256(path.read_bytes()).digest() for path in sources if path.is_file()]
    return hashlib.sha256(b"".join(sorted(entries))).hexdigest().encode()
