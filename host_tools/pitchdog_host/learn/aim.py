"""Tunes an aimed kick, by an evolution strategy whose mean depends on the terms.

Each trial has its own ball, direction and walk, and is played twice, with a random nudge added and taken away. Which
of the two did better, regressed on the terms, moves the weights. What both did says which nudges are harmless.
"""

import json
import threading
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.linalg import expm

from pitchdog_host.formats.descriptions import FieldDescription, RobotDescription
from pitchdog_host.formats.kicks import KEYFRAME_COLUMNS, KickFile, Weights
from pitchdog_host.learn.aim_trials import Numbers, Outcomes, Range, terms_of
from pitchdog_host.sim.physics import Carpet

BATCHES = 4  # in a generation, each on a carpet of its own
PAIRS = 32  # in a batch
GOOD_MISS_DEG = 10
_MEASURING_BATCHES = 12
_NUDGE = 100.0  # degrees, or ms, for a spread of 1
_MISS_DEG = 9  # that halves a kick's merit
_COST_PER_S = 1.0  # of the time until the ball sets off, in which an opponent may get in the way
_MEAN_RATE = 0.6
_SHAPE_RATE = 0.09
_DAMPING = 0.15  # of the regression; the products of terms vary little, and would be mostly noise
_HALVING_GENERATIONS = 200  # of the nudges
_SMOOTHING = 0.12
_ROLLING_TICKS = 600


@lru_cache(maxsize=4)
def _range(description: str, thread: int) -> Range:
    robot, field, gaits, window = json.loads(description)
    return Range(RobotDescription(**robot), FieldDescription(**field), gaits, np.array(window))


@dataclass(frozen=True)
class AimTask:
    robot: RobotDescription
    field: FieldDescription
    gaits: dict[str, Any]
    kick: KickFile

    def try_pairs(self, weights: Weights, shape: Numbers, seed: tuple[int, ...]) -> tuple[Numbers, Numbers, Numbers]:
        """For each pair: its terms; its nudge, before shaping; and the merits with that added and taken away."""
        random = np.random.default_rng(seed)
        nudges = random.standard_normal((PAIRS, len(shape)))
        terms, misses, outcomes = self._trials(weights, random, np.array([nudges, -nudges]) @ shape.T)
        share = outcomes.speed_mm_s / self.kick.wanted_speed_mm_s
        merits = np.minimum(share, 1.8 - 0.8 * share).clip(0) ** 1.5 * (0.15 + 0.85 / (1 + (misses / _MISS_DEG) ** 2))
        merits -= _COST_PER_S * np.where(share > 0.3, outcomes.struck_s, 0.3).clip(0, 0.3)
        merits -= 2 * (0.93 - outcomes.uprightness).clip(0, 0.3)
        merits -= 0.3 * (terms @ weights)[:, ::KEYFRAME_COLUMNS].sum(axis=1) / 1000
        return terms[:PAIRS], nudges, merits.reshape(2, -1).T

    def measured(self, weights: Weights, seed: int) -> tuple[KickFile, str]:
        """The kick with these weights, and with how far the ball rolls and the robot moves; and that in words."""
        random, still = np.random.default_rng(seed), np.zeros((1, PAIRS, weights.shape[1]))
        batches = [self._trials(weights, random, still) for _ in range(_MEASURING_BATCHES)]
        terms = np.concatenate([batch[0] for batch in batches])
        misses = abs(np.concatenate([batch[1] for batch in batches]))
        speeds = np.concatenate([batch[2].speed_mm_s for batch in batches])
        moves = np.linalg.lstsq(terms, np.concatenate([batch[2].moves for batch in batches]))[0]
        speed = float(np.median(speeds))
        rolled = self._trials(weights, random, still, _ROLLING_TICKS)[2].gone_mm
        distance = round(float(np.median(rolled)), -1)
        kick = self.kick.with_weights(np.c_[weights, moves]).model_copy(update={"distance_mm": distance})
        good = np.mean((misses < GOOD_MISS_DEG) & (speeds > speed / 2))
        struck = np.median([batch[2].struck_s for batch in batches])
        return kick, (
            f"The ball sets off after {1000 * struck:.0f} ms at {speed:.0f} mm/s, {np.median(misses):.1f} degrees off "
            f"(medians); {good:.0%} go within {GOOD_MISS_DEG} degrees at half that speed or more."
        )

    def _trials(
        self, weights: Weights, random: np.random.Generator, nudges: Numbers, more_ticks: int = 0
    ) -> tuple[Numbers, Numbers, Outcomes]:
        """`nudges` has a round for each time that the same trials are played; the results follow round on round."""
        windows = self.kick.windows
        description = json.dumps([self.robot.model_dump(), self.field.model_dump(), self.gaits, windows[:2].tolist()])
        practice = _range(description, threading.get_ident())
        moments, places, errors = practice.draw(random, PAIRS)
        rounds = np.tile(np.arange(len(moments)), len(nudges))
        moments, places, errors = moments[rounds], places[rounds], errors[rounds]
        terms = terms_of(places, practice.walks[moments])
        carpet = Carpet() if more_ticks else Carpet.random(random)  # the distance is that on the usual one
        outcomes = practice.kick(moments, errors, terms @ weights + np.concatenate(nudges), carpet, more_ticks)
        wanted = windows[2].mean() + places[:, 2] * np.ptp(windows[2]) / 2
        return terms, (outcomes.direction_deg - wanted + 180) % 360 - 180, outcomes


class AimSearch:
    """It can be pickled between generations."""

    def __init__(self, weights: Weights, spread: float) -> None:
        self.weights = self.result = weights  # the result is a running mean, which is less noisy
        self.shape = _NUDGE * spread * np.eye(weights.shape[1])

    def tell(self, terms: Numbers, nudges: Numbers, merits: Numbers) -> None:
        count, size = nudges.shape
        slopes = _in_deviations(merits[:, 0] - merits[:, 1])
        damped = terms.T @ terms + _DAMPING * count * np.eye(terms.shape[1])
        step = np.linalg.solve(damped, terms.T @ (slopes[:, None] * nudges))
        self.weights = self.weights + _MEAN_RATE * step @ self.shape.T
        self.result = self.result + _SMOOTHING * (self.weights - self.result)
        # Less what the terms explain: some balls are harder to kick than others.
        best = merits.max(axis=1)
        gains = _in_deviations(best - terms @ np.linalg.lstsq(terms, best)[0])
        stretch = nudges.T @ (gains[:, None] * nudges) / count
        stretch -= np.trace(stretch) / size * np.eye(size)
        self.shape = self.shape @ expm(_SHAPE_RATE * stretch / 2) * 0.5 ** (1 / _HALVING_GENERATIONS)


def _in_deviations(values: Numbers) -> Numbers:
    return (values / (values.std() + 1e-9)).clip(-2.5, 2.5)
