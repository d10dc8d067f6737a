"""`pitchdog motion`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pitchdog.core.errors import InputError
from pitchdog.core.joints import JOINTS
from pitchdog.core.ticks import TICK_MS
from pitchdog_host.cli.options import AsJson, print_json
from pitchdog_host.progress import note

if TYPE_CHECKING:
    from pitchdog_host.formats.motions import Motion

app = typer.Typer(help="Look at, check, try and import keyframe motions.", no_args_is_help=True)

File = Annotated[Path, typer.Argument(help="Our .motion, an Aibo .mof, rUNSWift's .pos, or Tekkotsu's .mot or .pos.")]


def _load(path: Path) -> dict[str, "Motion"]:
    """The motion and those that it leads to. What was left out, or is past a limit, is reported."""
    from pitchdog_host.formats.motion_files import read_with_targets
    from pitchdog_host.workspace import Workspace

    motions = read_with_targets(path)
    for motion in motions.values():
        for report in motion.notes + motion.past_limits(Workspace().robot):
            note(report)
    return motions


@app.command()
def show(
    file: File,
    plot: Annotated[Path | None, typer.Option(help="Write a PNG of the joint angles.")] = None,
    as_json: AsJson = False,
) -> None:
    """Print what the firmware's player sends: a row of degrees for each 8 ms, before the limits are applied."""
    from pitchdog_host.formats.motions import player_frames

    motions = _load(file)
    frames = player_frames(next(iter(motions)), motions)
    if plot is not None:
        from pitchdog_host.motion_views import plot_angles

        plot_angles(file.name, frames, plot)
    if as_json:
        print_json({"joints": JOINTS, "frames": frames})
    elif plot is None:
        initials = [
            "".join(word[0] for word in joint.split("_")).upper() if "_" in joint else joint for joint in JOINTS
        ]
        print("    ms", *(f"{name:>6}" for name in initials))
        for number, frame in enumerate(frames):
            print(f"{number * TICK_MS:6}", *(f"{'~':>6}" if angle is None else f"{angle:6.1f}" for angle in frame))


@app.command()
def check(files: Annotated[list[Path], typer.Argument(metavar="FILE...")]) -> None:
    """Check rows, labels and loops, and report angles that are past the robot's limits."""
    for file in files:
        keyframes = next(iter(_load(file).values())).keyframes
        print(f"{file}: {len(keyframes)} keyframes, {sum(keyframe.duration_ms for keyframe in keyframes):g} ms")


@app.command()
def play(file: File, animation: Annotated[Path | None, typer.Option(help="Write a GIF of it.")] = None) -> None:
    """Try a motion in physics."""
    from pitchdog_host.motion_views import play_in_physics
    from pitchdog_host.workspace import Workspace

    outcome = play_in_physics(Workspace(), _load(file), animation)
    moved = outcome.moved
    print(
        f"The robot ends {'upright' if outcome.is_upright else 'fallen'}, {moved.x:.0f} mm forward and"
        f" {moved.y:.0f} mm left, turned by {math.degrees(moved.heading):.0f} degrees."
    )
    if outcome.ball is not None:
        x, y = outcome.ball
        print(f"The ball goes {math.hypot(x, y):.0f} mm, at {math.degrees(math.atan2(y, x)):.0f} degrees.")


@app.command("import")
def import_(
    file: File,
    out: Annotated[Path | None, typer.Option(help="The .motion to write; by default motions/NAME.motion.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace that file if it exists.")] = False,
) -> None:
    """Write another team's motion in our format, angles unchanged."""
    from pitchdog_host.files import write_atomically
    from pitchdog_host.formats.motion_text import to_text
    from pitchdog_host.workspace import Workspace

    motion = next(iter(_load(file).values()))
    if out is None:
        workspace = Workspace()
        workspace.require_writable()
        out = workspace.motions / f"{motion.name}.motion"
    if out.suffix.lower() != ".motion":
        raise InputError(f"{out}: the name must end in .motion")
    if out.exists() and not force:
        raise InputError(f"{out}: exists; give --force to replace it")
    write_atomically(out, to_text(motion.renamed(out), [f"# Imported from {file.name}."]).encode())
    print(f"Wrote {out}")
