"""CMA-ES over bounded parameters, on all local cores."""

from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import cma
import numpy as np

from pitchdog_host.progress import track


@dataclass(frozen=True)
class Parameter:
    start: float
    low: float
    high: float


def minimise(
    cost: Callable[[list[float], int], float],
    parameters: Sequence[Parameter],
    generations: int,
    seed: int,
    spread: float,
) -> list[float]:
    """`cost` takes values and a seed for its conditions, which changes each generation so that none is overfitted.

    `spread` is the first step size, as a share of each parameter's range. The result is the final distribution's
    mean, since the best single trial was mostly lucky.
    """
    low = np.array([parameter.low for parameter in parameters])
    span = np.array([parameter.high for parameter in parameters]) - low
    start = (np.array([parameter.start for parameter in parameters]) - low) / span
    options = {"bounds": [0, 1], "seed": seed + 1, "verbose": -9, "verb_log": 0, "popsize": 16}
    strategy = cma.CMAEvolutionStrategy(start.clip(0.01, 0.99), spread, options)
    with ProcessPoolExecutor() as executor:
        for generation in track(range(generations), "Learning"):
            candidates = strategy.ask()
            values = [(low + span * candidate).tolist() for candidate in candidates]
            conditions = [seed * 100_000 + generation] * len(values)
            strategy.tell(candidates, list(executor.map(cost, values, conditions)))
    return (low + span * strategy.result.xfavorite).tolist()
