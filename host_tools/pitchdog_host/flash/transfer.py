"""Brings the spare slot to a new image, sending only what the board has nowhere."""

import base64
import hashlib
import zlib
from collections.abc import Iterable, Iterator

from pitchdog.core.errors import InputError
from pitchdog_host.flash.files import require_room
from pitchdog_host.flash.session import Session
from pitchdog_host.progress import track
from pitchdog_loader.storage import DATA_FOLDER, PAGE_BYTES

_PAGES_AT_ONCE = 16
_FILE_PIECE_BYTES = 12 * 1024
_SMALLEST_REUSED_BYTES = 64
_SENT = -1

# Where a run of bytes begins in the new image, its size, and where the kept image has the same.
Reuse = tuple[int, int, int]


def send_pages(session: Session, rom: bytes, files: Iterable[bytes], can_inflate: bool) -> int:
    """Returns how many pages had to be written."""
    count, room = -(-len(rom) // PAGE_BYTES), session.evaluate("_receiver.store.storage.slot_pages")
    if count > room:
        raise InputError(f"{session.port}: the image takes {4 * count} KiB, and a slot has {4 * room} KiB")
    padded = rom.ljust(count * PAGE_BYTES, b"\xff")
    hashes = session.evaluate(f"_receiver.page_hashes({count})")
    stale = [
        page
        for page in range(count)
        if not _digest(padded[page * PAGE_BYTES : (page + 1) * PAGE_BYTES]).startswith(hashes[12 * page :][:12])
    ]
    reuses = _find_reuses(rom, files, session.evaluate("_receiver.old_files()")) if stale else []
    for first in track(range(0, len(stale), _PAGES_AT_ONCE), f"Writing {len(stale)} of {count} pages"):
        pages, sent = [], b""
        for page in stale[first : first + _PAGES_AT_ONCE]:
            pieces = list(_pieces(page * PAGE_BYTES, min((page + 1) * PAGE_BYTES, len(rom)), reuses))
            pages.append((page, [(source, size) for _, size, source in pieces]))
            sent += b"".join(rom[start : start + size] for start, size, source in pieces if source == _SENT)
        text = base64.b64encode(_compress(sent) if can_inflate else sent)
        session.run(f"_receiver.write_pages({pages!r}, {text!r}, {can_inflate})")
    return len(stale)


def send_file(session: Session, rom: bytes, can_inflate: bool) -> None:
    """The fall-back: the whole image, compressed."""
    if not can_inflate:
        raise InputError(f"{session.port}: it has neither a ROM partition that can be written nor the module deflate")
    path, packed = f"{DATA_FOLDER}/image{session.evaluate('_receiver.slot')}", _compress(rom)
    session.run(f"_remove({path!r})")
    require_room(session, [len(packed), 6 * PAGE_BYTES])
    session.run(f"_file = open({path!r}, 'wb')")
    for start in track(range(0, len(packed), _FILE_PIECE_BYTES), f"Sending {len(packed) // 1024} KiB"):
        session.run(f"_file.write(binascii.a2b_base64({base64.b64encode(packed[start:][:_FILE_PIECE_BYTES])!r}))")
    session.run("_file.close()")


def _find_reuses(rom: bytes, files: Iterable[bytes], old_places: dict[str, int]) -> list[Reuse]:
    """`files` are in the image's order."""
    reuses, end = [], 0
    for data in files:
        start = rom.index(data, end)
        end = start + len(data)
        if len(data) >= _SMALLEST_REUSED_BYTES and (source := old_places.get(_digest(data)[:16])) is not None:
            reuses.append((start, len(data), source))
    return reuses


def _pieces(at: int, end: int, reuses: list[Reuse]) -> Iterator[Reuse]:
    for start, size, source in reuses:
        low, high = max(start, at), min(start + size, end)
        if low < high:
            if at < low:
                yield at, low - at, _SENT
            yield low, high - low, source + low - start
            at = high
    if at < end:
        yield at, end - at, _SENT


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _compress(data: bytes) -> bytes:
    return zlib.compress(data, 6)
