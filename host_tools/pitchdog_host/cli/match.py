"""`pitchdog sim match`, `pitchdog sim keeper` and `pitchdog tournament`."""

import math
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pitchdog.core.errors import InputError
from pitchdog_host.cli.options import AsJson, ImageFolder, Seed, print_result
from pitchdog_host.cli.sim import AnimationFile, RuntimeChoice, Solutions, make_setup
from pitchdog_host.progress import note
from pitchdog_host.sim.runtime import Runtime

if TYPE_CHECKING:
    from pitchdog_host.match.match import Fixture

_TEAMS = "default, swarm, fixed, commander, or a team file."
Minutes = Annotated[float, typer.Option(min=0.05, max=240, help="Of both halves together.")]
Loss = Annotated[float, typer.Option(min=0, max=1, help="The share of datagrams that the network loses.")]
Delay = Annotated[int, typer.Option("--delay", min=0, max=60_000, help="Of each datagram, in ms.")]
CutRadio = Annotated[bool, typer.Option("--cut-radio", help="Teammates hear nothing of each other.")]
Kill = Annotated[
    str | None, typer.Option(metavar="PLAYER@SECOND", help="End the process of a robot of the first team, as in 4@30.")
]
Faults = Annotated[
    list[str] | None,
    typer.Option(
        "--fault",
        metavar="KIND:ROBOT@SECONDS",
        help="Strike a robot, as in black:4@30 or frozen:away2@30-45. Kinds: black, frozen, swapped, stalled, cable, "
        "heat, overload, battery, raise, table, memory, dead, hung.",
    ),
]


def _fixture(
    names: tuple[str, str], minutes: float, radio: tuple[float, int, bool], kill: str | None, faults: list[str] | None
) -> "Fixture":
    from pitchdog_host.match.faults import Fault, parse_fault
    from pitchdog_host.match.match import Fixture
    from pitchdog_host.match.network import Radio
    from pitchdog_host.match.teams import find_team

    if math.isnan(minutes + radio[0]):
        raise InputError("--minutes and --loss must be numbers")
    teams = find_team(names[0]), find_team(names[1])
    planned = [parse_fault(text, teams) for text in faults or ()]
    if kill is not None:
        parts = re.fullmatch(r"(\d)@(\d+(?:\.\d+)?)", kill)
        if parts is None or not 1 <= int(parts[1]) <= teams[0].players:
            raise InputError(f"--kill {kill}: write it as PLAYER@SECOND, with a player in 1..{teams[0].players}")
        planned.append(Fault("dead", 0, int(parts[1]), float(parts[2])))
    return Fixture(teams, minutes, Radio(*radio), tuple(planned))


def _fault_lines(result: dict[str, Any]) -> list[str]:
    from pitchdog_host.match.faults import SIDES

    return [
        f"{SIDES[fault['team']]}{fault['player']}, {fault['kind']} at {fault['seconds']:g} s: "
        + ": ".join(filter(None, (fault["outcome"].replace("_", " "), fault["reason"])))
        for fault in result["faults"]
    ]


def _score_line(result: dict[str, Any]) -> str:
    return "{} {} : {} {}".format(result["teams"][0], *result["score"], result["teams"][1])


def match(
    seed: Seed = 1,
    minutes: Minutes = 4,
    blue: Annotated[str, typer.Option(help=f"The team that starts blue: {_TEAMS}")] = "default",
    red: Annotated[str, typer.Option(help="The other team.")] = "swarm",
    loss: Loss = 0.05,
    delay: Delay = 40,
    cut_radio: CutRadio = False,
    kill: Kill = None,
    faults: Faults = None,
    animation: AnimationFile = None,
    image: ImageFolder = None,
    runtime: RuntimeChoice = Runtime.AUTO,
    solutions: Solutions = None,
    as_json: AsJson = False,
) -> None:
    """Four a side, with an automatic referee."""
    from pitchdog_host.match.coverage import Commentary, MatchAnimation
    from pitchdog_host.match.match import Match, play_match

    fixture = _fixture((blue, red), minutes, (loss, delay, cut_radio), kill, faults)
    film = MatchAnimation()
    observers: list[Callable[[Match], None]] = [Commentary(), film.follow] if animation else [Commentary()]
    result = play_match(make_setup(image, runtime, solutions), seed, fixture, observers)
    if animation is not None:
        film.save(animation)
        note(f"Animation: {animation}")
    words = "{}, on {runtime}, at {real_time_factor} times real time. Crashes: {crashes}."
    print_result(result, as_json, "\n".join([*_fault_lines(result), words.format(_score_line(result), **result)]))


def keeper(
    seed: Seed = 1,
    animation: AnimationFile = None,
    image: ImageFolder = None,
    runtime: RuntimeChoice = Runtime.AUTO,
    solutions: Solutions = None,
    as_json: AsJson = False,
) -> None:
    """Twenty shots on target, from 1-2 m at 0.5-1.2 m/s."""
    from pitchdog_host.match.keeper import play_keeper
    from pitchdog_host.sim.animation import Animation

    film = Animation()
    result = play_keeper(make_setup(image, runtime, solutions), seed, [film] if animation else [])
    if animation is not None:
        film.save(animation)
    print_result(result, as_json, "Saved {saves} of {shots} simulated shots.".format(**result))


def tournament(
    first: Annotated[str, typer.Argument(help=_TEAMS)] = "default",
    second: Annotated[str, typer.Argument(help="The other team.")] = "swarm",
    matches: Annotated[int, typer.Option(min=1, max=100_000)] = 20,
    seed: Annotated[int, typer.Option(min=0, help="Of the first match. FIRST starts blue on odd seeds.")] = 1,
    minutes: Minutes = 4,
    loss: Loss = 0.05,
    delay: Delay = 40,
    cut_radio: CutRadio = False,
    kill: Kill = None,
    faults: Faults = None,
    workers: Annotated[int | None, typer.Option(min=1, help="Matches at once; by default one for each core.")] = None,
    scheduler: Annotated[str | None, typer.Option(help="A Dask scheduler's address, to play on a cluster.")] = None,
    image: ImageFolder = None,
    runtime: RuntimeChoice = Runtime.AUTO,
    as_json: AsJson = False,
) -> None:
    """Play many simulated matches, sides alternating, and give the outcome with 95% confidence intervals."""
    from pitchdog_host.executors import open_executor
    from pitchdog_host.match.tournament import play_tournament, summarize

    fixture = _fixture((first, second), minutes, (loss, delay, cut_radio), kill, faults)
    setup, results = make_setup(image, runtime, None), []
    with open_executor(scheduler, workers) as executor:
        for result in play_tournament(setup, fixture, range(seed, seed + matches), executor):
            results.append(result)
            note(f"{len(results)} of {matches}, seed {result['seed']}: {_score_line(result)}")
    summary = summarize(results)
    lines = [
        f"{name}: {wins} wins, {goals} goals, {_with_interval(rate)} a match; own goals: {own}"
        for name, wins, goals, rate, own in zip(
            *(summary[key] for key in ("teams", "wins", "goals", "goals_per_match", "own_goals")), strict=True
        )
    ]
    lines.append(f"Margin: {_with_interval(summary['margin'])} goals a match. Crashes: {summary['crashes']}.")
    print_result(summary, as_json, "\n".join(lines))


def _with_interval(figure: dict[str, Any]) -> str:
    return f"{figure['mean']:.2f}" + (" ({:.2f} to {:.2f})".format(*figure["interval"]) if figure["interval"] else "")
