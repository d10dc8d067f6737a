"""Looks roles and places up in the playbook, which the PC has baked into the strategy table."""

import struct

from pitchdog.core import tables
from pitchdog.core.tables import BALL_COLUMNS, BALL_ROWS, FIELD_PLAYERS, NAME_BYTES


class Playbook:
    def __init__(self, table: memoryview, field_size: list[float]) -> None:
        self._table = table
        self._length, self._half_width = field_size[0], field_size[1] / 2

    def choose_strategy(self, attack: float, name: str = "") -> int:
        """The named one, if there is such; or else the first that allows this much attack."""
        chosen = -1
        for strategy in range(tables.MOST_STRATEGIES):
            at = tables.PLAYS_AT + strategy * tables.PLAY_BYTES
            if name and name == self._name(at):
                return strategy
            if chosen < 0 and 1000 * attack <= struct.unpack_from("<h", self._table, at + NAME_BYTES)[0]:
                chosen = strategy
        return max(chosen, 0)

    def strategy_name(self, strategy: int) -> str:
        return self._name(tables.PLAYS_AT + strategy * tables.PLAY_BYTES)

    def role(self, strategy: int, formation: str, players: int, slot: int) -> int:
        """Of so many field players. Slot 0 is nearest the ball; the others count up from the own goal."""
        line_up = tables.FORMATIONS.index(formation) * FIELD_PLAYERS + players - 1
        at = tables.PLAYS_AT + strategy * tables.PLAY_BYTES + NAME_BYTES + 2
        return self._table[at + line_up * FIELD_PLAYERS + min(slot, players - 1)]

    def role_name(self, role: int) -> str:
        return self._name(tables.ROLES_AT + role * tables.ROLE_BYTES)

    def behavior(self, role: int) -> str:
        return tables.ROLE_BEHAVIORS[self._table[tables.ROLES_AT + role * tables.ROLE_BYTES + NAME_BYTES]]

    def place(self, role: int, ball: tuple[float, float], places: list[tuple[int, int]]) -> tuple[str, int, int]:
        """The sub-role for this ball, and where it stands. `places` are the fuzzy strategy's."""
        column = max(0, min(BALL_COLUMNS - 1, int((ball[0] / self._length + 0.5) * (BALL_COLUMNS - 1) + 0.5)))
        row = min(BALL_ROWS - 1, int(abs(ball[1]) / self._half_width * (BALL_ROWS - 1) + 0.5))
        at = tables.MAPS_AT + ((role * BALL_COLUMNS + column) * BALL_ROWS + row) * tables.MAP_CELL_BYTES
        cell = struct.unpack_from(tables.MAP_CELL, self._table, at)
        x = cell[2] + (places[cell[1] - 1][0] if cell[1] else 0)
        x = int(max(-self._length / 2, min(self._length / 2, x)))
        return self._name(tables.SUB_ROLES_AT + cell[0] * NAME_BYTES), x, -cell[3] if ball[1] < 0 else cell[3]

    def _name(self, at: int) -> str:
        return bytes(self._table[at : at + NAME_BYTES]).rstrip(b"\0").decode()
