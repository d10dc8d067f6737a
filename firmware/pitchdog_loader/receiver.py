"""The board's half of `make flash`, which calls these at the raw prompt."""

import io
import os
from binascii import a2b_base64

import uctypes
import vfs

from pitchdog_loader.storage import DATA_FOLDER, PAGE_BYTES, TYPE_CHECKING, RomStorage, exists, open_storage
from pitchdog_loader.store import GOOD, NEW, Store, digest

if TYPE_CHECKING:
    from typing import Any

_OLD = "/old"


def prepare() -> str:
    """Takes over the ROM partition. If that cannot be written, it chooses files, and returns why."""
    if exists(DATA_FOLDER):
        return DATA_FOLDER + " exists"
    try:
        RomStorage().claim()
    except Exception as error:
        os.mkdir(DATA_FOLDER)
        return str(error)
    return ""


class Receiver:
    def __init__(self) -> None:
        self.store = Store(open_storage())
        self.kept: Any = None  # the best image that is there, which stays untouched
        self._old: Any = None
        images = self.store.images()
        for image in [image for state in (GOOD, NEW) for image in images if image["state"] == state]:
            self._old = self.store.whole_image(image)
            if self._old is not None:
                self.kept = image
                break
        self.slot = 0 if self.kept is None else 1 - self.kept["slot"]

    def old_files(self) -> dict[str, int]:
        """Where each file of the kept image lies in it, by its hash."""
        places: dict[str, int] = {}
        if self.kept is not None:
            vfs.mount(vfs.VfsRom(self._old), _OLD)  # type: ignore[attr-defined, unused-ignore]
            try:
                self._find_files(_OLD, places)
            finally:
                vfs.umount(_OLD)
        return places

    def page_hashes(self, count: int) -> str:
        """Of the slot to be written: twelve digits a page."""
        pages = self.store.storage.image(self.slot, count * PAGE_BYTES)
        return "".join([digest(pages[page * PAGE_BYTES : (page + 1) * PAGE_BYTES])[:12] for page in range(count)])

    def write_pages(self, pages: "Any", text: bytes, is_compressed: bool) -> None:
        """Each page is its number and its pieces: (start, size) in the kept image, or (-1, size) of the text."""
        sent: Any = io.BytesIO(a2b_base64(text))
        if is_compressed:
            import deflate

            sent = deflate.DeflateIO(sent, deflate.ZLIB)
        for page, pieces in pages:
            parts = [sent.read(size) if start < 0 else bytes(self._old[start : start + size]) for start, size in pieces]
            self.store.storage.write_image(self.slot, page, b"".join(parts))

    def switch(self, size: int, sha256: str) -> bool:
        """Makes the new image the one to boot, if it is whole."""
        image = {"slot": self.slot, "bytes": size, "sha256": sha256, "state": NEW}
        self._old = None
        if self.store.whole_image(image) is None:
            return False
        self.store.save("boot", {"images": [image, self.kept] if self.kept else [image]})
        return True

    def prefer_kept(self) -> None:
        images = self.store.images()
        if images[0] != self.kept:
            self.store.save("boot", {"images": [self.kept]})

    def _find_files(self, folder: str, places: dict[str, int]) -> None:
        for entry in list(os.ilistdir(folder)):
            path = folder + "/" + entry[0]
            if entry[1] == 0x4000:
                self._find_files(path, places)
                continue
            with open(path, "rb") as file:
                mapped: Any = file
                contents = memoryview(mapped)
                places[digest(contents)[:16]] = uctypes.addressof(contents) - uctypes.addressof(self._old)
