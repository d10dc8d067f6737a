"""Follows the GameController, and the button where there is none."""

from pitchdog.core.models import NEVER, BallModel
from pitchdog.core.module import Module, Resources
from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.core.records import Body, Location, MotionState
from pitchdog.core.team_records import FINISHED, INITIAL, PLAYING, SET, Game
from pitchdog.team import game_packets
from pitchdog.team.game_packets import GAME_PORT, NO_DROP_IN, STATUS_PORT, Ruling

if TYPE_CHECKING:
    from typing import Any

_SILENT_MS = const(5000)  # after which the button takes over
_LONG_PRESS_MS = const(1000)
_ECHO_MS = const(2000)  # for the controller to take up a release by hand
_STATUS_MS = const(1000)
_USUAL_HALF_S = const(600)
_MOST_PACKETS = const(4)


def _other(color: str) -> str:
    return "red" if color == "blue" else "blue"


class RefereeListener(Module):
    """A press starts play, and then penalizes and releases by turns. A long one changes sides, before play."""

    reads = ("body", "location", "ball", "motion_state")
    writes = ("game",)
    period_ms = 64
    budget_us = 1200

    body: Body
    location: Location
    ball: BallModel
    motion_state: MotionState
    game: Game

    def __init__(self, resources: Resources) -> None:
        super().__init__(resources)
        resources.board.listen(GAME_PORT)
        self._ruling: Ruling | None = None
        self._controller: Any = None
        self._half_s = _USUAL_HALF_S
        self._heard_ms = self._released_ms = self._status_ms = NEVER
        self._is_held_by_hand = False

    def start(self) -> None:
        """What the game is at outlasts a restart."""
        game, settings = self.game, self.resources.settings
        self._pressed_ms: int | None = None
        self._clock_ms = self.body.time_ms
        if game.team is None:
            game.team = game.side = settings["team"]
            game.state = PLAYING if settings["autoplay"] else INITIAL

    def update(self) -> None:
        game, now = self.game, self.body.time_ms
        if game.state == PLAYING:
            game.minute += (now - self._clock_ms) / (100 * self._half_s)
        self._clock_ms = now
        for _ in range(_MOST_PACKETS):
            datagram = self.resources.board.receive_datagram(GAME_PORT)
            if datagram is None:
                break
            ruling = game_packets.read_ruling(datagram[0], self.resources.settings["team_number"])
            if ruling is not None:
                self._controller = datagram[1]
                self._follow(ruling, now)
            elif datagram[0][:4] != b"RGrt":  # other robots answer to this port too
                game.dropped += 1
        self._watch_button(now)
        if self._version(now) >= 18 and now - self._status_ms >= _STATUS_MS:
            self._send_status(now)

    def _version(self, now: int) -> int:
        """0 while no controller is heard."""
        return self._ruling.version if self._ruling is not None and now - self._heard_ms < _SILENT_MS else 0

    def _follow(self, ruling: Ruling, now: int) -> None:
        game, settings = self.game, self.resources.settings
        before = NO_DROP_IN if self._ruling is None else self._ruling.drop_in_seconds
        if ruling.drop_in_seconds < before:
            game.throw_in_ms = now - 1000 * ruling.drop_in_seconds
        self._ruling, self._heard_ms = ruling, now
        game.source, game.team = "referee", ruling.color or settings["team"]
        if ruling.version < 18:
            game.side = game.team
        else:
            game.side = settings["team"] if ruling.is_first_half else _other(settings["team"])
        if ruling.state == INITIAL and ruling.seconds_left > 0:
            self._half_s = ruling.seconds_left
        played = max(0.0, min(1.0, 1 - ruling.seconds_left / self._half_s))
        game.minute = 10 * played + (0 if ruling.is_first_half else 10)
        game.has_kick_off, game.lead, game.must_wait = ruling.has_kick_off, ruling.lead, ruling.must_wait
        game.penalized_players = ruling.penalized_players
        self._enter(ruling.state, now)
        is_penalized = bool(ruling.penalized_players >> settings["player"] & 1) and now - self._released_ms > _ECHO_MS
        if is_penalized:
            self._is_held_by_hand = False  # the controller has it now, and will release it
        self._penalize(is_penalized or self._is_held_by_hand)

    def _enter(self, state: int, now: int) -> None:
        game = self.game
        if state != game.state:
            game.placements += state == SET or game.state in (INITIAL, FINISHED)
            game.state, game.state_ms = state, now

    def _penalize(self, is_penalized: bool) -> None:
        self.game.placements += self.game.is_penalized and not is_penalized
        self.game.is_penalized = is_penalized

    def _watch_button(self, now: int) -> None:
        if self.resources.board.is_button_down():
            if self._pressed_ms is None:
                self._pressed_ms = now
        elif self._pressed_ms is not None:
            is_long, self._pressed_ms = now - self._pressed_ms >= _LONG_PRESS_MS, None
            self._press(is_long, now)

    def _press(self, is_long: bool, now: int) -> None:
        game, settings, version = self.game, self.resources.settings, self._version(now)
        if not version:
            game.source, game.must_wait, game.penalized_players = "button", False, 0
            if game.state != PLAYING or (is_long and game.is_penalized):
                if is_long:
                    game.team = game.side = _other(game.side or settings["team"])
                else:
                    self._is_held_by_hand = False
                    self._penalize(False)
                    self._enter(PLAYING, now)
                return
        self._is_held_by_hand = not game.is_penalized
        self._released_ms = NEVER if self._is_held_by_hand else now
        self._penalize(self._is_held_by_hand)
        if version == 6:
            packet = game_packets.manual_penalty_packet(settings["team_number"], settings["player"], game.is_penalized)
            self.resources.board.send_datagram(GAME_PORT, packet, self._controller)

    def _send_status(self, now: int) -> None:
        settings, odometry = self.resources.settings, self.motion_state.odometry()
        pose, ball = self.location.pose_at(odometry), self.ball
        age = -1.0 if ball.seen_ms == NEVER else ball.age_ms(now) / 1000
        beliefs = (pose.x, pose.y, pose.heading, age) + odometry.to_inner(ball.x, ball.y)
        packet = game_packets.status_packet(
            settings["team_number"], settings["player"], self.motion_state.is_fallen, beliefs
        )
        self.resources.board.send_datagram(STATUS_PORT, packet, self._controller)
        self._status_ms = now
