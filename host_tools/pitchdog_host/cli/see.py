"""`pitchdog see`."""

from collections import Counter
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from pitchdog_host.cli.options import AsJson, print_json

Solution = StrEnum("Solution", "blobs grid")


def see(
    frames: Annotated[list[str], typer.Argument(help=".NBFRM, .yuv, PNG or JPEG files.", metavar="FRAME...")],
    table: Annotated[
        str | None,
        typer.Option(
            help="A folder of our tables, a color.table, an .mtb, .c64, .tm or .cal, or 'auto' to calibrate from the"
            " frames themselves. By default the simulator's."
        ),
    ] = None,
    solution: Annotated[Solution, typer.Option(help="Classify every pixel, or a grid.")] = Solution.blobs,
    ycbcr: Annotated[bool, typer.Option("--ycbcr", help="The pictures' channels hold Y, Cb, Cr, not RGB.")] = False,
    draw: Annotated[Path | None, typer.Option(help="Write each frame with its classes and findings here.")] = None,
    as_json: AsJson = False,
) -> None:
    """Run the robot's vision on frames, scaled to its 208x160."""
    from pitchdog_host.drawing import draw_seen
    from pitchdog_host.formats.frames import read_frame
    from pitchdog_host.formats.pictures import write_picture
    from pitchdog_host.formats.tables import read_vision_tables
    from pitchdog_host.image.products import current_tables
    from pitchdog_host.see import Viewer
    from pitchdog_host.workspace import Workspace

    workspace = Workspace()
    if table == "auto":
        from pitchdog_host.calibrate.automatic import learn_automatically
        from pitchdog_host.calibrate.venue import read_some

        tables = learn_automatically(read_some([Path(name) for name in frames], ycbcr))
    else:
        tables = read_vision_tables(current_tables(workspace) if table is None else Path(table))
    viewer = Viewer(tables, workspace.field, solution)
    for name, drawing in zip(frames, _drawing_names(frames), strict=True):
        frame = read_frame(Path(name), ycbcr)
        seen = viewer.see(frame)
        if as_json:
            print_json({"file": name} | seen.findings)
        else:
            print(f"{name}: {_in_words(seen.findings)}")
        if draw is not None:
            write_picture(draw / drawing, draw_seen(frame, seen.classes, seen.findings))


def _drawing_names(frames: list[str]) -> list[str]:
    """Distinct even for frames of one name in several folders, and never the name of a frame."""
    names, used = [], Counter[str]()
    for frame in frames:
        stem = Path(frame).stem
        used[stem.lower()] += 1
        names.append(f"{stem}.seen.png" if used[stem.lower()] == 1 else f"{stem}.{used[stem.lower()]}.seen.png")
    return names


def _in_words(findings: dict[str, Any]) -> str:
    parts = []
    if ball := findings["ball"]:
        parts.append(f"ball at ({ball['x']}, {ball['y']}), radius {ball['r']}")
    parts += [f"{goal['color']} goal at x={goal['x']}" for goal in findings["goals"]]
    parts += [f"{beacon['top']}/{beacon['bottom']} beacon at x={beacon['x']}" for beacon in findings["beacons"]]
    parts += [f"{robot['team']} robot at x={robot['x']}" for robot in findings["robots"]]
    for kind in ("lines", "corners", "obstacles"):
        if count := len(findings[kind]):
            parts.append(f"{count} {kind if count > 1 else kind[:-1]}")
    return "; ".join(parts) or "nothing"
