"""`pitchdog tables` and `pitchdog image`."""

from pathlib import Path
from typing import Annotated

import typer

from pitchdog_host.progress import note


def tables() -> None:
    """Make the tables of the simulated venue, in build/tables."""
    from pitchdog_host.image.products import rebuild_tables
    from pitchdog_host.workspace import Workspace

    rebuild_tables(Workspace())


def image(
    tables: Annotated[
        Path | None, typer.Option(help="A folder of your own vision tables, in place of the simulator's.")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="Where to put the image; by default build/image.")] = None,
) -> None:
    """Compile the firmware and gather it with tables, motions and descriptions."""
    from pitchdog_host.image.products import rebuild_image
    from pitchdog_host.workspace import Workspace

    note(f"Image: {rebuild_image(Workspace(), tables, out)}")
