"""`pitchdog see`."""

from collections import Counter
from pathlib import Path
from typing import Annotated, Any

import typer

from pitchdog_host.cli.options import AsJson, print_json


def see(
    frames: Annotated[list[str], typer.Argument(help=".NBFRM, .yuv, PNG or JPEG files.", metavar="FRAME...")],
    table: Annotated[
        Path | None, typer.Option(help="A folder of our tables, a color.table or an .mtb; by default the simulator's.")
    ] = None,
    draw: Annotated[Path | None, typer.Option(help="Write each frame with its classes and findings here.")] = None,
    as_json: AsJson = False,
) -> None:
    """Run the robot's vision on frames, scaled to its 208x160."""
    from pitchdog_host.drawing import draw_seen
    from pitchdog_host.formats.frames import read_frame, write_picture
    from pitchdog_host.formats.tables import read_vision_tables
    from pitchdog_host.image.products import current_tables
    from pitchdog_host.see import Viewer
    from pitchdog_host.workspace import Workspace

    workspace = Workspace()
    viewer = Viewer(read_vision_tables(table or current_tables(workspace)), workspace.field)
    for name, drawing in zip(frames, _drawing_names(frames), strict=True):
        frame = read_frame(Path(name))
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
        names.append(f"{stem}.seen.png" if used[stem.lower()] == 1 else f"{stem}.seen{used[stem.lower()]}.png")
    return names


def _in_words(findings: dict[str, Any]) -> str:
    parts = []
    if ball := findings["ball"]:
        parts.append(f"ball at ({ball['x']}, {ball['y']}), radius {ball['r']}")
    parts += [f"{goal['color']} goal at x={goal['x']}" for goal in findings["goals"]]
    parts += [f"{beacon['top']}/{beacon['bottom']} beacon at x={beacon['x']}" for beacon in findings["beacons"]]
    return "; ".join(parts) or "nothing"
