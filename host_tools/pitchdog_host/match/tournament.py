"""Many matches between two teams, and how sure their outcome is."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

from pitchdog.core.errors import InputError
from pitchdog.core.manifest import listed_files
from pitchdog_host.image.products import current_image
from pitchdog_host.match.match import Fixture, play_match
from pitchdog_host.sim.simulation import Setup
from pitchdog_host.workspace import Workspace

_CONFIDENCE = 0.95
_PAIRED_KEYS = ("teams", "score", "own_goals", "one_chaser")
_LISTS_BY_TEAM = ("events", "stops", "faults")


def _contents(image: Path) -> dict[str, tuple[int, str]]:
    """Less the vision tables, whose last bits may depend on the processor that made them."""
    files = listed_files(str(image), "source")
    return {name: files[name] for name in files if name == "tables/strategy.table" or not name.startswith("tables/")}


def _play(setup: Setup, contents: dict[str, tuple[int, str]], fixture: Fixture, seed: int) -> dict[str, Any]:
    """The first team starts blue on odd seeds. The result lists it first either way."""
    if not setup.image.is_dir():
        # A worker on another machine builds its own.
        setup = replace(setup, workspace=Workspace(), image=current_image(Workspace()))
    if differences := contents.items() ^ _contents(setup.image).items():
        raise InputError(
            f"{setup.image}: a worker's {min(differences)[0]} is not the tournament's; start each worker in a copy of "
            "the workspace, on the same release"
        )
    if seed % 2:
        return play_match(setup, seed, fixture)
    faults = tuple(fault.with_teams_swapped() for fault in fixture.faults)
    result = play_match(setup, seed, replace(fixture, teams=fixture.teams[::-1], faults=faults))
    lists = {key: [entry | {"team": 1 - entry["team"]} for entry in result[key]] for key in _LISTS_BY_TEAM}
    return result | {key: result[key][::-1] for key in _PAIRED_KEYS} | lists


def play_tournament(setup: Setup, fixture: Fixture, seeds: range, executor: Executor) -> Iterator[dict[str, Any]]:
    return executor.map(partial(_play, setup, _contents(setup.image), fixture), seeds)


def _mean(values: Sequence[int]) -> dict[str, Any]:
    """With Student's interval, which takes two matches or more."""
    mean, interval = float(np.mean(values)), None
    if len(values) > 1:
        reach = float(stats.t.ppf((1 + _CONFIDENCE) / 2, len(values) - 1) * stats.sem(values))
        interval = [round(mean - reach, 2), round(mean + reach, 2)]
    return {"mean": round(mean, 2), "interval": interval}


def summarize(results: list[dict[str, Any]]) -> dict[str, Any]:
    scores = np.array([result["score"] for result in results])
    goals, margins = scores.sum(axis=0).tolist(), scores[:, 0] - scores[:, 1]
    share = stats.binomtest(goals[0], sum(goals)).proportion_ci(_CONFIDENCE) if sum(goals) else None
    return {
        "teams": results[0]["teams"],
        "matches": len(results),
        "wins": [int((margins > 0).sum()), int((margins < 0).sum())],
        "goals": goals,
        "own_goals": np.sum([result["own_goals"] for result in results], axis=0).tolist(),
        "goals_per_match": [_mean(column) for column in scores.T.tolist()],
        "margin": _mean(margins.tolist()),
        "goal_share_interval": share and [round(share.low, 3), round(share.high, 3)],
        "crashes": sum(result["crashes"] for result in results),
        "runtime": results[0]["runtime"],
        "results": results,
    }
