"""Looks the team's strategy up in the table that the PC baked from fuzzy rules."""

import struct

from pitchdog.core.module import Module
from pitchdog.core.tables import (
    LEAD_LIMIT,
    MINUTES,
    OPPONENT_LEVELS,
    PLAYERS,
    STRATEGY_CELLS,
    STRATEGY_ROW,
    STRATEGY_ROW_BYTES,
)
from pitchdog.core.team_records import Game, Strategy


def look_up(table: memoryview, lead: int, minute: float, opponent: float) -> tuple[float, list[tuple[int, int]]]:
    """The attack level (0..1) and each player's place (mm, field frame), from the nearest cell."""
    row = max(-LEAD_LIMIT, min(LEAD_LIMIT, lead)) + LEAD_LIMIT
    row = row * MINUTES + max(0, min(MINUTES - 1, int(minute + 0.5)))
    row = row * OPPONENT_LEVELS + max(0, min(OPPONENT_LEVELS - 1, int(opponent * (OPPONENT_LEVELS - 1) + 0.5)))
    return _read_row(table, row)


def places_at(table: memoryview, attack: float) -> list[tuple[int, int]]:
    """Each player's place at an attack level. The places at 0 and 1 follow the table's cells."""
    ends = zip(_read_row(table, STRATEGY_CELLS)[1], _read_row(table, STRATEGY_CELLS + 1)[1])
    return [(int(x + attack * (far_x - x)), int(y + attack * (far_y - y))) for (x, y), (far_x, far_y) in ends]


def _read_row(table: memoryview, row: int) -> tuple[float, list[tuple[int, int]]]:
    values = struct.unpack_from(STRATEGY_ROW, table, row * STRATEGY_ROW_BYTES)
    return values[0] / 1000, [(values[1 + 2 * player], values[2 + 2 * player]) for player in range(PLAYERS)]


class FuzzyStrategist(Module):
    reads = ("game",)
    writes = ("strategy",)
    period_ms = 1000
    budget_us = 600

    game: Game
    strategy: Strategy

    def start(self) -> None:
        self.update()

    def update(self) -> None:
        game, opponent = self.game, self.resources.settings["opponent_strength"]
        table = self.resources.tables["strategy"]
        self.strategy.attack, self.strategy.places = look_up(table, game.lead, game.minute, opponent)


class FixedStrategist(FuzzyStrategist):
    """Keeps to the setting `fixed_attack`, whatever the score and the time."""

    def update(self) -> None:
        attack = self.strategy.attack = self.resources.settings["fixed_attack"]
        self.strategy.places = places_at(self.resources.tables["strategy"], attack)
