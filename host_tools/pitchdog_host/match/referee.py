"""The automatic referee. It tells the robots nothing but what a GameController would. docs/matches.md has its rules."""

import math
import struct
from collections.abc import Callable
from typing import Any

from pitchdog.core.models import ROLL_SECONDS
from pitchdog.core.team_records import FINISHED, INITIAL, PLAYING, READY, SET
from pitchdog.core.ticks import TICK_MS
from pitchdog_host.match import placing
from pitchdog_host.match.fouls import Contacts, Fouls, is_holding
from pitchdog_host.match.sheet import Penalty, Player, Sheet, Squad
from pitchdog_host.sim.referee import goal_scored, put_back, throw_in
from pitchdog_host.sim.simulation import Simulation

PENALTY_MS = 30_000
_PACKET_MS = 496
_JUDGING_MS = 96
_INITIAL_MS = 2000
_SET_MS = 1500
_READY_MS = (3000, 45_000)  # at least, and at most
_READY_SHARE = 0.1  # of a half: a short match is not spent waiting for a robot that is lost
_SETTLED_MS = 1200
_SETTLED_MM = 60
_OFF_THE_FIELD_MM = (0, -20_000)


class Referee:
    def __init__(self, simulation: Simulation, sheet: Sheet, broadcast: Callable[[bytes], None]) -> None:
        self.sheet = sheet
        self.events: list[dict[str, Any]] = []
        self._simulation, self._physics, self._broadcast = simulation, simulation.physics, broadcast
        self._half_ms = sheet.left_ms
        self._contacts, self._fouls = Contacts(self._physics, sheet.players), Fouls(self._physics)
        self._sent_ms = self._state_ms = self._moved_ms = 0
        self._places: list[tuple[float, float]] = []
        self._toucher: Player | None = None  # for throw-ins
        self._shooter: Player | None = None  # for goals: a deflection does not change it
        self._touched_ms = 0
        self._may_score = False
        self._velocity = (0.0, 0.0)  # the ball's, a moment ago
        self._begin_half()

    @property
    def _now(self) -> int:
        return self._simulation.time_ms

    @property
    def on_field(self) -> list[Player]:
        return [player for player in self.sheet.players if not player.penalty]

    def tick(self, answers: list[bytes]) -> None:
        sheet, elapsed = self.sheet, self._now - self._state_ms
        for answer in answers:
            self._hear(answer)
        if sheet.state == INITIAL and elapsed >= _INITIAL_MS:
            self._enter(READY)
        elif sheet.state == READY and self._now % _JUDGING_MS == 0 and self._are_ready(elapsed):
            self._set()
        elif sheet.state == SET and elapsed >= _SET_MS:
            self._physics.place_ball(0, 0)
            self._enter(PLAYING)
        elif sheet.state == PLAYING:
            self._watch_play()
        # The clock starts with the half's first kick-off, and then does not stop for goals.
        if sheet.state == PLAYING or sheet.left_ms < self._half_ms:
            sheet.left_ms = max(0, sheet.left_ms - TICK_MS)
        if sheet.left_ms == 0 and sheet.state != FINISHED:
            self._end_half()
        if self._now - self._sent_ms >= _PACKET_MS:
            self._announce()

    def penalize(self, player: Player, penalty: Penalty) -> None:
        player.penalty, player.release_ms = penalty, self._now + PENALTY_MS
        placing.put_down(player, placing.bench_pose(player, self._physics.field), [])
        self._record(penalty.name.lower(), player.squad, player)
        self._announce()

    def _announce(self) -> None:
        self._sent_ms = self._now
        self._broadcast(self.sheet.packet(self._now))

    def _record(self, what: str, squad: Squad, player: Player | None) -> None:
        team, number = self.sheet.squads.index(squad), player and player.number
        self.events.append({"seconds": self._now / 1000, "event": what, "team": team, "player": number})

    def _enter(self, state: int) -> None:
        self.sheet.state, self._state_ms = state, self._now
        # As the GameController does, it sends extra packets at kick-off.
        for _ in range(4 if state == PLAYING else 1):
            self._announce()

    def _hear(self, answer: bytes) -> None:
        if len(answer) == 16 and answer[:4] == b"RGrt":
            team, number, is_released = struct.unpack_from("<HHI", answer, 8)
            for player in self.sheet.players:
                if (player.squad.number, player.number) == (team, number):
                    if not is_released:
                        self.penalize(player, Penalty.MANUAL)
                    elif player.penalty:
                        self._release(player)

    def _begin_half(self) -> None:
        self._physics.place_ball(*_OFF_THE_FIELD_MM)
        for player in self.sheet.players:
            player.robot.team = player.squad.color
            player.robot.body.wear(player.squad.color)
            if player.robot.failure is None:
                player.penalty = Penalty.NONE
                pose = placing.manual_pose(player, player.squad is self.sheet.kicking, self._physics.field)
                placing.put_down(player, pose, [])
            else:
                self.penalize(player, Penalty.PICK_UP)
        self._enter(INITIAL)

    def _end_half(self) -> None:
        sheet = self.sheet
        if not sheet.is_first_half:
            self._enter(FINISHED)
            return
        first, second = sheet.squads
        first.color, second.color = second.color, first.color
        sheet.is_first_half, sheet.left_ms, sheet.kicking, sheet.drop_in = False, self._half_ms, second, None
        self._begin_half()

    def _are_ready(self, elapsed: int) -> bool:
        places = [(player.robot.body.pose.x, player.robot.body.pose.y) for player in self.sheet.players]
        if not self._places or max(map(math.dist, places, self._places)) > _SETTLED_MM:
            self._places, self._moved_ms = places, self._now
        longest = min(_READY_MS[1], max(4 * _READY_MS[0], _READY_SHARE * self._half_ms))
        return elapsed > longest or (elapsed > _READY_MS[0] and self._now - self._moved_ms > _SETTLED_MS)

    def _set(self) -> None:
        field = self._physics.field
        for player in self.on_field:
            has_kick_off = player.squad is self.sheet.kicking
            if not placing.is_placed_legally(player, has_kick_off, field):
                placing.put_down(player, placing.manual_pose(player, has_kick_off, field), self.on_field)
                self._record("manual_placement", player.squad, player)
        self._physics.place_ball(0, 0)
        self._toucher = self._shooter = None
        self._may_score = False
        self._enter(SET)

    def _release(self, player: Player) -> None:
        player.penalty = Penalty.NONE
        pose = placing.return_pose(player, self._physics.ball[1], self._physics.field)
        placing.put_down(player, pose, self.on_field)
        self._announce()

    def _watch_play(self) -> None:
        for one, other in self._contacts.pairs():
            if one is not None and other is not None:
                self._fouls.note_touch(one, other)
            elif toucher := one or other:
                self._note_ball_touch(toucher)
        self._velocity = self._physics.ball_velocity
        self._watch_ball()
        if self._now % _JUDGING_MS == 0 and self.sheet.state == PLAYING:
            for player, penalty in self._fouls.judge(self.on_field, self._now):
                self.penalize(player, penalty)
            for player in self.sheet.players:
                if player.penalty and self._now >= player.release_ms and player.robot.failure is None:
                    self._release(player)

    def _note_ball_touch(self, player: Player) -> None:
        is_new = player is not self._toucher or self._now - self._touched_ms > 1000
        if is_new and not self._was_going_in(player.squad):
            self._shooter = player
        if is_new and math.hypot(*self._physics.ball) > self._physics.field.center_circle_radius_mm:
            self._may_score = True
        self._toucher, self._touched_ms = player, self._now

    def _was_going_in(self, defenders: Squad) -> bool:
        field, (x, y), (speed_x, speed_y) = self._physics.field, self._physics.ball, self._velocity
        closing = -speed_x * defenders.forward
        rolled = (field.size_mm[0] / 2 + x * defenders.forward) / max(closing, 1e-6)
        return rolled < ROLL_SECONDS and abs(y + rolled * speed_y) < field.goal.width_mm / 2

    def _watch_ball(self) -> None:
        physics, sheet, toucher = self._physics, self.sheet, self._toucher
        causing = toucher.squad if toucher else sheet.kicking
        if end := goal_scored(physics):
            scorers = next(squad for squad in sheet.squads if squad.forward == end)
            is_own = self._shooter is not None and self._shooter.squad is not scorers
            is_carried = toucher is not None and toucher.squad is scorers and is_holding(toucher, physics)
            if is_own or (self._may_score and not is_carried):
                self._goal(scorers, is_own)
                return
            self._record("no_goal", scorers, self._shooter)
            causing = scorers
            put_back(physics, causing.color)
        elif not throw_in(physics, causing.color):
            return
        self._may_score, sheet.drop_in = True, (causing, self._now)
        self._record("throw_in", causing, toucher)
        self._announce()

    def _goal(self, scorers: Squad, is_own: bool) -> None:
        sheet, conceders = self.sheet, self.sheet.other(scorers)
        scorers.score += 1
        conceders.own_goals += is_own
        self._record("own_goal" if is_own else "goal", conceders if is_own else scorers, self._shooter)
        sheet.kicking = conceders
        # A goal lifts all penalties.
        for player in sheet.players:
            if player.penalty and player.robot.failure is None:
                self._release(player)
        self._physics.place_ball(*_OFF_THE_FIELD_MM)
        self._enter(READY)
