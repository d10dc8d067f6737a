"""The ball model: a Kalman filter on position and velocity, which opens up when the ball is kicked.

It works in the odometry frame, so the robot's own steps need no correction and a bad localization cannot move the
ball away from the paws. A bearing is far better than a range, so the line of sight and the axis across it each have a
covariance of their own.
"""

from math import cos, exp, sin

from pitchdog.core.models import NEVER, ROLL_SECONDS, BallModel
from pitchdog.core.module import Module
from pitchdog.core.native import const
from pitchdog.core.percepts import Sighting
from pitchdog.core.records import Body, Percepts
from pitchdog.core.team_records import Game

_FORGET_MS = const(1500)
_STEADY_MS = const(300)  # after the last step
_GATE = 16.0  # squared standard deviations
_KICKED_DRIFT = 16.0  # likewise, of misses that keep to one side
_UNKNOWN_SPEED_VARIANCE = 300.0**2
_KICK_SPEED_VARIANCE = 700.0**2
_KICK_NOTICED_SECONDS = 0.1  # after it happened
_SPEED_VARIANCE_PER_SECOND = 80.0**2
# How much of a sighting's errors of range and bearing changes from frame to frame, and the variance that a
# second adds to the position, which is mostly the odometry's.
_WALKING = (1.2, 0.6, 40.0**2)
_STANDING = (0.35, 0.25, 10.0**2)


class _Axis:
    """The covariance of position and speed along one direction."""

    def begin(self, noise: float) -> None:
        self.position, self.shared, self.speed = noise, 0.0, _UNKNOWN_SPEED_VARIANCE
        self.drift = 0.0  # a fading sum of the misses, in standard deviations

    def roll(self, rolled: float, slowing: float, position_noise: float, speed_noise: float) -> None:
        shared = self.shared + rolled * self.speed
        self.position += rolled * (self.shared + shared) + position_noise
        self.shared = slowing * shared
        self.speed = slowing * slowing * self.speed + speed_noise

    def surprise(self, miss: float, noise: float) -> float:
        deviations = miss / (self.position + noise) ** 0.5
        # Limited, so that no single frame passes for a kick.
        self.drift = 0.7 * self.drift + max(-2.2, min(2.2, deviations))
        return deviations * deviations

    def allow_kick(self) -> None:
        self.position += _KICK_SPEED_VARIANCE * _KICK_NOTICED_SECONDS * _KICK_NOTICED_SECONDS
        self.shared += _KICK_SPEED_VARIANCE * _KICK_NOTICED_SECONDS
        self.speed += _KICK_SPEED_VARIANCE
        self.drift = 0.0

    def correct(self, miss: float, noise: float) -> tuple[float, float]:
        """Returns the changes of position and speed."""
        total = self.position + noise
        position_gain, speed_gain = self.position / total, self.shared / total
        self.speed -= speed_gain * self.shared
        self.position, self.shared = position_gain * noise, speed_gain * noise
        return position_gain * miss, speed_gain * miss


class BallTracker(Module):
    reads = ("body", "percepts")
    optional_reads = ("game",)
    writes = ("ball",)
    period_ms = 16
    priority = 2
    budget_us = 600

    body: Body
    percepts: Percepts
    game: Game
    ball: BallModel

    def start(self) -> None:
        self._frame_number = self.percepts.frame_number
        self._placements = self.game.placements
        self._along, self._across = _Axis(), _Axis()
        self._rolled_ms = NEVER  # the moment that the covariances describe
        self._is_doubted = False

    def stop(self) -> None:
        self.ball.seen_ms = NEVER

    def update(self) -> None:
        percepts = self.percepts
        if self.game.placements != self._placements:
            self._placements = self.game.placements
            self.stop()
        if percepts.frame_number != self._frame_number:
            self._frame_number = percepts.frame_number
            if percepts.ball is not None and percepts.ball.sighting is not None:
                before = self.ball.reliability(percepts.time_ms)
                if self._observe(percepts.ball.sighting):
                    self.ball.seen_ms = percepts.time_ms
                    self.ball.confidence = 1 - (1 - before) * (1 - percepts.ball.confidence / 2)

    def _observe(self, seen: Sighting) -> bool:
        """Returns whether the sighting was taken in."""
        ball, along, across = self.ball, self._along, self._across
        now, odometry = self.percepts.time_ms, self.percepts.odometry
        keep, turn = cos(odometry.heading + seen.bearing), sin(odometry.heading + seen.bearing)
        x, y = odometry.x + seen.distance * keep, odometry.y + seen.distance * turn
        range_share, bearing_share, wander = _STANDING if self.body.still_ms > _STEADY_MS else _WALKING
        along_noise = (range_share * seen.distance_error) ** 2 + 9
        across_noise = (bearing_share * seen.distance * seen.bearing_error) ** 2 + 9
        if now - ball.seen_ms > _FORGET_MS:
            return self._begin(x, y, along_noise, across_noise)
        self._roll(now, wander)
        slowing = exp((ball.seen_ms - now) / (1000 * ROLL_SECONDS))
        rolled = ROLL_SECONDS * (1 - slowing)
        expected_x, expected_y = ball.x + rolled * ball.velocity_x, ball.y + rolled * ball.velocity_y
        miss_x, miss_y = x - expected_x, y - expected_y
        farther, aside = miss_x * keep + miss_y * turn, miss_y * keep - miss_x * turn
        is_far_off = along.surprise(farther, along_noise) + across.surprise(aside, across_noise) > _GATE
        # One such sighting may be false. Two in a row mean that the ball was kicked or moved.
        self._is_doubted = is_far_off and not self._is_doubted
        if self._is_doubted:
            return False
        if is_far_off or along.drift * along.drift + across.drift * across.drift > _KICKED_DRIFT:
            along.allow_kick()
            across.allow_kick()
            if farther**2 / (along.position + along_noise) + aside**2 / (across.position + across_noise) > _GATE:
                return self._begin(x, y, along_noise, across_noise)
        farther, away = along.correct(farther, along_noise)
        aside, leftward = across.correct(aside, across_noise)
        ball.x = expected_x + farther * keep - aside * turn
        ball.y = expected_y + farther * turn + aside * keep
        ball.velocity_x = slowing * ball.velocity_x + away * keep - leftward * turn
        ball.velocity_y = slowing * ball.velocity_y + away * turn + leftward * keep
        speed_squared = ball.velocity_x * ball.velocity_x + ball.velocity_y * ball.velocity_y
        ball.is_rolling = speed_squared > max(3 * (along.speed + across.speed), (150 + 0.2 * seen.distance) ** 2)
        return True

    def _roll(self, time_ms: int, wander: float) -> None:
        seconds, self._rolled_ms = (time_ms - self._rolled_ms) / 1000, time_ms
        slowing = exp(-seconds / ROLL_SECONDS)
        for axis in (self._along, self._across):
            axis.roll(ROLL_SECONDS * (1 - slowing), slowing, wander * seconds, _SPEED_VARIANCE_PER_SECOND * seconds)

    def _begin(self, x: float, y: float, along_noise: float, across_noise: float) -> bool:
        ball = self.ball
        ball.x, ball.y = x, y
        ball.velocity_x = ball.velocity_y = 0.0
        ball.is_rolling = False
        self._along.begin(along_noise)
        self._across.begin(across_noise)
        self._rolled_ms, self._is_doubted = self.percepts.time_ms, False
        return True
