"""The two ways of searching. Both work on parameters scaled to 0..1, and both can be pickled between generations."""

from collections.abc import Callable
from typing import Protocol

import cma
import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
POPULATION = 16


class Search(Protocol):
    def ask(self) -> list[Vector]: ...

    def tell(self, costs: list[float]) -> None: ...

    def result(self) -> Vector: ...


class EvolutionStrategy:
    """CMA-ES. Its result is the distribution's mean, since the best single trial was mostly lucky."""

    def __init__(self, start: Vector, spread: float, seed: int) -> None:
        self._random = np.random.default_rng(seed)
        options = {"bounds": [0, 1], "verbose": -9, "verb_log": 0, "popsize": POPULATION}
        # Its own generator, so that a resumed search goes on exactly as an unbroken one.
        self._strategy = cma.CMAEvolutionStrategy(
            start.clip(0.01, 0.99), spread, options | {"seed": np.nan, "randn": self._normal}
        )

    def _normal(self, *shape: int) -> Vector:
        return self._random.standard_normal(shape)

    def ask(self) -> list[Vector]:
        self._asked: list[Vector] = self._strategy.ask()
        return self._asked

    def tell(self, costs: list[float]) -> None:
        self._strategy.tell(self._asked, costs)

    def result(self) -> Vector:
        return np.asarray(self._strategy.result.xfavorite)


class PolicyGradient:
    """As the Austin Villa and Impossibles teams learned their walks.

    Each trial moves every parameter down, not at all, or up. The mean costs of those three groups give the slope
    along that parameter, or none if staying was best; the search then takes a step of fixed length downhill.
    """

    def __init__(self, start: Vector, spread: float, seed: int) -> None:
        self._policy = start.clip(0, 1)
        self._nudge = spread / 2
        self._random = np.random.default_rng(seed)

    def ask(self) -> list[Vector]:
        # Shuffled evenly, so that no group is ever empty.
        signs = np.tile(np.arange(POPULATION)[:, None] % 3 - 1, self._policy.size)
        self._signs = self._random.permuted(signs, axis=0)
        return list((self._policy + self._nudge * self._signs).clip(0, 1))

    def tell(self, costs: list[float]) -> None:
        down, stay, up = (
            np.array(costs) @ (self._signs == sign) / (self._signs == sign).sum(axis=0) for sign in (-1, 0, 1)
        )
        downhill = np.where(stay < np.minimum(down, up), 0, down - up)
        if downhill.any():
            self._policy = (self._policy + self._nudge * downhill / np.linalg.norm(downhill)).clip(0, 1)

    def result(self) -> Vector:
        return self._policy


METHODS: dict[str, Callable[[Vector, float, int], Search]] = {"cma": EvolutionStrategy, "gradient": PolicyGradient}
