"""Where a board keeps two images and a few pages of records: in its ROM partition, or else in files."""

import os

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

PAGE_BYTES = 4096  # what the flash memory erases at once
RECORD_PAGES = 6
DATA_FOLDER = "/flash/pitchdog.data"
# In place of a ROM file system's header, so that MicroPython never mounts a half-written one.
_CLAIM = b"Pitchdog keeps its images here, in layout 1."


def open_storage() -> "RomStorage | FileStorage":
    return FileStorage() if exists(DATA_FOLDER) else RomStorage()


def exists(path: str) -> bool:
    try:
        os.stat(path)
    except OSError:
        return False
    return True


class RomStorage:
    """The claim, then two slots, then the records. No file system is involved, so a cut harms only one page."""

    kind = "rom"

    def __init__(self) -> None:
        import vfs  # the PC reads this module's constants

        self._unmount = vfs.umount
        control: Any = getattr(vfs, "rom_ioctl", None)
        self._device: Any = control and control(2, 0)
        if not hasattr(self._device, "writeblocks") or self._device.ioctl(5, 0) != PAGE_BYTES:
            raise OSError("no ROM partition with 4 KiB blocks")
        self._memory = memoryview(self._device)
        self._pages = len(self._memory) // PAGE_BYTES
        self.slot_pages = (self._pages - 1 - RECORD_PAGES) // 2

    def claim(self) -> None:
        if bytes(self._memory[: len(_CLAIM)]) != _CLAIM:
            try:
                self._unmount("/rom")
            except OSError:
                pass
            self._write(0, _CLAIM)

    def read_record(self, page: int) -> "Any":
        start = (self._pages - 1 - page) * PAGE_BYTES
        return self._memory[start : start + PAGE_BYTES]

    def write_record(self, page: int, data: bytes) -> None:
        self._write(self._pages - 1 - page, data)

    def image(self, slot: int, size: int) -> "Any":
        start = (1 + slot * self.slot_pages) * PAGE_BYTES
        return self._memory[start : start + size]

    def write_image(self, slot: int, page: int, data: bytes) -> None:
        self._write(1 + slot * self.slot_pages + page, data)

    def _write(self, page: int, data: bytes) -> None:
        data += b"\xff" * (PAGE_BYTES - len(data))
        self._device.ioctl(6, page)
        self._device.writeblocks(page, data, 0)
        if bytes(self._memory[page * PAGE_BYTES : (page + 1) * PAGE_BYTES]) != data:
            raise OSError(f"page {page} of the ROM partition does not hold what was written")


class FileStorage:
    """The fall-back. Two images fit only compressed, so one is unpacked onto the heap, which slows the collector."""

    kind = "files"

    def read_record(self, page: int) -> "Any":
        try:
            with open(f"{DATA_FOLDER}/record{page}", "rb") as file:
                return file.read(PAGE_BYTES)
        except OSError:
            return b""

    def write_record(self, page: int, data: bytes) -> None:
        with open(f"{DATA_FOLDER}/record{page}", "wb") as file:
            file.write(data)

    def image(self, slot: int, size: int) -> "Any":
        import deflate

        contents = bytearray(size)
        try:
            with open(f"{DATA_FOLDER}/image{slot}", "rb") as file:
                deflate.DeflateIO(file, deflate.ZLIB).readinto(contents)
        except (OSError, EOFError):
            pass  # its hash will show it
        return contents
