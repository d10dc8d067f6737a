"""Watches for fouls, from the physics' true contacts and places."""

import math
from collections.abc import Iterator

from pitchdog.core.geometry import wrap
from pitchdog_host.formats.descriptions import FieldDescription
from pitchdog_host.match.sheet import Penalty, Player
from pitchdog_host.sim.physics import Physics

BALL = None  # in a pair of things that touch
_HOLDING_MS = 3000
_KEEPER_HOLDING_MS = 5000
_PUSHING_MS = 3000
_LYING_MS = 20_000
_TRESPASS_MS = 300
_BREAK_MS = 500  # walking legs touch and part; a shorter break does not end a foul
_HELD_WITHIN_MM = (160, 60)  # ahead of the body's origin, and to its side: between the forelegs
_AT_THE_BALL_MM = 400


def is_in_own_box(player: Player, field: FieldDescription) -> bool:
    pose, (depth, width) = player.robot.body.pose, field.penalty_box_mm
    return pose.x * player.squad.forward < depth - field.size_mm[0] / 2 and abs(pose.y) < width / 2


def is_holding(player: Player, physics: Physics) -> bool:
    x, y = player.robot.body.pose.to_inner(*physics.ball)
    return 0 < x < _HELD_WITHIN_MM[0] and abs(y) < _HELD_WITHIN_MM[1]


class Contacts:
    def __init__(self, physics: Physics, players: list[Player]) -> None:
        model, self._data = physics.model, physics.data
        owners: dict[int, Player | None] = {player.robot.body.trunk_id: player for player in players}
        owners[model.body("ball").id] = BALL
        roots = model.body_rootid[model.geom_bodyid].tolist()
        self._owners = {geom: owners[root] for geom, root in enumerate(roots) if root in owners}

    def pairs(self) -> list[tuple[Player | None, Player | None]]:
        """The players, or BALL, that touch each other now."""
        owners = self._owners
        return [(owners[a], owners[b]) for a, b in self._data.contact.geom.tolist() if a in owners and b in owners]


class Fouls:
    def __init__(self, physics: Physics) -> None:
        self._physics = physics
        self._spells: dict[tuple[Player, Penalty], tuple[int, int]] = {}  # when each began, and was last seen
        self._touches: set[tuple[Player, Player]] = set()

    def note_touch(self, one: Player, other: Player) -> None:
        if one.squad is not other.squad:
            self._touches |= {(one, other), (other, one)}

    def judge(self, players: list[Player], now_ms: int) -> list[tuple[Player, Penalty]]:
        """Of the players who are on the field."""
        found = {}
        for player in players:
            for penalty, allowed_ms in self._offences(player, players):
                began_ms, seen_ms = self._spells.get((player, penalty), (now_ms, now_ms))
                began_ms = began_ms if now_ms - seen_ms <= _BREAK_MS else now_ms
                self._spells[player, penalty] = began_ms, now_ms
                if now_ms - began_ms > allowed_ms:
                    found[player] = penalty
        self._touches.clear()
        return list(found.items())

    def _offences(self, player: Player, players: list[Player]) -> Iterator[tuple[Penalty, int]]:
        field, pose = self._physics.field, player.robot.body.pose
        is_in_box = is_in_own_box(player, field)
        if is_holding(player, self._physics):
            yield Penalty.BALL_HOLDING, _KEEPER_HOLDING_MS if player.is_keeper and is_in_box else _HOLDING_MS
        if is_in_box and not player.is_keeper and player.squad.team.players > 1:
            yield Penalty.ILLEGAL_DEFENDER, _TRESPASS_MS
        if abs(pose.x) > field.carpet_mm[0] / 2 or abs(pose.y) > field.carpet_mm[1] / 2:
            yield Penalty.LEAVING, _TRESPASS_MS
        if player.robot.body.has_fallen or player.robot.failure is not None:
            yield Penalty.PICK_UP, _LYING_MS
        elif not (player.is_keeper and is_in_box):
            for pusher, other in self._touches:
                target = other.robot.body.pose
                is_ahead = abs(wrap(math.atan2(target.y - pose.y, target.x - pose.x) - pose.heading)) < 1
                if pusher is player and is_ahead:
                    if other.is_keeper and is_in_own_box(other, field):
                        yield Penalty.KEEPER_PUSHING, _PUSHING_MS
                    elif not self._plays_the_ball(player, players):
                        yield Penalty.PUSHING, _PUSHING_MS

    def _plays_the_ball(self, player: Player, players: list[Player]) -> bool:
        """Each team's nearest may contest it."""
        reaches = {
            mate: math.dist(self._physics.ball, (mate.robot.body.pose.x, mate.robot.body.pose.y))
            for mate in players
            if mate.squad is player.squad
        }
        return reaches[player] <= min(_AT_THE_BALL_MM, *reaches.values())
