"""`pitchdog flash`, `pitchdog console` and `pitchdog virtual`."""

import dataclasses
import json
import sys
import tempfile
from contextlib import closing, suppress
from pathlib import Path
from typing import Annotated

import typer

from pitchdog_host.cli.options import AsJson, ImageFolder, print_json, print_result
from pitchdog_host.progress import note

_LONGEST_LINE = 4096  # far beyond what a board takes, so that an endless line is refused and not gathered

Port = Annotated[str | None, typer.Option(help="The board's serial port; by default the one board that is there.")]
Robots = Annotated[Path | None, typer.Option(help="For robots' files, backups and history; by default robots/.")]


def flash(
    port: Port = None,
    robot: Annotated[str | None, typer.Option(help="A player's number, or NAME for robots/NAME.toml.")] = None,
    changes: Annotated[list[str] | None, typer.Option("--set", help="NAME=VALUE: a setting to keep.")] = None,
    tables: Annotated[Path | None, typer.Option(help="Your venue's vision tables, not the simulator's.")] = None,
    erase: Annotated[bool, typer.Option("--format", help="First erase every file on the board's /flash.")] = False,
    image: ImageFolder = None,
    robots: Robots = None,
    as_json: AsJson = False,
) -> None:
    """Put the image on a board, and see that it boots."""
    from pitchdog.core.errors import InputError
    from pitchdog.core.manifest import verify_image
    from pitchdog_host.flash import flasher
    from pitchdog_host.flash.ports import choose_port
    from pitchdog_host.flash.robots import wanted_settings
    from pitchdog_host.image.products import current_image, rebuild_image
    from pitchdog_host.workspace import Workspace

    if tables and image:
        raise InputError("an image has its own tables: give --tables or --image, not both")
    port, robots = choose_port(port), robots or Workspace().robots
    with tempfile.TemporaryDirectory() as scratch:
        if tables:
            image = rebuild_image(Workspace(), tables, Path(scratch) / "image")
        elif image is None:
            note("The colour tables are the simulator's; for a real field, give TABLES= or --tables.")
            image = current_image(Workspace())
        verify_image(str(image), "source")
        settings = wanted_settings(robot, changes or [], robots, json.loads((image / "motions.json").read_bytes()))
        done = flasher.flash(image, port, settings, robots, erase)
    words = f"{port} runs image {done.image}; {done.sent_bytes // 1024} KiB were sent."
    print_result(dataclasses.asdict(done), as_json, words)


def console(
    words: Annotated[list[str] | None, typer.Argument(help="One command. Or else, one a line on the input.")] = None,
    port: Port = None,
    robots: Robots = None,
    as_json: AsJson = False,
) -> None:
    """Talk to a board. A command that it refuses ends a script with status 2."""
    from pitchdog_host.flash.ports import choose_port
    from pitchdog_host.flash.shell import Shell, converse
    from pitchdog_host.workspace import Workspace

    with closing(Shell(choose_port(port))) as shell:
        if not words and sys.stdin.isatty() and not as_json:
            converse(shell, (robots or Workspace().robots) / "console_history")
            return
        for line in [" ".join(words)] if words else iter(lambda: sys.stdin.readline(_LONGEST_LINE), ""):
            command = line.lstrip("\ufeff").strip().replace("\t", " ")
            if not command or command.startswith("#"):
                continue
            if as_json:
                print_json({"command": command.split()[0], "lines": list(shell.run(command))})
            else:
                for reply in shell.run(command):
                    print(reply, flush=True)


def virtual(
    folder: Annotated[Path | None, typer.Option(help="For its flash memory; by default build/virtual.")] = None,
    m7: Annotated[bool, typer.Option("--m7", help="Run on the emulated Cortex-M7, not the unix port.")] = False,
    rom: Annotated[bool, typer.Option(help="Give it a ROM partition; without one, flashing falls back.")] = True,
    button: Annotated[bool, typer.Option("--button", help="Hold the button down, for safe mode.")] = False,
) -> None:
    """Run a board without hardware, until Ctrl-C. Prints its port, for `flash` and `console`."""
    from pitchdog_host.errors import ToolFailure

    if sys.platform == "win32":
        raise ToolFailure("the virtual board needs a pty; on Windows, run it under WSL")
    from pitchdog_host.flash.ports import virtual_folder
    from pitchdog_host.flash.virtual import EmulatedBoard, VirtualBoard

    kind = EmulatedBoard if m7 else VirtualBoard
    with suppress(KeyboardInterrupt), kind(folder or virtual_folder(), rom, button) as board:
        print(board.port, flush=True)
        note("The virtual board is on. In another terminal: pitchdog flash, then pitchdog console.")
        board.wait()
        raise ToolFailure("the virtual board has stopped")
