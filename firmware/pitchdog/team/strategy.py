"""Looks the team's strategy up in the table that the PC baked from fuzzy rules."""

import struct

from pitchdog.core.module import Module
from pitchdog.core.records import Body, Strategy
from pitchdog.core.tables import LEAD_LIMIT, MINUTES, OPPONENT_LEVELS, PLAYERS, STRATEGY_ROW, STRATEGY_ROW_BYTES


def look_up(table: memoryview, lead: int, minute: float, opponent: float) -> tuple[float, list[tuple[int, int]]]:
    """The attack level (0..1) and each player's place (mm, field frame), from the nearest cell."""
    row = max(-LEAD_LIMIT, min(LEAD_LIMIT, lead)) + LEAD_LIMIT
    row = row * MINUTES + max(0, min(MINUTES - 1, int(minute + 0.5)))
    row = row * OPPONENT_LEVELS + max(0, min(OPPONENT_LEVELS - 1, int(opponent * (OPPONENT_LEVELS - 1) + 0.5)))
    values = struct.unpack_from(STRATEGY_ROW, table, row * STRATEGY_ROW_BYTES)
    return values[0] / 1000, [(values[1 + 2 * player], values[2 + 2 * player]) for player in range(PLAYERS)]


class TableStrategist(Module):
    """With no referee to listen to, the score is taken as level and the match as having begun at boot."""

    reads = ("body",)
    writes = ("strategy",)
    period_ms = 1000
    budget_us = 300

    body: Body
    strategy: Strategy

    def update(self) -> None:
        settings, strategy = self.resources.settings, self.strategy
        minute = self.body.time_ms / 60_000
        strategy.attack, places = look_up(self.resources.tables["strategy"], 0, minute, settings["opponent_strength"])
        strategy.home_x, strategy.home_y = places[settings["player"] - 1]
