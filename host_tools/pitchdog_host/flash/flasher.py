"""Puts an image on a board, beside the one that it has, and switches only once the new one is known to be whole."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pitchdog.core.errors import InputError
from pitchdog.core.manifest import verify_image
from pitchdog.core.settings import SETTINGS, check_setting, show_setting
from pitchdog_host.errors import ToolFailure
from pitchdog_host.flash.client import wait_for_status
from pitchdog_host.flash.files import format_volume, install_loader, require_room
from pitchdog_host.flash.ports import choose_port
from pitchdog_host.flash.robots import SECTIONS, backup_path, read_backup, write_backup
from pitchdog_host.flash.session import Session, stopped_board
from pitchdog_host.flash.survey import survey
from pitchdog_host.flash.transfer import send_file, send_pages
from pitchdog_host.image.compiler import VARIANTS
from pitchdog_host.image.rom import pack_rom, rom_files
from pitchdog_host.progress import note


@dataclass(frozen=True)
class Flashed:
    port: str
    image: str  # as the console's `status` names it
    storage: str  # "rom", or the fall-back "files"
    written_pages: int
    sent_bytes: int


def flash(
    image: Path,
    port: str | None,
    settings: dict[str, Any] | None = None,
    robots: Path | None = None,
    erase: bool = False,
) -> Flashed:
    """`settings` replace those of the same names on the board. Its store is backed up in the folder `robots`.

    `erase` formats its FAT volume first.
    """
    flashed = write_image(image, port, settings, robots, erase)
    note("Waiting for the board to boot...")
    status = wait_for_status(flashed.port)
    if status.get("image") != flashed.image:
        found = f"fell back to image {status['image']}" if "image" in status else "is in safe mode"
        raise ToolFailure(f"{flashed.port}: the board {found}: {status.get('fell back') or status.get('safe mode')}")
    return flashed


def write_image(
    image: Path,
    port: str | None,
    settings: dict[str, Any] | None = None,
    robots: Path | None = None,
    erase: bool = False,
) -> Flashed:
    """All of `flash` but waiting for the boot."""
    for variant in VARIANTS:
        verify_image(str(image), variant)
    with stopped_board(choose_port(port)) as session:
        facts = survey(session)
        if erase:
            format_volume(session)
        install_loader(session, image)
        storage = _open_storage(session)
        backup = backup_path(robots, facts.identity) if robots else None
        sections = _wanted_store(session, image, settings or {}, backup)
        files = rom_files(image, facts.variant)
        rom = pack_rom(files)
        sha256, pages = hashlib.sha256(rom).hexdigest(), 0
        if (session.evaluate("_receiver.kept") or {}).get("sha256") == sha256:
            note("The board has this image already.")
            _write_store(session, sections)
            session.run("_receiver.prefer_kept()")
        else:
            if storage == "rom":
                pages = send_pages(session, rom, files.values(), facts.has_deflate)
            else:
                send_file(session, rom, facts.has_deflate)
            _write_store(session, sections)
            if not session.evaluate(f"_receiver.switch({len(rom)}, {sha256!r})"):
                raise ToolFailure(f"{session.port}: the image arrived damaged, so the board keeps the one that it had")
        return Flashed(session.port, sha256[:12], storage, pages, session.sent_bytes)


def _open_storage(session: Session) -> str:
    session.run(
        "import sys\nsys.path.insert(0, '/flash/pitchdog.boot')\nfrom pitchdog_loader.receiver import Receiver, prepare"
    )
    if cause := session.evaluate("prepare()"):
        note(f"warning: the ROM partition is not used ({cause}). Tables will lie on the heap, which slows the robot.")
        require_room(session, [])
    session.run("_receiver = Receiver()")
    return "files" if cause else "rom"


def _wanted_store(
    session: Session, image: Path, settings: dict[str, Any], backup: Path | None
) -> dict[str, dict[str, Any]]:
    sections = {section: session.read(section) for section in SECTIONS}
    if backup is not None and not any(sections.values()):
        sections = read_backup(backup)
        if any(sections.values()):
            note(f"The board has lost its settings and calibration; they come back from {backup}.")
    for name, value in settings.items():
        if sections["settings"].get(name) != value:
            note(f"Setting {name} = {show_setting(name, value)}")
    sections["settings"] |= settings
    motions = json.loads((image / "motions.json").read_bytes())
    try:
        for name, *_ in SETTINGS:
            if name in sections["settings"]:
                check_setting(name, sections["settings"][name], motions)
    except InputError as error:
        raise InputError(f"{session.port}: with this image, {error}; change it with --set") from None
    if backup is not None and any(sections.values()):
        write_backup(backup, sections)
    return sections


def _write_store(session: Session, sections: dict[str, dict[str, Any]]) -> None:
    """Calibration first: a board that has either is no longer restored from the backup."""
    for section in reversed(SECTIONS):
        if sections[section]:
            session.write(section, sections[section])
