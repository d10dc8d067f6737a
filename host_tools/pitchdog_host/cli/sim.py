"""`pitchdog sim`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pitchdog.core.errors import InputError
from pitchdog_host.cli.options import AsJson, ImageFolder, Seed, print_json, print_result
from pitchdog_host.progress import note
from pitchdog_host.sim.runtime import Runtime

if TYPE_CHECKING:
    from pitchdog_host.sim.simulation import Setup

app = typer.Typer(help="Play a scenario in the simulator.", no_args_is_help=True)

RuntimeChoice = Annotated[Runtime, typer.Option(help="What the robots run on.")]
Solutions = Annotated[
    list[str] | None, typer.Option("--solution", metavar="JOB=NAME", help="Use another solution for a job, or 'off'.")
]
FalseShare = Annotated[float, typer.Option(min=0, max=1, help="Of the frames, taken from somewhere else.")]
Recording = Annotated[Path | None, typer.Option(help="Write what the locator was told, for `pitchdog locate`.")]
Side = StrEnum("Side", "left right back front")
AnimationFile = Annotated[Path | None, typer.Option("--animation", help="Write a GIF of the play.")]


def make_setup(image: Path | None, runtime: Runtime, solutions: list[str] | None) -> "Setup":
    from pitchdog_host.image.builder import require_fit
    from pitchdog_host.image.products import current_image
    from pitchdog_host.sim.simulation import Setup
    from pitchdog_host.workspace import Workspace

    chosen = {}
    for choice in solutions or ():
        job, equals, name = choice.partition("=")
        if not equals:
            raise InputError(f"--solution {choice}: write it as JOB=NAME, such as locator=plpdl")
        chosen[job] = name
    # The unix port has no ulab, so the particle filter needs CPython's numpy.
    if chosen.get("locator") == "mcl" and runtime == Runtime.AUTO:
        runtime = Runtime.CPYTHON
    workspace = Workspace()
    if image is not None:
        require_fit(workspace, image)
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
    outcome = "Goal" if result["goal"] else "Own goal" if result["own_goal"] else "No goal"
    print_result(result, as_json, f"{outcome} after {result['seconds']:.1f} simulated seconds, on {result['runtime']}.")


@app.command()
def vision(
    seed: Seed = 1,
    rounds: Annotated[int, typer.Option(min=1, help="Of 8 s, each with other light and surroundings.")] = 10,
    gl: Annotated[bool, typer.Option("--gl", help="Draw the frames with MuJoCo's GL renderer.")] = False,
    image: ImageFolder = None,
    runtime: RuntimeChoice = Runtime.AUTO,
    solutions: Solutions = None,
    as_json: AsJson = False,
) -> None:
    """Mark a walking robot's percepts against the truth, with the light varied by 30%."""
    from pitchdog_host.sim.sight import play_vision

    result = play_vision(make_setup(image, runtime, solutions), seed, rounds, gl)
    if as_json:
        print_json(result)
        return
    for name, count in result["counts"].items():
        print(f"{name.replace('_', ' '):20} {result[name]:6.1%} of {count}")


@app.command()
def walk(
    seed: Seed = 1,
    gait: Annotated[str, typer.Option(help="A gait in motions/.")] = "trot",
    image: ImageFolder = None,
    runtime: RuntimeChoice = Runtime.AUTO,
    as_json: AsJson = False,
) -> None:
    """Top speed in each direction for 15 s, and odometry over 2 m."""
    from pitchdog_host.sim.movement import play_walk

    words = (
        "{forward_mm_s:.0f} mm/s forward, {backward_mm_s:.0f} backward, {sideways_mm_s:.0f} sideways, {turn_deg_s:.0f}"
        " degrees a second; {falls} falls. Odometry is off by {odometry_error_max:.1%} at most."
    )
    result = play_walk(make_setup(image, runtime, None), seed, gait)
    print_result(result, as_json, words.format(**result))


@app.command()
def getup(
    seed: Seed = 1,
    side: Annotated[Side | None, typer.Option(help="By default the seed picks left, right or back.")] = None,
    image: ImageFolder = None,
    runtime: RuntimeChoice = Runtime.AUTO,
    as_json: AsJson = False,
) -> None:
    """A walking robot is knocked over."""
    from pitchdog_host.sim.movement import play_getup

    result = play_getup(make_setup(image, runtime, None), seed, side)
    words = f"From its {result['side']}: " + (f"up after {result['seconds']:.1f} s." if result["up"] else "still down.")
    print_result(result, as_json, words)


@app.command()
def kick(
    seed: Seed = 1,
    motion: Annotated[str, typer.Option(help="A kick in motions/.")] = "flick",
    image: ImageFolder = None,
    runtime: RuntimeChoice = Runtime.AUTO,
    as_json: AsJson = False,
) -> None:
    """Ten kicks at the far goal, each after the robot's own approach."""
    from pitchdog_host.sim.movement import play_kick

    result = play_kick(make_setup(image, runtime, None), seed, motion)
    line = "{distance_mm:5} mm, {direction_deg:4} degrees from the body, {off_goal_deg:4} from the goal\n"
    words = "".join(line.format(**one) for one in result["tries"])
    print_result(result, as_json, f"{words}{result['good']} went over 1 m, within 15 degrees of the goal.")


@app.command()
def tour(
    seed: Seed = 1,
    record: Recording = None,
    false_share: FalseShare = 0.0,
    image: ImageFolder = None,
    runtime: RuntimeChoice = Runtime.AUTO,
    solutions: Solutions = None,
    as_json: AsJson = False,
) -> None:
    """The robot walks to ten random points."""
    from pitchdog_host.sim.navigation import play_tour

    result = play_tour(make_setup(image, runtime, solutions), seed, false_share, record)
    words = "{points} points in {seconds:.0f} s; mean error {mean_error_mm} mm, and {arrival_error_mm} mm on arrival."
    print_result(result, as_json, words.format(**result))


@app.command()
def kidnap(
    seed: Seed = 1,
    record: Recording = None,
    false_share: FalseShare = 0.0,
    image: ImageFolder = None,
    runtime: RuntimeChoice = Runtime.AUTO,
    solutions: Solutions = None,
    as_json: AsJson = False,
) -> None:
    """A walking robot is carried elsewhere."""
    from pitchdog_host.sim.navigation import play_kidnap

    result = play_kidnap(make_setup(image, runtime, solutions), seed, false_share, record)
    words = "It did not recover." if result["recovery_s"] is None else f"Recovered after {result['recovery_s']:.1f} s."
    print_result(result, as_json, words)
