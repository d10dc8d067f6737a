"""Runs a search on a task: trials on an executor, a checkpoint after each generation, and a plot of the curve."""

import hashlib
import pickle
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol, TypeVar

import numpy as np
from matplotlib.figure import Figure

from pitchdog_host.files import write_atomically
from pitchdog_host.learn.search import METHODS, Search
from pitchdog_host.plots import save_figure
from pitchdog_host.progress import note, track

State = TypeVar("State")


@dataclass(frozen=True)
class Parameter:
    start: float
    low: float
    high: float


class Task(Protocol):
    """It is sent to the workers, so it holds everything that a trial needs and reads no file."""

    def parameters(self) -> list[Parameter]: ...

    def cost(self, values: list[float], conditions_seed: int) -> float: ...


@dataclass(frozen=True)
class Trainer:
    executor: Executor
    folder: Path  # for checkpoints and plots
    generations: int
    seed: int = 1
    method: str = "cma"
    spread: float = 0.1  # the first step, as a share of each parameter's range

    def minimise(self, task: Task, name: str) -> list[float]:
        """Goes on from the checkpoint if there is one for the same task and settings."""
        parameters = task.parameters()
        start, low, high = np.array([[one.start, one.low, one.high] for one in parameters]).T
        if not self.generations:
            return start.tolist()

        def advance(search: Search, generation: int) -> list[float]:
            trials = [(low + (high - low) * candidate).tolist() for candidate in search.ask()]
            # The conditions change with each generation, so that none is overfitted, and lie apart from any seed
            # that a scenario is given.
            conditions = [(self.seed + 1 << 32) + generation] * len(trials)
            costs = list(self.executor.map(task.cost, trials, conditions))
            search.tell(costs)
            return costs

        search = METHODS[self.method]((start - low) / (high - low), self.spread, self.seed)
        return (low + (high - low) * self.run(task, name, search, advance).result()).tolist()

    def run(self, task: object, name: str, search: State, advance: Callable[[State, int], list[float]]) -> State:
        """`advance` plays a generation and gives its costs. A checkpoint of the same task stands in for `search`."""
        identity = hashlib.sha256(repr((task, self.seed, self.method, self.spread)).encode()).hexdigest()
        checkpoint = self.folder / f"{name}.checkpoint"
        search, curve = self._resume(checkpoint, identity) or (search, [])
        for generation in track(range(len(curve), self.generations), f"Learning {name}"):
            costs = advance(search, generation)
            curve.append((min(costs), float(np.median(costs))))
            write_atomically(checkpoint, pickle.dumps((identity, search, curve)))
        self._plot(name, curve)
        note(
            f"{name}: median cost {curve[0][1]:.3f} at first, {curve[-1][1]:.3f} at last; see {self.folder / name}.png"
        )
        return search

    @staticmethod
    def _resume(checkpoint: Path, identity: str) -> tuple[Any, list[tuple[float, float]]] | None:
        try:
            stored, search, curve = pickle.loads(checkpoint.read_bytes())
        except FileNotFoundError:
            return None
        except Exception:  # a damaged pickle can raise anything
            note(f"{checkpoint}: cannot be read, so the search starts anew")
            return None
        if stored != identity:
            return None
        note(f"Resuming after generation {len(curve)}.")
        return search, curve

    def _plot(self, name: str, curve: list[tuple[float, float]]) -> None:
        figure = Figure(figsize=(6, 3.4), layout="constrained")
        axes = figure.subplots()
        axes.plot(range(1, len(curve) + 1), curve, label=["best trial", "median trial"])
        axes.set(title=f"{name}, by {self.method}", xlabel="generation", ylabel="cost (lower is better)")
        axes.legend()
        save_figure(figure, self.folder / f"{name}.png")
