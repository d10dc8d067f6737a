"""`pitchdog sim`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pitchdog.core.errors import InputError
from pitchdog_host.cli.options import AsJson, ImageFolder, Seed, print_json
from pitchdog_host.progress import note
from pitchdog_host.sim.runtime import Runtime

if TYPE_CHECKING:
    from pitchdog_host.sim.simulation import Setup

app = typer.Typer(help="Play a scenario in the simulator.", no_args_is_help=True)

RuntimeChoice = Annotated[Runtime, typer.Option(help="What the robots run on.")]
Solutions = Annotated[
    list[str] | None, typer.Option("--solution", metavar="JOB=NAME", help="Use another solution for a job, or 'off'.")
]
AnimationFile = Annotated[Path | None, typer.Option("--animation", help="Write a GIF of the play.")]


def make_setup(image: Path | None, runtime: Runtime, solutions: list[str] | None) -> "Setup":
    from pitchdog_host.image.products import current_image
    from pitchdog_host.sim.simulation import Setup
    from pitchdog_host.workspace import Workspace

    chosen = {}
    for choice in solutions or ():
        job, equals, name = choice.partition("=")
        if not equals:
            raise InputError(f"--solution {choice}: write it as JOB=NAME, such as locator=plpdl")
        chosen[job] = name
    workspace = Workspace()
    return Setup(workspace, image or current_image(workspace), runtime, chosen)


@app.command()
def score(
    seed: Seed = 1,
    animation: AnimationFile = None,
    image: ImageFolder = None,
    runtime: RuntimeChoice = Runtime.AUTO,
    solutions: Solutions = None,
    as_json: AsJson = False,
) -> None:
    """One robot, not told where it is, has 120 s to find the ball and score."""
    from pitchdog_host.sim.animation import Animation
    from pitchdog_host.sim.commentary import commentary
    from pitchdog_host.sim.score import play_score

    film = Animation()
    result = play_score(make_setup(image, runtime, solutions), seed, [commentary, film] if animation else [commentary])
    if animation is not None:
        film.save(animation)
        note(f"Animation: {animation}")
    if as_json:
        print_json(result)
    else:
        outcome = "Goal" if result["goal"] else "Own goal" if result["own_goal"] else "No goal"
        print(f"{outcome} after {result['seconds']:.1f} simulated seconds, on {result['runtime']}.")
