"""`pitchdog calibrate`."""

from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer(help="Make vision tables from your own camera's pictures.", no_args_is_help=True)

Out = Annotated[Path, typer.Option(help="The folder of tables for this camera and venue.")]


@app.command()
def correction(pages: Annotated[Path, typer.Argument(help="A folder of pictures of plain pages.")], out: Out) -> None:
    """Fit the correction for dark and tinted corners."""
    from pitchdog_host.calibrate.venue import calibrate_correction

    print(f"At most {calibrate_correction(pages, out):.1f} units of error are left on the pages.")


@app.command()
def colors(
    frames: Annotated[Path, typer.Argument(help="A folder of frames, each with NAME.mask.png.")], out: Out
) -> None:
    """Learn the colour table from labelled frames."""
    from pitchdog_host.calibrate.venue import calibrate_colors

    print(f"The table agrees with {calibrate_colors(frames, out):.1%} of the labelled pixels.")
