"""The referee's sheet: who plays, the score, the penalties and the clock, and the packet that broadcasts them."""

import math
import struct
from dataclasses import dataclass, field
from enum import IntEnum

from pitchdog.core.tables import PLAYERS
from pitchdog.core.team_records import INITIAL, KEEPER
from pitchdog.team.game_packets import COLORS, NO_DROP_IN
from pitchdog_host.match.teams import Team
from pitchdog_host.sim.referee import attack_direction
from pitchdog_host.sim.simulation import SimulatedRobot

_PLAYERS_IN_PACKET = 11


class Penalty(IntEnum):
    """As version 6 of the GameController numbers them."""

    NONE = 0
    BALL_HOLDING = 1
    KEEPER_PUSHING = 2
    PUSHING = 3
    ILLEGAL_DEFENDER = 4
    PICK_UP = 7
    LEAVING = 8
    MANUAL = 10


@dataclass(eq=False)
class Squad:
    team: Team
    number: int
    color: str
    players: list["Player"] = field(default_factory=list)
    score: int = 0
    own_goals: int = 0  # that it has put into its own goal

    @property
    def forward(self) -> int:
        """The sign of x at the goal that it attacks."""
        return attack_direction(self.color)


@dataclass(eq=False)
class Player:
    robot: SimulatedRobot
    squad: Squad
    number: int
    penalty: Penalty = Penalty.NONE
    release_ms: int = 0

    @property
    def is_keeper(self) -> bool:
        return self.number == KEEPER and self.squad.team.players > 1


@dataclass
class Sheet:
    squads: tuple[Squad, Squad]
    kicking: Squad
    left_ms: int  # of the half
    state: int = INITIAL
    is_first_half: bool = True
    drop_in: tuple[Squad, int] | None = None  # who last put the ball out, and when

    @property
    def players(self) -> list[Player]:
        return self.squads[0].players + self.squads[1].players

    def other(self, squad: Squad) -> Squad:
        return self.squads[squad is self.squads[0]]

    def packet(self, now_ms: int) -> bytes:
        """Version 6."""
        cause, seconds = 0, NO_DROP_IN
        if self.drop_in is not None:
            cause, seconds = COLORS.index(self.drop_in[0].color), (now_ms - self.drop_in[1]) // 1000
        data = struct.pack(
            "<4sI6BHI", b"RGme", 6, PLAYERS, self.state, self.is_first_half, COLORS.index(self.kicking.color), 0,
            cause, seconds, math.ceil(self.left_ms / 1000),
        )  # fmt: skip
        for squad in sorted(self.squads, key=lambda squad: COLORS.index(squad.color)):
            words = [0, 0] * _PLAYERS_IN_PACKET
            for player in squad.players:
                left = max(0, math.ceil((player.release_ms - now_ms) / 1000))
                words[2 * player.number - 2 : 2 * player.number] = player.penalty, left
            data += struct.pack(f"<BBH{len(words)}H", squad.number, COLORS.index(squad.color), squad.score, *words)
        return data
