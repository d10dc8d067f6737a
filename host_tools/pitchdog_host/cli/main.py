"""The command's entry point. Each command imports what it needs when it runs, so that the others start quickly."""

import os
import sys
from typing import Annotated

import typer

from pitchdog.core.errors import InputError
from pitchdog_host.cli import (
    behavior,
    bench,
    build,
    calibrate,
    flash,
    learn,
    locate,
    match,
    motion,
    percepts,
    rigged,
    see,
    sim,
    strategy,
    studio,
    workshop,
    workspace,
)
from pitchdog_host.cli.numbers import guard_numbers
from pitchdog_host.cli.options import WorkspaceFolder
from pitchdog_host.errors import ToolFailure
from pitchdog_host.installation import version
from pitchdog_host.processes import stop_as_on_ctrl_c
from pitchdog_host.progress import note

app = typer.Typer(
    help="Tools for Pitchdog, the four-legged soccer robot.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command()(workspace.init)
app.command()(workspace.doctor)
app.command()(build.tables)
app.command()(build.image)
app.command()(see.see)
app.command()(locate.locate)
app.command()(strategy.strategy)
app.command()(behavior.graph)
app.command()(studio.studio)
app.command()(studio.record)
app.command()(studio.replay)
app.command()(bench.bench)
app.command()(bench.emulator)
sim.app.command()(percepts.quick)
sim.app.command()(percepts.serve)
sim.app.command()(match.match)
sim.app.command()(match.keeper)
app.command()(match.tournament)
app.command()(flash.flash)
app.command(context_settings={"ignore_unknown_options": True})(flash.console)
app.command()(flash.virtual)
sim.app.command()(rigged.servos)
for command in (workshop.joints, workshop.accelerometer, workshop.battery, workshop.camera):
    calibrate.app.command()(command)
app.add_typer(workshop.app, name="servos")
app.add_typer(sim.app, name="sim")
app.add_typer(calibrate.app, name="calibrate")
app.add_typer(motion.app, name="motion")
app.add_typer(learn.app, name="learn")


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(f"pitchdog {version()}")
        raise typer.Exit


@app.callback()
def _options_of_every_command(
    folder: WorkspaceFolder = None,
    show_version: Annotated[
        bool, typer.Option("--version", help="Print the release.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Each option does its work in its own callback."""


def main() -> None:
    # The arrays here are small; BLAS's threads would only fight the robots' processes for the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    stop_as_on_ctrl_c()
    try:
        guard_numbers(typer.main.get_command(app))()
    except (InputError, ToolFailure) as error:
        note(f"error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    except OSError as error:
        if error.filename is None:
            raise
        note(f"error: {error.filename}: {error.strerror}")
        sys.exit(2)
