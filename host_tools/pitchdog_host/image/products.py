"""Keeps build/tables and build/image in step with their sources."""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock

from pitchdog.core.errors import InputError
from pitchdog_host.files import read_bytes, write_atomically
from pitchdog_host.formats.tables import read_vision_tables
from pitchdog_host.image.builder import build_image
from pitchdog_host.image.compiler import LOADER, behavior_sources, firmware_sources
from pitchdog_host.installation import MAIN
from pitchdog_host.progress import note
from pitchdog_host.workspace import Workspace

_TOOLS = Path(__file__).parents[1]


def current_tables(workspace: Workspace) -> Path:
    """Builds them if they are absent or their sources have changed. Damage is reported by readers, not hidden."""
    with _own_turn(workspace):
        if not _is_current(workspace.tables, _table_sources(workspace)):
            rebuild_tables(workspace)
    return workspace.tables


def current_image(workspace: Workspace) -> Path:
    with _own_turn(workspace):
        current_tables(workspace)
        if not _is_current(workspace.image, _image_sources(workspace)):
            rebuild_image(workspace)
    return workspace.image


def rebuild_tables(workspace: Workspace) -> None:
    from pitchdog_host.image.tables import build_tables  # slow to import, and seldom needed

    with _own_turn(workspace), _stamping(workspace.tables, _table_sources(workspace)):
        build_tables(workspace)


def rebuild_image(workspace: Workspace, venue: Path | None = None, out: Path | None = None) -> Path:
    """`venue` holds vision tables that replace the simulator's."""
    if venue is not None and out is None:
        raise InputError("--tables needs --out: build/image is the simulator's, and would be rebuilt over yours")
    with _own_turn(workspace), ExitStack() as stack:
        tables = current_tables(workspace)
        vision = read_vision_tables(venue or tables)
        if out is None:
            stack.enter_context(_stamping(workspace.image, _image_sources(workspace)))
        note("Building the image...")
        build_image(workspace, vision, tables / "strategy.table", out or workspace.image)
    return out or workspace.image


@contextmanager
def _own_turn(workspace: Workspace) -> Iterator[None]:
    """Of two commands that start together, one builds and the other waits. Blocks may be nested."""
    lock = FileLock(workspace.build / "lock", is_singleton=True)
    try:
        workspace.build.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except OSError as error:
        raise InputError(f"{workspace.build}: cannot be written: {error.strerror}") from None
    try:
        yield
    finally:
        lock.release()


def _table_sources(workspace: Workspace) -> list[Path]:
    makers = [*_TOOLS.glob("calibrate/*.py"), *_TOOLS.glob("sim/*.py"), _TOOLS / "formats" / "tables.py"]
    return [*workspace.table_sources.path.glob("[!.]*"), workspace.robot_file, workspace.field_file, *makers]


def _image_sources(workspace: Workspace) -> list[Path]:
    code = [*firmware_sources().values(), *behavior_sources(workspace).values(), MAIN, *LOADER.glob("*.py")]
    makers = [*_TOOLS.glob("image/*.py"), *_TOOLS.glob("formats/*.py")]
    # The tables' stamp stands for the robot and the field too.
    tables = [*workspace.tables.iterdir(), _stamp(workspace.tables)]
    return [*code, *makers, *tables, *workspace.motions.glob("[!.]*"), workspace.hardware_file]


def _stamp(product: Path) -> Path:
    return product.with_suffix(".sources")


@contextmanager
def _stamping(product: Path, sources: Iterable[Path]) -> Iterator[None]:
    """The sources are read first, so that one that is saved during the build leads to another."""
    fingerprint = _fingerprint(sources)
    _stamp(product).unlink(missing_ok=True)
    yield
    write_atomically(_stamp(product), fingerprint)


def _is_current(product: Path, sources: Iterable[Path]) -> bool:
    return product.is_dir() and _stamp(product).is_file() and _stamp(product).read_bytes() == _fingerprint(sources)


def _fingerprint(sources: Iterable[Path]) -> bytes:
    """By names and contents, so that it stays the same when the workspace is moved."""
    entries = [path.name.encode() + hashlib.sha256(read_bytes(path)).digest() for path in sources if path.is_file()]
    return hashlib.sha256(b"".join(sorted(entries))).hexdigest().encode()
