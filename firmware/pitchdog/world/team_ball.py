"""The ball on the field, as particles that merge the robot's own sightings with its teammates' reports.

Particles can hold two opinions at once, so a teammate who is lost cannot drag the ball to a place between them.
"""

from array import array
from math import exp, sqrt

from pitchdog.core.geometry import length
from pitchdog.core.models import NEVER, BallModel, BallReport, TeamBall, TeamReports
from pitchdog.core.module import Module, Resources
from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.core.noise import Noise
from pitchdog.core.records import Body, Location
from pitchdog.core.team_records import Game

if TYPE_CHECKING:
    from collections.abc import Iterator

_PARTICLES = const(24)
_OWN = const(0)  # in place of a player's number
_WANDER_MM = 250.0  # that the ball may move in a second unseen
_FRESH_MS = const(1500)  # a report can be 700 ms old when it arrives
_CLUSTER_MM = const(500)
_SURE_MM = 150.0  # a report this good replaces a quarter of the particles; a vaguer one fewer


class BallParticles(Module):
    reads = ("body", "ball", "location")
    optional_reads = ("team_reports", "game")
    writes = ("team_ball",)
    period_ms = 256
    budget_us = 1800

    body: Body
    ball: BallModel
    location: Location
    team_reports: TeamReports
    game: Game
    team_ball: TeamBall

    def __init__(self, resources: Resources) -> None:
        super().__init__(resources)
        self._noise = Noise()
        self._x, self._y, self._weights = [array("f", [0.0] * _PARTICLES) for _ in range(3)]

    def start(self) -> None:
        self._side = self.game.side
        self._used_ms: dict[int, int] = {}
        for index in range(_PARTICLES):
            self._weights[index] = 0.0

    def stop(self) -> None:
        self.team_ball.seen_ms = NEVER

    def update(self) -> "Iterator[None]":
        if self.game.side != self._side:
            self.stop()
            self.start()
        reports = list(self.team_reports.balls.items())
        if self.location.confidence > 0.05:
            reports.append((_OWN, self._own_report()))
        newest = NEVER
        for player, report in reports:
            if self._used_ms.get(player, NEVER) < report.time_ms > self.body.time_ms - _FRESH_MS:
                self._used_ms[player] = report.time_ms
                newest = max(newest, report.time_ms)
                yield
                self._observe(report)
        if newest != NEVER:
            yield
            self._estimate(newest)

    def _own_report(self) -> BallReport:
        location = self.location
        ahead, aside = location.odometry.to_inner(*self.ball.place_to_report())
        x, y = location.pose.to_outer(ahead, aside)
        error = 40 + (0.03 * length(ahead, aside) + 60) * sqrt(1 / location.confidence)
        return BallReport(x, y, error, self.ball.seen_ms)

    def _observe(self, report: BallReport) -> None:
        xs, ys, weights = self._x, self._y, self._weights
        seconds = min(max(report.time_ms - self.team_ball.seen_ms, 0), 10_000) / 1000
        scale = -0.5 / (report.error**2 + _WANDER_MM**2 * seconds)
        trust = min(1.0, _SURE_MM / report.error)
        for index in range(_PARTICLES):
            square = (xs[index] - report.x) ** 2 + (ys[index] - report.y) ** 2
            weights[index] *= 1 - 0.6 * trust * (1 - exp(max(scale * square, -20.0)))
        total = sum(weights)
        # The lightest particles move to the report, with a share of the weight.
        count = max(1, int(trust * _PARTICLES / 4))
        for index in sorted(range(_PARTICLES), key=lambda index: weights[index])[:count]:
            xs[index] = report.x + 0.5 * report.error * self._noise.normal()
            ys[index] = report.y + 0.5 * report.error * self._noise.normal()
            weights[index] = (0.4 * trust * total or 1.0) / count

    def _estimate(self, time_ms: int) -> None:
        """The mean of the heavier cluster: that round the last estimate, or that round the heaviest particle."""
        xs, ys, weights, ball = self._x, self._y, self._weights, self.team_ball
        total = sum(weights)
        for index in range(_PARTICLES):
            weights[index] /= total
        best = max(range(_PARTICLES), key=lambda index: weights[index])
        ball.confidence = 0.0
        for x, y in ((ball.x, ball.y), (xs[best], ys[best])):
            members = [index for index in range(_PARTICLES) if abs(xs[index] - x) + abs(ys[index] - y) < _CLUSTER_MM]
            share = sum([weights[index] for index in members])
            if share > ball.confidence:
                ball.confidence = min(share, 1.0)
                ball.x = sum([weights[index] * xs[index] for index in members]) / share
                ball.y = sum([weights[index] * ys[index] for index in members]) / share
        ball.seen_ms = time_ms
