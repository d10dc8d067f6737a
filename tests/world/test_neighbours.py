from types import SimpleNamespace

import pytest

from pitchdog.core.models import BallReport
from pitchdog.core.percepts import Sighting
from pitchdog.core.records import new_records
from pitchdog.world.others import OthersTracker
from pitchdog.world.team_ball import BallParticles


def started(module_class):
    module = module_class(SimpleNamespace(settings={"team": "red"}))
    for name, record in new_records().items():
        setattr(module, name, record)
    module.start()
    return module


def test_a_lost_teammate_does_not_drag_the_ball_away():
    module = started(BallParticles)
    for now in range(1000, 4000, 256):
        module.body.time_ms = now
        module.team_reports.balls = {2: BallReport(1000, 500, 100, now), 3: BallReport(-2000, -1000, 900, now)}
        list(module.update())
    assert (module.team_ball.x, module.team_ball.y) == pytest.approx((1000, 500), abs=100)


def test_robots_are_told_apart_merged_and_forgotten():
    module = started(OthersTracker)
    percepts, others = module.percepts, module.others
    for now in (1000, 1128, 1256):
        module.body.time_ms = percepts.time_ms = now
        percepts.frame_number += 1
        percepts.obstacles = [
            SimpleNamespace(sighting=Sighting(800, bearing, 50, 0.02), team=team, confidence=0.8)
            for team, bearing in (("red", 0.0), ("blue", 0.5))
        ]
        module.update()
    assert (len(others.teammates), len(others.opponents), len(others.obstacles)) == (1, 1, 0)
    assert others.teammates[0].x == pytest.approx(800)
    module.body.time_ms += 60_000
    module.update()
    assert not others.teammates + others.opponents
