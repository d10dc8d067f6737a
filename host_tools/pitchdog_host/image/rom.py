"""An image as a ROM file system, which a board runs in place."""

from pathlib import Path

from mpremote.romfs import VfsRomWriter

from pitchdog.core.errors import InputError
from pitchdog.core.manifest import listed_files

_NOT_ON_A_BOARD = ("loader/", "manifest.json")


def rom_files(image: Path, variant: str) -> dict[str, bytes]:
    """What one kind of board needs. The tables go first and the descriptions next, so new code does not move them."""
    names = [name for name in listed_files(str(image), variant) if not name.startswith(_NOT_ON_A_BOARD)]
    names.sort(key=lambda name: (not name.startswith("tables/"), not name.endswith(".json"), name.split("/")))
    return {name: (image / name).read_bytes() for name in names}


def pack_rom(files: dict[str, bytes]) -> bytes:
    """The files of one folder must follow each other."""
    writer = VfsRomWriter()
    opened: list[str] = []
    for path, data in files.items():
        if not path.isascii():
            raise InputError(f"{path}: a ROM file system takes only ASCII names")
        *folders, name = path.split("/")
        while opened != folders[: len(opened)]:
            writer.closedir()
            opened.pop()
        for folder in folders[len(opened) :]:
            writer.opendir(folder)
            opened.append(folder)
        writer.mkfile(name, data)
    for _ in opened:
        writer.closedir()
    return bytes(writer.finalise())
