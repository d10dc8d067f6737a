"""Keeps track of teammates, opponents and unknown obstacles from frame to frame."""

from math import cos, sin

from pitchdog.core.geometry import length
from pitchdog.core.models import Estimate, Others
from pitchdog.core.module import Module
from pitchdog.core.native import const
from pitchdog.core.percepts import Sighting
from pitchdog.core.records import Body, Percepts
from pitchdog.core.team_records import Game

_MOST_OF_A_KIND = const(4)
_FARTHEST_MM = const(2500)
_SAME_THING_MM = const(250)  # plus the sighting's own error
_FORGOTTEN_BELOW = 0.05


class OthersTracker(Module):
    reads = ("body", "percepts")
    optional_reads = ("game",)
    writes = ("others",)
    period_ms = 128
    budget_us = 1600

    body: Body
    percepts: Percepts
    game: Game
    others: Others

    def start(self) -> None:
        self._frame_number = self.percepts.frame_number
        self._placements = self.game.placements

    def stop(self) -> None:
        self.others.teammates, self.others.opponents, self.others.obstacles = [], [], []

    def update(self) -> None:
        others, percepts, now = self.others, self.percepts, self.body.time_ms
        if self.game.placements != self._placements:
            self._placements = self.game.placements
            self.stop()
        team = self.game.team or self.resources.settings["team"]
        if percepts.frame_number != self._frame_number:
            self._frame_number = percepts.frame_number
            for seen in percepts.obstacles:
                if seen.sighting is not None and seen.sighting.distance < _FARTHEST_MM:
                    robots = others.teammates if seen.team == team else others.opponents
                    self._merge(others.obstacles if seen.team is None else robots, seen.sighting, seen.confidence)
        for known in (others.teammates, others.opponents, others.obstacles):
            known[:] = [one for one in known if one.reliability(now) > _FORGOTTEN_BELOW][-_MOST_OF_A_KIND:]

    def _merge(self, known: list[Estimate], seen: Sighting, confidence: float) -> None:
        now = self.percepts.time_ms
        x, y = self.percepts.odometry.to_outer(seen.distance * cos(seen.bearing), seen.distance * sin(seen.bearing))
        # One frame cannot show the same thing twice.
        near = [one for one in known if one.seen_ms != now]
        near = [one for one in near if length(one.x - x, one.y - y) < _SAME_THING_MM + seen.distance_error]
        if near:
            known.remove(near[-1])
        one = near[-1] if near else Estimate(x, y)
        before = one.reliability(now)
        share = confidence / (confidence + before)
        one.x += share * (x - one.x)
        one.y += share * (y - one.y)
        one.confidence = 1 - (1 - before) * (1 - confidence / 2)
        one.seen_ms = now
        known.append(one)
