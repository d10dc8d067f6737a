"""`pitchdog calibrate`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.console import Console
from rich.table import Table

from pitchdog.core.errors import InputError
from pitchdog_host.cli.options import AsJson, print_json

if TYPE_CHECKING:
    from pitchdog_host.calibrate.labelled import Confusion

app = typer.Typer(
    help="Make vision tables from your own camera's pictures, and calibrate a robot.", no_args_is_help=True
)

Out = Annotated[Path, typer.Option(help="The folder of tables for this camera and venue.")]
Learner = StrEnum("Learner", "hsl lab")
RangedObject = StrEnum("RangedObject", "ball beacon goal")
Unit = StrEnum("Unit", "mm cm m")
_UNITS_MM = {"mm": 1, "cm": 10, "m": 1000}


@app.command()
def correction(pages: Annotated[Path, typer.Argument(help="A folder of pictures of plain pages.")], out: Out) -> None:
    """Fit the correction for dark and tinted corners."""
    from pitchdog_host.calibrate.venue import calibrate_correction

    print(f"At most {calibrate_correction(pages, out):.1f} units of error are left on the pages.")
    print(f"Preview: {out / 'correction.preview.png'}")


@app.command()
def colors(
    frames: Annotated[Path, typer.Argument(help="A folder of frames, with NAME.mask.png or NAME.seeds.txt.")],
    out: Out,
    learner: Annotated[Learner, typer.Option(help="Similarity in HSL, or nearest neighbours in LAB.")] = Learner.hsl,
) -> None:
    """Learn the colour table from labelled frames."""
    from pitchdog_host.calibrate.venue import calibrate_colors

    _show(calibrate_colors(frames, out, learner))
    print(f"Preview: {out / 'color.preview.png'}")


@app.command()
def auto(frames: Annotated[Path, typer.Argument(help="A folder of frames that show the carpet.")], out: Out) -> None:
    """Make the colour table from unlabelled frames."""
    from pitchdog_host.calibrate.venue import calibrate_automatically

    print(f"{calibrate_automatically(frames, out):.1%} of the frames' lower halves has no class.")
    print(f"Preview: {out / 'color.preview.png'}")


@app.command("range")
def range_(
    source: Annotated[
        Path, typer.Argument(help="A file of sizes and distances, or a folder of ball pictures named by distance.")
    ],
    out: Out,
    name: Annotated[RangedObject, typer.Option("--object")] = RangedObject.ball,
    unit: Annotated[Unit, typer.Option(help="Of the distances.")] = Unit.cm,
    as_json: AsJson = False,
) -> None:
    """Fit distance to apparent size: the ball's radius, a beacon's two bands, or a goal's height, at 208x160."""
    from pitchdog_host.calibrate import ranges, venue
    from pitchdog_host.formats.tables import read_vision_tables, table_path
    from pitchdog_host.workspace import Workspace

    if not source.is_dir():
        measured = ranges.read_measurements(source, _UNITS_MM[unit])
    elif name == RangedObject.ball:
        tables = read_vision_tables(out) if table_path(out, "color").exists() else None
        measured = venue.measure_balls(source, tables, Workspace().field, _UNITS_MM[unit])
    else:
        raise InputError(f"{source}: only the ball is measured from pictures; for a {name}, give a file of sizes")
    venue.calibrate_range(name, measured, out)
    one, half = ranges.leave_one_out_error(measured), ranges.half_and_half_error(measured)
    if as_json:
        print_json({"measurements": len(measured.sizes), "leave_one_out_error": one, "half_and_half_error": half})
    else:
        print(
            f"Mean error of {len(measured.sizes)} measurements: {one:.1%} leaving one out, {half:.1%} leaving half out."
        )
        print(f"Preview: {out / f'range_{name}.preview.png'}")


@app.command()
def convert(
    table: Annotated[Path, typer.Argument(help="Our tables, or an .mtb, .c64, .tm or .cal file.")],
    out: Annotated[Path, typer.Option(help="A folder of tables to put it in, or an .mtb file to write.")],
) -> None:
    """Import another team's colour table, or export one as .mtb."""
    from pitchdog_host.files import write_atomically
    from pitchdog_host.formats.foreign_tables import READERS, to_mtb
    from pitchdog_host.formats.tables import read_vision_tables, write_table

    tables = read_vision_tables(table)
    if out.suffix.lower() == ".mtb":
        write_atomically(out, to_mtb(tables.color))
    elif out.suffix.lower() in (*READERS, ".table"):
        raise InputError(f"{out}: give a folder or an .mtb file; no other format can be written")
    else:
        write_table(out, "color", tables.color)
        write_table(out, "carpet", tables.carpet)
    print(f"Wrote {out}; {(tables.color != 0).mean():.1%} of the cells have a class.")


def _show(confusion: "Confusion") -> None:
    table = Table("labelled \\ found, %", box=None, padding=(0, 0, 0, 1))
    for name in confusion.names:
        table.add_column(name, justify="right")
    for name, row in zip(confusion.names, confusion.counts, strict=True):
        if row.any():
            table.add_row(name, *(f"{100 * count / row.sum():.1f}" if count else "" for count in row))
    Console().print(table)
    basis = (
        f"{confusion.frames} frames left out of training" if confusion.frames else "the one frame it was learned from"
    )
    print(f"{confusion.agreement:.1%} of the labelled pixels are classed right, on {basis}.")
