"""The ball model: a Kalman filter on position and velocity.

It works in the odometry frame, so the robot's own steps need no correction and a bad localization cannot move the
ball away from the paws. Both axes share one covariance.
"""

from math import cos, exp, sin

from pitchdog.core.models import NEVER, ROLL_SECONDS, BallModel
from pitchdog.core.module import Module
from pitchdog.core.native import const
from pitchdog.core.percepts import Sighting
from pitchdog.core.records import Percepts
from pitchdog.core.team_records import Game

_FORGET_MS = const(1500)
_JUMP_DEVIATIONS = 4.0
_POSITION_VARIANCE_PER_SECOND = 40.0**2  # mostly the odometry's error
_SPEED_VARIANCE_PER_SECOND = 120.0**2
_UNKNOWN_SPEED_VARIANCE = 300.0**2


class BallTracker(Module):
    reads = ("percepts",)
    optional_reads = ("game",)
    writes = ("ball",)
    period_ms = 16
    priority = 2
    budget_us = 400

    percepts: Percepts
    game: Game
    ball: BallModel

    def start(self) -> None:
        self._frame_number = self.percepts.frame_number
        self._placements = self.game.placements
        self._position_variance = self._covariance = self._speed_variance = 0.0
        self._doubted = False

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
                self._observe(percepts.ball.sighting)
                if self.ball.seen_ms == percepts.time_ms:
                    self.ball.confidence = 1 - (1 - before) * (1 - percepts.ball.confidence / 2)

    def _observe(self, seen: Sighting) -> None:
        ball, now = self.ball, self.percepts.time_ms
        x, y = self.percepts.odometry.to_outer(seen.distance * cos(seen.bearing), seen.distance * sin(seen.bearing))
        noise = seen.distance_error**2 + (seen.distance * seen.bearing_error) ** 2
        if now - ball.seen_ms > _FORGET_MS:
            self._begin(x, y, noise)
            return
        seconds = (now - ball.seen_ms) / 1000
        slowing = exp(-seconds / ROLL_SECONDS)
        rolled = ROLL_SECONDS * (1 - slowing)
        miss_x = x - ball.x - rolled * ball.velocity_x
        miss_y = y - ball.y - rolled * ball.velocity_y
        covariance = self._covariance + rolled * self._speed_variance
        variance = (
            self._position_variance + rolled * (self._covariance + covariance) + _POSITION_VARIANCE_PER_SECOND * seconds
        )
        if miss_x * miss_x + miss_y * miss_y > _JUMP_DEVIATIONS**2 * (variance + noise):
            # One such sighting may be false. Two in a row mean that the ball was kicked or moved.
            if self._doubted:
                self._begin(x, y, noise)
            else:
                self._doubted = True
            return
        covariance *= slowing
        position_gain, speed_gain = variance / (variance + noise), covariance / (variance + noise)
        ball.x = x - (1 - position_gain) * miss_x
        ball.y = y - (1 - position_gain) * miss_y
        ball.velocity_x = slowing * ball.velocity_x + speed_gain * miss_x
        ball.velocity_y = slowing * ball.velocity_y + speed_gain * miss_y
        ball.seen_ms = now
        self._position_variance = (1 - position_gain) * variance
        self._covariance = (1 - position_gain) * covariance
        self._speed_variance = (
            slowing * slowing * self._speed_variance + _SPEED_VARIANCE_PER_SECOND * seconds - speed_gain * covariance
        )
        self._doubted = False

    def _begin(self, x: float, y: float, noise: float) -> None:
        ball = self.ball
        ball.x, ball.y, ball.velocity_x, ball.velocity_y = x, y, 0.0, 0.0
        ball.seen_ms = self.percepts.time_ms
        self._position_variance, self._covariance, self._speed_variance = noise, 0.0, _UNKNOWN_SPEED_VARIANCE
        self._doubted = False
