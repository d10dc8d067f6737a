"""Bakes the playbook: each strategy's line-ups, and for each role a map from the ball's place to its own."""

import struct
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, StringConstraints, model_validator

from pitchdog.core import tables
from pitchdog.core.spelling import nearest
from pitchdog.core.tables import BALL_COLUMNS, BALL_ROWS, FIELD_PLAYERS, NAME_BYTES, PLAYERS
from pitchdog_host.formats.descriptions import FieldDescription
from pitchdog_host.formats.documents import Document, Section

_BALLS = [(x, y) for x in np.linspace(-1, 1, BALL_COLUMNS) for y in np.linspace(0, 1, BALL_ROWS)]


def _one_for_each_count(line_ups: list[list[str]]) -> list[list[str]]:
    if [len(line_up) for line_up in line_ups] != list(range(1, FIELD_PLAYERS + 1)):
        raise ValueError(f"give {FIELD_PLAYERS} line-ups: of one role, of two, and so on")
    return line_ups


Name = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9_-]+$", max_length=NAME_BYTES)]
Share = Annotated[float, Field(ge=-1, le=1)]
LineUps = Annotated[list[list[Annotated[str, StringConstraints(to_lower=True)]]], AfterValidator(_one_for_each_count)]


class Play(Section):
    attack_up_to: Annotated[float, Field(ge=0, le=1)]
    normal: LineUps
    kick_off: LineUps
    their_kick_off: LineUps
    goal_box: LineUps
    finder: LineUps


class SubRole(Section):
    place: tuple[Share, Share]
    follow: tuple[Share, Share] = (0, 0)
    line: Annotated[int, Field(ge=0, le=PLAYERS)] = 0
    ball_x: tuple[Share, Share] = (-1, 1)
    ball_y: tuple[Share, Share] = (0, 1)

    def holds(self, x: float, y: float) -> bool:
        return self.ball_x[0] <= x <= self.ball_x[1] and self.ball_y[0] <= y <= self.ball_y[1]


class Role(Section):
    behavior: Literal["attacker", "supporter", "defender", "finder"]
    sub_roles: Annotated[dict[Name, SubRole], Field(max_length=tables.MOST_SUB_ROLES)]

    @model_validator(mode="after")
    def _covers_the_field(self) -> Self:
        for x, y in _BALLS:
            if not any(sub_role.holds(x, y) for sub_role in self.sub_roles.values()):
                raise ValueError(f"no sub-role holds a ball at ({x:.2f}, {y:.2f})")
        return self


class PlaybookFile(Document):
    strategies: Annotated[dict[Name, Play], Field(min_length=1, max_length=tables.MOST_STRATEGIES)]
    roles: Annotated[dict[Name, Role], Field(min_length=1, max_length=tables.MOST_ROLES)]

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        for name, play in self.strategies.items():
            for formation in tables.FORMATIONS:
                for role in (role for line_up in getattr(play, formation) for role in line_up):
                    if role not in self.roles:
                        cause = f"there is no role '{role}'; the nearest is '{nearest(role, self.roles)}'"
                        raise ValueError(f"strategies.{name}.{formation}: {cause}")
        if max(play.attack_up_to for play in self.strategies.values()) < 1:
            raise ValueError("strategies: one must have attack_up_to = 1")
        if sum(len(role.sub_roles) for role in self.roles.values()) > tables.MOST_SUB_ROLES:
            raise ValueError(f"roles: there may be at most {tables.MOST_SUB_ROLES} sub-roles in all")
        return self


def bake_playbook(playbook: PlaybookFile, field: FieldDescription) -> bytes:
    """The part of the strategy table from `tables.PLAYS_AT` on."""
    numbers = {name: number for number, name in enumerate(playbook.roles)}
    plays = [_bake_play(name, play, numbers) for name, play in playbook.strategies.items()]
    plays += [(_name("") + struct.pack("<h", -1)).ljust(tables.PLAY_BYTES, b"\0")] * (
        tables.MOST_STRATEGIES - len(plays)
    )
    roles, sub_roles, maps = b"", b"", b""
    for name, role in playbook.roles.items():
        roles += _name(name) + bytes([tables.ROLE_BEHAVIORS.index(role.behavior)])
        maps += _bake_map(role, len(sub_roles) // NAME_BYTES, field)
        sub_roles += b"".join(map(_name, role.sub_roles))
    return (
        b"".join(plays)
        + roles.ljust(tables.SUB_ROLES_AT - tables.ROLES_AT, b"\0")
        + sub_roles.ljust(tables.MAPS_AT - tables.SUB_ROLES_AT, b"\0")
        + maps.ljust(tables.SIZES["strategy"] - tables.MAPS_AT, b"\0")
    )


def _name(name: str) -> bytes:
    return name.encode().ljust(NAME_BYTES, b"\0")


def _bake_play(name: str, play: Play, numbers: dict[str, int]) -> bytes:
    line_ups = [line_up for formation in tables.FORMATIONS for line_up in getattr(play, formation)]
    slots = b"".join(bytes(numbers[role] for role in line_up).ljust(FIELD_PLAYERS, b"\0") for line_up in line_ups)
    return _name(name) + struct.pack("<h", round(1000 * play.attack_up_to)) + slots


def _bake_map(role: Role, first_number: int, field: FieldDescription) -> bytes:
    cells = []
    for ball in _BALLS:
        number, sub_role = next(entry for entry in enumerate(role.sub_roles.values()) if entry[1].holds(*ball))
        shares = (np.array(sub_role.place) + np.multiply(sub_role.follow, ball)).clip(-1, 1)
        x, y = np.rint(shares * field.size_mm / 2).astype(int)
        cells.append(struct.pack(tables.MAP_CELL, first_number + number, sub_role.line, x, y))
    return b"".join(cells)
