"""The team's radio: one small signed datagram, broadcast a few times a second. docs/team.md has its layout.

A sender numbers its packets, so a copy is known by its number. Numbering begins anew at each boot, so a new boot is
believed only once it has answered a ping, which a recording cannot do.
"""

import struct
from math import sqrt

from pitchdog.core.geometry import length, limit
from pitchdog.core.models import NEVER, BallModel, BallReport, TeamReports
from pitchdog.core.module import Module, Resources
from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.core.records import Body, Condition, Location, MotionState
from pitchdog.core.tables import PLAYERS
from pitchdog.core.team_records import PLAYING, Assignment, Game, Links, Teammate
from pitchdog.team.signing import TAG_BYTES, Signer

if TYPE_CHECKING:
    from collections.abc import Iterator

BASE_PORT = const(10000)  # plus the team's number, as in the leagues
MAGIC = b"PD"
VERSION = const(1)
HEADER = "<2s3BIIBBI"  # magic, version, team, player, boot, stamp, players pinged, player answered, its stamp
HEADER_BYTES = const(19)
BODY = "<BBHHhhhhHH"  # in play, slot, orders, chase ms, x, y, and the ball's x, y, error and age in ms
PACKET_BYTES = HEADER_BYTES + 18 + TAG_BYTES

SEND_MS = const(192)
PING_AFTER_MS = const(1000)  # of silence
DEAD_AFTER_MS = const(3000)
_MEASURE_MS = const(4000)  # between pings that only measure the delay
_ANSWER_MS = const(6000)  # an answer to an older ping proves nothing
_MASK = const(0x3FFFFFFF)
_NO_BALL = const(0xFFFF)
_MOST_PACKETS = const(4)


class TeamRadio(Module):
    """Without a team key it neither sends nor listens."""

    reads = ("body", "ball", "location", "motion_state", "game", "assignment")
    optional_reads = ("condition",)
    writes = ("links", "team_reports")
    period_ms = 32
    priority = 3
    budget_us = 1600

    body: Body
    condition: Condition
    ball: BallModel
    location: Location
    motion_state: MotionState
    game: Game
    assignment: Assignment
    links: Links
    team_reports: TeamReports

    def __init__(self, resources: Resources) -> None:
        super().__init__(resources)
        settings = resources.settings
        self._team, self._player = settings["team_number"], settings["player"]
        self._signer = Signer(settings["team_key"]) if settings["team_key"] else None
        self._boot = resources.board.random_bits()
        # By player: the boot that has proved itself, the stamp of its last packet, and when it last answered.
        self._boots, self._stamps, self._answered_ms = (
            [-1] * (PLAYERS + 1),
            [0] * (PLAYERS + 1),
            [NEVER] * (PLAYERS + 1),
        )
        self._stamp_ms = 0
        if self._signer is not None:
            resources.board.listen(BASE_PORT + self._team)

    def start(self) -> None:
        self.links.teammates = [Teammate(player) for player in range(1, PLAYERS + 1) if player != self._player]
        self._sent_ms = NEVER
        self._sent_slot = self.assignment.slot

    def stop(self) -> None:
        self.links.teammates = []
        self.team_reports.balls = {}

    def update(self) -> "Iterator[None] | None":
        return None if self._signer is None else self._exchange(self._signer)

    def _exchange(self, signer: Signer) -> "Iterator[None]":
        for _ in range(_MOST_PACKETS):
            datagram = self.resources.board.receive_datagram(BASE_PORT + self._team)
            if datagram is None:
                break
            fault = self._receive(datagram[0], signer)
            if fault is not None:
                self.links.dropped[fault] += 1
            yield
        now = self.body.time_ms
        if now - self._sent_ms >= SEND_MS or self.assignment.slot != self._sent_slot:
            for mate in self.links.teammates:
                mate.is_alive = now - mate.heard_ms < DEAD_AFTER_MS
            self._send(signer, 0, 0)

    def _receive(self, data: bytes, signer: Signer) -> str | None:
        """Names the fault of a packet that it drops."""
        if len(data) >= 4 and (data[:2] != MAGIC or data[2] != VERSION or data[3] != self._team):
            return "foreign"
        if len(data) < PACKET_BYTES:
            return "short"
        if len(data) > PACKET_BYTES or not signer.is_genuine(data) or not 1 <= data[4] <= PLAYERS:
            return "damaged"
        header = struct.unpack_from(HEADER, data)
        player, boot, stamp = header[3:6]
        if player == self._player:
            # A broadcast may come back to its sender. Otherwise two robots have the same number.
            return None if boot == self._boot else "foreign"
        if boot == self._boots[player] and not 0 < (stamp - self._stamps[player]) & _MASK < _MASK // 2:
            return "replayed"
        mate = self.links.teammates[player - 1 - (player > self._player)]
        if header[7] == self._player:
            self._take_answer(mate, boot, header[8])
        if header[6] >> self._player & 1:
            self._send(signer, player, stamp)
        if boot != self._boots[player]:
            return "unproven"
        self._stamps[player] = stamp
        self._take_news(mate, struct.unpack_from(BODY, data, HEADER_BYTES))
        return None

    def _take_answer(self, mate: Teammate, boot: int, echo: int) -> None:
        now = self.body.time_ms
        pinged_ms = (echo - self._boot) & _MASK
        # An earlier boot cannot answer a ping that was sent after the present one had last been heard.
        if 0 <= now - pinged_ms + SEND_MS < _ANSWER_MS and (
            boot == self._boots[mate.player] or pinged_ms > mate.heard_ms
        ):
            self._boots[mate.player], self._answered_ms[mate.player] = boot, now
            mate.delay_ms = max(0, now - pinged_ms) // 2

    def _take_news(self, mate: Teammate, news: tuple[int, ...]) -> None:
        now = self.body.time_ms
        self.links.accepted += 1
        mate.is_alive, mate.heard_ms, mate.is_in_play = True, now, bool(news[0])
        mate.slot, mate.orders, mate.chase_ms = news[1], news[2], news[3]
        mate.x, mate.y = news[4], news[5]
        if news[9] != _NO_BALL:
            mate.ball_x, mate.ball_y, mate.ball_error = news[6], news[7], max(1, news[8])
            mate.ball_ms = now - mate.delay_ms - news[9]
            self.team_reports.balls[mate.player] = BallReport(mate.ball_x, mate.ball_y, mate.ball_error, mate.ball_ms)

    def _send(self, signer: Signer, answered: int, echo: int) -> None:
        now, pinged = self.body.time_ms, 0
        # An answer asks for none, or two robots would talk without end.
        if not answered:
            self._sent_ms, self._sent_slot = now, self.assignment.slot
            for mate in self.links.teammates:
                if now - mate.heard_ms > PING_AFTER_MS or now - self._answered_ms[mate.player] > _MEASURE_MS:
                    pinged |= 1 << mate.player
        # The stamp both numbers the packet and dates it. Counted from the boot's random number, it cannot be foretold.
        self._stamp_ms = max(now, self._stamp_ms + 1)
        stamp = (self._boot - _MASK - 1 + self._stamp_ms) & _MASK
        header = struct.pack(
            HEADER, MAGIC, VERSION, self._team, self._player, self._boot, stamp, pinged, answered, echo
        )
        self.resources.board.send_datagram(BASE_PORT + self._team, signer.sign(header + self._news(now)))
        self.links.sent += 1

    def _news(self, now: int) -> bytes:
        game, part, location = self.game, self.assignment, self.location
        odometry = self.motion_state.odometry()
        pose, (ahead, aside) = location.pose_at(odometry), odometry.to_inner(*self.ball.place_to_report())
        age = self.ball.age_ms(now)
        if age > DEAD_AFTER_MS or location.confidence < 0.05 or game.is_penalized or game.state != PLAYING:
            age = _NO_BALL
        error = 40 + (0.03 * length(ahead, aside) + 60) / sqrt(max(location.confidence, 0.05))
        numbers = [int(limit(value, 30_000)) for value in (pose.x, pose.y) + pose.to_outer(ahead, aside) + (error,)]
        is_in_play = self.condition.can_play and not game.is_penalized
        return struct.pack(BODY, is_in_play, part.slot, part.orders, part.chase_ms, *(numbers + [max(0, age)]))
