"""`pitchdog learn`."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pitchdog.core.errors import InputError
from pitchdog_host.cli.options import Seed

if TYPE_CHECKING:
    from pitchdog_host.learn.training import Trainer
    from pitchdog_host.workspace import Workspace

app = typer.Typer(help="Tune a motion in physics, and rewrite its file.", no_args_is_help=True)

Method = StrEnum("Method", "cma gradient")
StepName = StrEnum("StepName", "slow forward backward sideways turn")
File = Annotated[Path | None, typer.Argument(help="By default the usual one in motions/.", show_default=False)]
Generations = Annotated[int, typer.Option(min=0, help="Of 16 trials each; 0 only measures.")]
MethodChoice = Annotated[Method, typer.Option("--method", help="CMA-ES, or the reports' policy gradient.")]
Spread = Annotated[float, typer.Option(min=0.001, max=0.3, help="The first step, as a share of each range.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Of a Dask scheduler to run the trials on.")]
Workers = Annotated[int | None, typer.Option(min=1, max=1024, help="Local processes; by default one for each core.")]


def _lesson(given: Path | None, usual: str) -> tuple["Workspace", Path]:
    """The workspace, and the file to rewrite."""
    from pitchdog_host.folders import Folder
    from pitchdog_host.workspace import Workspace

    workspace, suffix = Workspace(), Path(usual).suffix
    if given is None:
        workspace.require_writable()
    elif given.suffix.lower() != suffix:
        hint = "; `pitchdog motion import` makes one" if suffix == ".motion" else ""
        raise InputError(f"{given}: only a {suffix} can be tuned{hint}")
    return workspace, given or Folder(workspace.motions).place(usual)


@contextmanager
def _trainer(
    generations: int, seed: int, method: str, spread: float, scheduler: str | None, workers: int | None
) -> Iterator["Trainer"]:
    from pitchdog_host.executors import open_executor
    from pitchdog_host.learn.training import Trainer
    from pitchdog_host.workspace import Workspace

    with open_executor(scheduler, workers) as executor:
        yield Trainer(executor, Workspace().build / "learn", generations, seed, method, spread)


@app.command()
def gait(
    file: File = None,
    only: Annotated[list[StepName] | None, typer.Option(help="Tune only these sets of step parameters.")] = None,
    fresh: Annotated[
        bool, typer.Option("--fresh", help="Start from a plain trot that fits the robot, and not from the file.")
    ] = False,
    generations: Generations = 60,
    method: MethodChoice = Method.cma,
    spread: Spread = 0.1,
    seed: Seed = 1,
    scheduler: Scheduler = None,
    workers: Workers = None,
) -> None:
    """Tune a gait to follow its top speeds steadily, then calibrate its odometry."""
    workspace, path = _lesson(file, "trot.gait")
    from pitchdog_host.learn.lessons import learn_gait

    with _trainer(generations, seed, method, spread, scheduler, workers) as trainer:
        print(learn_gait(workspace, path, only or (), trainer, fresh))


@app.command()
def aim(
    file: File = None,
    generations: Annotated[int, typer.Option(min=0, help="Of 256 short trials each; 0 only measures.")] = 200,
    spread: Annotated[float, typer.Option(min=0.001, max=0.3, help="The first step, in hundreds of degrees.")] = 0.07,
    seed: Seed = 1,
    scheduler: Scheduler = None,
    workers: Workers = None,
) -> None:
    """Tune an aimed kick to send the ball where it is told from anywhere in its window, and measure it."""
    workspace, path = _lesson(file, "flick.kick")
    from pitchdog_host.learn.lessons import learn_aim

    with _trainer(generations, seed, "evolution strategy", spread, scheduler, workers) as trainer:
        print(learn_aim(workspace, path, trainer))


def _add_skill_command(kind: str, usual: str, summary: str) -> None:
    @app.command(kind, help=summary)
    def skill(
        file: File = None,
        generations: Generations = 60,
        method: MethodChoice = Method.cma,
        spread: Spread = 0.1,
        seed: Seed = 1,
        scheduler: Scheduler = None,
        workers: Workers = None,
    ) -> None:
        workspace, path = _lesson(file, f"{usual}.motion")
        from pitchdog_host.learn.lessons import learn_skill

        with _trainer(generations, seed, method, spread, scheduler, workers) as trainer:
            print(learn_skill(workspace, kind, path, trainer))


_add_skill_command("kick", "kick", "Tune a kick for distance and direction, and measure it.")
_add_skill_command("shot", "shot", "Tune a kick to be as hard as it can, and measure it.")
_add_skill_command("getup", "getup_back", "Tune a get-up from the side that its name ends in.")
_add_skill_command("grab", "grab", "Tune the grab to bring the ball into the holding gait.")
