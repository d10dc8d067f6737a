"""Records that outlive flashing and power cuts. Each has two pages, and a write replaces the older.

- `boot`: the images, best first, each with its slot, size, hash and state
- `robot`: this robot's settings and calibration
- `crash`: the last one
"""

import json
import struct
from binascii import crc32, hexlify
from hashlib import sha256

from pitchdog_loader.storage import PAGE_BYTES, TYPE_CHECKING

if TYPE_CHECKING:
    from typing import Any

NEW = "new"
TRIED = "tried"  # its first boot began, and never ended
RAISED = "raised"  # its first boot ended in an error
GOOD = "good"

_RECORDS = ("boot", "robot", "crash")
_MAGIC = b"PDR1"
_HEADER = "<4sIII"  # magic, CRC-32 of all that follows, serial number, length of the JSON
_HEADER_BYTES = 16


def digest(data: "Any") -> str:
    return hexlify(sha256(data).digest()).decode()


class Store:
    def __init__(self, storage: "Any") -> None:
        self.storage = storage
        self.report: dict[str, str] = {}  # for people: how this boot went

    def read(self, section: str) -> "dict[str, Any]":
        return self.load("robot").get(section, {})

    def write(self, section: str, values: "dict[str, Any]") -> None:
        robot = self.load("robot")
        robot[section] = values
        self.save("robot", robot)

    def images(self) -> "list[dict[str, Any]]":
        return self.load("boot").get("images", [])

    def whole_image(self, image: "dict[str, Any]") -> "Any":
        """Its bytes, or None if they are not as flashed."""
        contents = self.storage.image(image["slot"], image["bytes"])
        return contents if digest(contents) == image["sha256"] else None

    def load(self, name: str) -> "dict[str, Any]":
        return self._newest(name)[2]

    def save(self, name: str, values: "dict[str, Any]") -> None:
        page, serial, old = self._newest(name)
        if values == old:
            return
        text = json.dumps(values).encode()
        if _HEADER_BYTES + len(text) > PAGE_BYTES:
            raise ValueError(f"the {name} record would take {len(text)} bytes, and a page has {PAGE_BYTES}")
        body = struct.pack("<II", serial + 1, len(text)) + text
        self.storage.write_record(page ^ 1, _MAGIC + struct.pack("<I", crc32(body)) + body)

    def _newest(self, name: str) -> "tuple[int, int, dict[str, Any]]":
        first = 2 * _RECORDS.index(name)
        newest: Any = (first, 0, {})
        for page in (first, first + 1):
            data = self.storage.read_record(page)
            if len(data) >= _HEADER_BYTES:
                magic, checksum, serial, length = struct.unpack_from(_HEADER, data)
                end = _HEADER_BYTES + min(length, PAGE_BYTES)
                if magic == _MAGIC and serial > newest[1] and crc32(data[8:end]) == checksum:
                    newest = (page, serial, json.loads(bytes(data[_HEADER_BYTES:end])))
        return newest
