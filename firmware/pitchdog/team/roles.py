"""Gives this robot its role: the formation, a slot in it, and from the playbook a place."""

from math import atan2

from pitchdog.core.geometry import Pose, length, wrap
from pitchdog.core.models import BallModel, Others, TeamBall
from pitchdog.core.module import Module, Resources
from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.core.records import Body, Condition, Location, MotionState
from pitchdog.core.tables import FIELD_PLAYERS
from pitchdog.core.team_records import (
    CANNOT_CHASE_MS,
    CHASING,
    KEEPER,
    NO_SLOT,
    PLAYING,
    Assignment,
    Game,
    Links,
    Strategy,
    Teammate,
)
from pitchdog.team import slots
from pitchdog.team.playbook import Playbook

if TYPE_CHECKING:
    from collections.abc import Iterator

_OWN_BALL_MS = const(1200)  # for this long a robot counts as seeing the ball
_BALL_KNOWN_MS = const(3000)
_ROLL_AHEAD_MS = const(2200)
_QUICK_LINK_MS = const(200)
_WATCHED_MS = const(350)
_FAR_BALL_MM = const(1600)
_KICK_OFF_MS = const(3000)  # after which the ball can no longer be taken to lie on the spot
_SETTLED_MM = const(250)  # places follow the ball only once it has moved so far
_WALK_MM_MS = 0.42
_TURN_MS_RAD = const(350)
_CIRCLE_MS_RAD = const(700)  # to get behind the ball
_SIDE_KICK_RAD = 1.2  # of circling that a side kick saves
_UNSEEN_MS = const(900)
_CROWDED_MS = const(1500)
_CROWD_MM = const(750)
_FALLEN_MS = const(4000)
_ZONE_MM = const(900)


class Roles(Module):
    """What all schemes share. A scheme says which slot is this robot's."""

    reads = ("body", "ball", "team_ball", "location", "motion_state", "others", "game", "links", "strategy")
    optional_reads = ("condition",)
    writes = ("assignment",)
    period_ms = 96
    priority = 3
    budget_us = 1500

    body: Body
    condition: Condition
    ball: BallModel
    team_ball: TeamBall
    location: Location
    motion_state: MotionState
    others: Others
    game: Game
    links: Links
    strategy: Strategy
    assignment: Assignment

    def __init__(self, resources: Resources) -> None:
        super().__init__(resources)
        self._playbook = Playbook(resources.tables["strategy"], resources.field["size_mm"])
        self._me = Teammate(resources.settings["player"])
        self._goal_line = resources.field["size_mm"][0] / 2

    def start(self) -> None:
        self._settled = (0.0, 0.0)
        self._looked_up: tuple[object, ...] = ()

    def stop(self) -> None:
        self.assignment.slot, self.assignment.role, self.assignment.behavior = NO_SLOT, "", ""

    def choose_slot(self, me: Teammate, mates: list[Teammate]) -> tuple[int, int]:
        """The slot, and the number of field players. `mates` are the other field players that are heard."""
        raise NotImplementedError

    def update(self) -> "Iterator[None]":
        part, me, game = self.assignment, self._me, self.game
        odometry = self.motion_state.odometry()
        pose = self.location.pose_at(odometry)
        part.ball = self._find_ball(pose, odometry)
        part.formation = self._formation(part.ball)
        players = self.resources.settings["players"]
        if game.is_penalized or not self.condition.can_play or (me.player == KEEPER and players > 1):
            part.slot, part.chase_ms, part.orders, part.sub_role = NO_SLOT, CANNOT_CHASE_MS, 0, ""
            part.role = part.behavior = "keeper" if me.player == KEEPER and players > 1 else ""
            self._looked_up = ()
            return
        me.x, me.y, me.slot = int(pose.x), int(pose.y), part.slot
        chase_ms = self._chase_time(pose, odometry, part.ball)
        # Smoothed, so that one bad sighting does not hand the ball over.
        kept = 1 if self.sees_ball_roll() else 2
        me.chase_ms = part.chase_ms = (
            chase_ms if part.slot == NO_SLOT else (kept * part.chase_ms + chase_ms) // (kept + 1)
        )
        yield
        mates = [mate for mate in self.links.teammates if mate.is_alive and mate.is_in_play and mate.player != KEEPER]
        mates = [mate for mate in mates if not game.penalized_players >> mate.player & 1]
        part.slot, count = (CHASING, 1) if players == 1 else self.choose_slot(me, mates)
        ball = part.ball or (0.0, 0.0)
        if length(ball[0] - self._settled[0], ball[1] - self._settled[1]) > _SETTLED_MM or ball == (0.0, 0.0):
            self._settled = ball
        wanted = self.resources.settings["playbook_strategy"]
        question = (part.slot, count, part.formation, self._settled, self.strategy.attack, wanted)
        if question != self._looked_up:
            self._looked_up = question
            yield
            self._look_up(count, wanted)

    def _look_up(self, count: int, wanted: str) -> None:
        part, playbook = self.assignment, self._playbook
        strategy = playbook.choose_strategy(self.strategy.attack, wanted)
        role = playbook.role(strategy, part.formation, min(count, FIELD_PLAYERS), part.slot)
        part.strategy, part.role = playbook.strategy_name(strategy), playbook.role_name(role)
        part.behavior = playbook.behavior(role)
        part.sub_role, part.x, part.y = playbook.place(role, self._settled, self.strategy.places)

    def _find_ball(self, pose: Pose, odometry: Pose) -> tuple[float, float] | None:
        game, now = self.game, self.body.time_ms
        own_age, team_age = self.ball.age_ms(now), self.team_ball.age_ms(now)
        is_kick_off = game.source == "referee" and now - game.state_ms < min(_KICK_OFF_MS, own_age)
        if game.state != PLAYING or is_kick_off:
            return 0.0, 0.0
        known_ms = min(_BALL_KNOWN_MS, now - game.throw_in_ms + _OWN_BALL_MS)
        if own_age < known_ms and own_age <= team_age + _OWN_BALL_MS // 3:
            ball = self.ball
            x, y = ball.predict(now + _ROLL_AHEAD_MS) if ball.is_rolling else (ball.x, ball.y)
            x, y = odometry.to_inner(x, y)
            # From afar the team knows better, and chase times compare only if they are to the same ball.
            if ball.is_rolling or length(x, y) < _FAR_BALL_MM or team_age > _OWN_BALL_MS:
                return pose.to_outer(x, y)
        return (self.team_ball.x, self.team_ball.y) if team_age < known_ms else None

    def _formation(self, ball: tuple[float, float] | None) -> str:
        if self.game.state != PLAYING:
            return "kick_off" if self.game.has_kick_off else "their_kick_off"
        if ball is None:
            return "finder"
        depth, width = self.resources.field["penalty_box_mm"]
        is_in_box = ball[0] < depth - self._goal_line and abs(ball[1]) < width / 2
        return "goal_box" if is_in_box and self.resources.settings["players"] > 1 else "normal"

    def _chase_time(self, pose: Pose, odometry: Pose, ball: tuple[float, float] | None) -> int:
        """To stand behind the ball, facing the opponent's goal. With no ball known, the foremost is quickest."""
        if ball is None:
            return int(min(CANNOT_CHASE_MS, max(0, 20_000 - pose.x / _WALK_MM_MS)))
        x, y = ball[0] - pose.x, ball[1] - pose.y
        time = self.way_time(pose.x, pose.y, ball) + _TURN_MS_RAD * abs(wrap(atan2(y, x) - pose.heading))
        if self.game.state == PLAYING and self.ball.age_ms(self.body.time_ms) > _OWN_BALL_MS:
            time += _UNSEEN_MS
        if length(x, y) > _CROWD_MM and self._is_crowded(odometry):
            time += _CROWDED_MS
        return int(min(CANNOT_CHASE_MS, time + (_FALLEN_MS if self.motion_state.is_fallen else 0)))

    def way_time(self, x: float, y: float, ball: tuple[float, float]) -> float:
        """For walking from a place to the ball, and round it."""
        x, y = ball[0] - x, ball[1] - y
        to_circle = abs(wrap(atan2(-ball[1], self._goal_line - ball[0]) - atan2(y, x)))
        return length(x, y) / _WALK_MM_MS + _CIRCLE_MS_RAD * max(0.0, to_circle - _SIDE_KICK_RAD)

    def sees_ball_roll(self) -> bool:
        return self.ball.is_rolling and self.ball.age_ms(self.body.time_ms) < _WATCHED_MS

    def _is_crowded(self, odometry: Pose) -> bool:
        """As one is that has just kicked out of a duel. A teammate in the open will be at the ball sooner."""
        now = self.body.time_ms
        for robot in self.others.opponents:
            if robot.age_ms(now) < 1500 and length(robot.x - odometry.x, robot.y - odometry.y) < _CROWD_MM - 200:
                return True
        return False

    def slot_by_number(self) -> tuple[int, int]:
        """For when there is no talking: the highest number is foremost."""
        count = max(1, self.resources.settings["players"] - 1)
        slot = self._me.player - 1
        return CHASING if slot >= count else slot, count

    def is_radio_dead(self) -> bool:
        return not any([mate.is_alive for mate in self.links.teammates])

    def slot_alone(self, me: Teammate) -> tuple[int, int]:
        """With the radio dead, each keeps the slot of its number, and chases a ball that is near or in its zone.

        It leaves the ball to a teammate that it sees closer to it.
        """
        slot, count = self.slot_by_number()
        ball, now = self.assignment.ball, self.body.time_ms
        if ball is None or self.game.state != PLAYING:
            return slot, count
        reach = length(ball[0] - me.x, ball[1] - me.y)
        is_near = reach < (1.5 if me.slot == CHASING else 1) * _ZONE_MM
        for mate in self.others.teammates:
            if mate.age_ms(now) < 1000 and length(mate.x - self.ball.x, mate.y - self.ball.y) < min(500, reach - 300):
                return slot or count - 1, count
        is_in_zone = slot == CHASING or (ball[0] < 0) == (slot == 1)
        return CHASING if is_near or is_in_zone else slot, count


class ChaseTimeRoles(Roles):
    """Each robot compares chase times for itself."""

    def choose_slot(self, me: Teammate, mates: list[Teammate]) -> tuple[int, int]:
        if self.is_radio_dead():
            return self.slot_alone(me)
        ball, delay_ms = self.assignment.ball, max([0] + [mate.delay_ms for mate in mates])
        go_on_ms = slots.GO_ON_MS
        if delay_ms > _QUICK_LINK_MS:
            # Each hand-over then leaves two chasing, or none, for long. So it is better to have few.
            go_on_ms += 3 * min(delay_ms, 700)
        elif ball is not None and self.sees_ball_roll():
            mates, go_on_ms = [self._revised(mate, ball) for mate in mates], slots.LOOSE_MS
        return slots.agreed_slot(me, mates, go_on_ms), len(mates) + 1

    def _revised(self, mate: Teammate, ball: tuple[float, float]) -> Teammate:
        """A teammate's chase time may be to where the ball lay before it was kicked."""
        revised = Teammate(mate.player)
        revised.x, revised.slot = mate.x, mate.slot
        revised.chase_ms = max(mate.chase_ms, int(self.way_time(mate.x, mate.y, ball)))
        return revised


class CommanderRoles(Roles):
    """The highest number that is heard decides for all. It is usually the chaser, which so saves a trip."""

    def choose_slot(self, me: Teammate, mates: list[Teammate]) -> tuple[int, int]:
        part = self.assignment
        if self.is_radio_dead():
            part.orders = 0
            return self.slot_alone(me)
        if mates and mates[-1].player > me.player:
            part.orders = 0
            slot = slots.ordered_slot(mates[-1].orders, me.player)
            # Until the commander has heard of this robot, it finds its own place.
            return slots.agreed_slot(me, mates) if slot == NO_SLOT else slot, len(mates) + 1
        part.orders = slots.give_orders(mates + [me], part.orders)
        return slots.ordered_slot(part.orders, me.player), len(mates) + 1


class SwarmRoles(Roles):
    """The yardstick: every field player chases. They still spread out for a kick-off and to search."""

    def choose_slot(self, me: Teammate, mates: list[Teammate]) -> tuple[int, int]:
        slot, count = self.slot_by_number()
        return CHASING if self.assignment.formation in ("normal", "goal_box") else slot, count
