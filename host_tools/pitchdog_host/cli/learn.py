"""`pitchdog learn`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from pitchdog_host.cli.options import Seed

app = typer.Typer(help="Tune a motion in physics, and rewrite its file.", no_args_is_help=True)

Generations = Annotated[int, typer.Option(min=0, help="Of CMA-ES; 0 only measures.")]


@app.command()
def gait(file: Path, generations: Generations = 90, seed: Seed = 1) -> None:
    """Tune a .gait to follow its top speeds steadily, and measure its trim."""
    from pitchdog_host.learn.gait import learn_gait
    from pitchdog_host.workspace import Workspace

    forward, left, turn = learn_gait(Workspace(), file, generations, seed)
    print(f"Odometry error: {forward:.0f} mm/s forward, {left:.0f} mm/s sideways, {math.degrees(turn):.1f} degrees/s")


@app.command()
def kick(file: Path, generations: Generations = 60, seed: Seed = 1) -> None:
    """Tune a forward kick for distance and straightness, and measure it."""
    from pitchdog_host.learn.kick import learn_kick
    from pitchdog_host.workspace import Workspace

    facts = learn_kick(Workspace(), file, generations, seed).kick
    print(f"The ball goes {facts['distance_mm'][0]:g} mm, at {facts['direction_deg'][0]:g} degrees.")
