"""What flashing puts on the board's FAT volume: the loader, and the three lines that start it."""

import hashlib
from pathlib import Path

from pitchdog.core.errors import InputError
from pitchdog_host.errors import ToolFailure
from pitchdog_host.flash.ports import mounted_drives
from pitchdog_host.flash.session import BoardError, Session
from pitchdog_host.progress import note

_CLUSTER_BYTES = 4096
_LOADER, _NEW, _PARTIAL = (f"/flash/pitchdog.{name}" for name in ("boot", "new", "partial"))
_MAIN = "/flash/main.py"
_HELPERS = """
import binascii, hashlib, os
def _hash(path):
    try:
        with open(path, "rb") as file:
            return binascii.hexlify(hashlib.sha256(file.read()).digest()).decode()
    except OSError:
        return None
def _remove(path):
    try:
        is_folder = os.stat(path)[0] & 0x4000
    except OSError:
        return
    for name in os.listdir(path) if is_folder else ():
        _remove(path + "/" + name)
    (os.rmdir if is_folder else os.remove)(path)
def _discard(folder):
    try:
        _remove(folder)
    except (OSError, UnicodeError):  # a power cut has torn its list of files
        os.rename(folder, "/flash/pitchdog.torn-%d" % len(os.listdir("/flash")))
"""
_FORMAT = """
import mimxrt, os, vfs
vfs.umount("/flash")
vfs.VfsFat.mkfs(mimxrt.Flash())
vfs.mount(vfs.VfsFat(mimxrt.Flash()), "/flash")
os.chdir("/flash")
"""
_REMEDY = "`pitchdog flash --format` erases every file there"


def format_volume(session: Session) -> None:
    _require_unmounted(session)
    note("Formatting /flash...")
    session.run(_FORMAT)


def install_loader(session: Session, image: Path) -> None:
    """Writes nothing if it is there already. Otherwise main.py finds a whole loader after every step."""
    try:
        _install_loader(session, image)
    except BoardError as error:
        raise ToolFailure(f"{error}. If a power cut has damaged /flash, {_REMEDY}") from None


def _install_loader(session: Session, image: Path) -> None:
    session.run(_HELPERS)
    wanted = {path.name: path.read_bytes() for path in sorted((image / "loader").glob("*.mpy"))}
    if not wanted:
        raise InputError(f"{image}: it has no loader; build it again with this release")
    first = (image / "loader" / "first.py").read_bytes()
    present = session.evaluate("os.listdir('/flash')")
    has_loader = "pitchdog.new" not in present and _holds(session, _paths(_LOADER, wanted))
    has_first = _holds(session, {_MAIN: first})
    if has_loader and has_first and "SKIPSD" in present:
        return
    require_room(session, [len(first), *map(len, wanted.values()), _CLUSTER_BYTES, _CLUSTER_BYTES])
    note("Installing the loader...")
    if not has_loader:
        if "pitchdog.new" in present:
            _finish_loader(session)
        session.run(f"_discard({_PARTIAL!r})\nos.mkdir({_PARTIAL!r})\nos.mkdir('{_PARTIAL}/pitchdog_loader')")
        _copy(session, _paths(_PARTIAL, wanted))
        session.run(f"os.rename({_PARTIAL!r}, {_NEW!r})")
        _finish_loader(session)
    if "SKIPSD" not in present:
        _copy(session, {"/flash/SKIPSD": b""})  # or the board would boot from a card, if one were put in
    if not has_first:
        _copy(session, {"/flash/main.partial": first})
        if "main.py" in present:
            kept = next(name for number in range(1, 9999) if (name := f"main.before-{number}.py") not in present)
            session.run(f"os.rename({_MAIN!r}, '/flash/{kept}')")
            note(f"The board's own main.py is kept as {kept}.")
        session.run(f"os.rename('/flash/main.partial', {_MAIN!r})")


def require_room(session: Session, sizes: list[int]) -> None:
    """Before anything is written to the FAT volume."""
    _require_unmounted(session)
    block_bytes, _, _, free_blocks = session.evaluate("os.statvfs('/flash')[:4]")
    needed, free = sum(size + _CLUSTER_BYTES for size in sizes), block_bytes * free_blocks
    if needed > free:
        lack = f"/flash has {free // 1024} KiB free, and {needed // 1024} KiB are needed"
        raise InputError(f"{session.port}: {lack}; delete some files, or else {_REMEDY}")


def _require_unmounted(session: Session) -> None:
    if drives := mounted_drives(session.port):
        raise InputError(f"{drives[0]}: unmount the board's drive first, or this PC may overwrite what is flashed")


def _finish_loader(session: Session) -> None:
    session.run(f"_discard({_LOADER!r})\nos.rename({_NEW!r}, {_LOADER!r})")


def _paths(folder: str, files: dict[str, bytes]) -> dict[str, bytes]:
    return {f"{folder}/pitchdog_loader/{name}": data for name, data in files.items()}


def _holds(session: Session, files: dict[str, bytes]) -> bool:
    found = session.evaluate(f"[_hash(path) for path in {list(files)!r}]")
    return found == [hashlib.sha256(data).hexdigest() for data in files.values()]


def _copy(session: Session, files: dict[str, bytes]) -> None:
    for path, data in files.items():
        session.copy(data, path)
    if not _holds(session, files):
        raise BoardError(f"{session.port}: /flash does not hold what was written to it")
