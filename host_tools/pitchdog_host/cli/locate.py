"""`pitchdog locate`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pitchdog.core.errors import InputError

Solution = StrEnum("Solution", "plpdl mcl")


def locate(
    source: Annotated[Path, typer.Argument(help="The folder of one MRCLAM data set, or a recording of ours.")],
    out: Annotated[Path, typer.Option(help="The CSV to write: t, x, y, heading.")],
    robot: Annotated[int | None, typer.Option(min=1, help="Whose log in the folder to use.")] = None,
    solution: Solution = Solution.plpdl,
    plot: Annotated[Path | None, typer.Option(help="Write a PNG of the track and its error.")] = None,
) -> None:
    """Run the robot's locator over a log, from an unknown start."""
    from pitchdog_host.formats.mrclam import read_log
    from pitchdog_host.formats.recordings import read_recording
    from pitchdog_host.locate import tracks
    from pitchdog_host.locate.mrclam import course_of

    if source.is_dir() and robot is None:
        raise InputError(f"{source}: say whose log to use, with --robot N")
    course = course_of(read_log(source, robot or 1)) if source.is_dir() else read_recording(source)
    path = tracks.locate(course, solution)
    tracks.write_track(path, out)
    if plot is not None:
        tracks.plot_track(path, course, plot)
    print(f"Wrote {len(path)} rows to {out}.")
    if course.truth is not None and len(course.truth):
        print(f"The error is {tracks.errors_mm(path, course.truth)[1]:.0f} mm.")
