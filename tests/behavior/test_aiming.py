import math
from types import SimpleNamespace

import pytest

from pitchdog.behavior.aiming import Aim
from pitchdog.core.geometry import Pose
from pitchdog.core.models import Estimate, Others
from pitchdog.core.team_records import Game, Links, Teammate

NOW = 50_000


@pytest.fixture
def plan(workspace, motions):
    def choose(ball, heading=0.0, opponents=(), mates=(), players=4):
        """The robot stands 300 mm behind the ball. All places are in the field frame."""
        pose = Pose(*ball, heading).moved(Pose(-300))
        others, links = Others(), Links()
        for place in opponents:
            others.opponents.append(Estimate(*place))
            others.opponents[-1].seen_ms = NOW
        for place in mates:
            mate = Teammate(2)
            mate.is_alive = mate.is_in_play = True
            mate.x, mate.y = place
            links.teammates.append(mate)
        resources = SimpleNamespace(motions=motions, settings={"kick": "flick", "players": players})
        mind = SimpleNamespace(resources=resources, field=workspace.field.model_dump(), goal_line=2700, now=NOW)
        mind.pose = mind.odometry = pose
        mind.game, mind.others, mind.links = Game(), others, links
        return Aim(mind).plan(300, 0, None)

    return choose


def test_a_free_ball_in_midfield_goes_straight_towards_the_goal(plan):
    chosen = plan((-500, 0))
    assert (chosen.purpose, chosen.kick.name, chosen.is_pressed) == ("advance", "flick", False)
    assert chosen.middle == pytest.approx(0)


@pytest.mark.parametrize(("side", "kick"), [(1, "cross_left"), (-1, "cross_right")])
def test_a_duel_is_left_by_a_side_kick_to_the_teammate(plan, side, kick):
    chosen = plan((0, -600 * side), opponents=[(180, -600 * side)], mates=[(400, 1200 * side)])
    assert (chosen.purpose, chosen.kick.name, chosen.is_pressed) == ("pass", kick, True)


@pytest.mark.parametrize("side", [1, -1])
def test_a_duel_at_the_sideline_is_not_left_over_it(plan, side):
    chosen = plan((0, 1500 * side), opponents=[(180, 1500 * side)])
    for edge in (chosen.middle - chosen.half_width, chosen.middle + chosen.half_width):
        assert abs(1500 * side + chosen.kick.distance * math.sin(edge)) < 1800


def test_a_side_kick_saves_circling(plan):
    assert plan((-500, 0), heading=1.3).kick.name == "sweep_right"


@pytest.mark.parametrize("side", [1, -1])
def test_a_shot_from_an_angle_goes_to_the_far_half_of_the_goal(plan, side):
    chosen = plan((1400, 800 * side))
    assert chosen.purpose == "shot"
    assert -250 < side * (800 * side + 1300 * math.tan(chosen.middle)) < -50


@pytest.mark.parametrize(("ball_x", "kick"), [(-200, "pass"), (-1200, "flick")])
def test_a_pass_is_as_hard_as_it_takes_to_stop_before_the_goal(plan, ball_x, kick):
    chosen = plan((ball_x, 0), mates=[(1500, -450)])
    assert (chosen.purpose, chosen.kick.name) == ("pass", kick)
    assert ball_x + chosen.kick.distance == pytest.approx(1750, abs=300)


def test_a_robot_on_its_own_shoots_at_the_middle(plan):
    assert 800 + 1300 * math.tan(plan((1400, 800), players=1).middle) == pytest.approx(0, abs=40)


def test_a_surrounded_robot_tries_the_side(plan):
    ring = [(250 * math.cos(angle / 2), 250 * math.sin(angle / 2)) for angle in range(-4, 5)]
    assert plan((0, 0), opponents=ring[1:-1]).kick.name.startswith("sweep")


@pytest.mark.parametrize("side", [1, -1])
def test_a_shot_at_a_covered_goal_goes_to_the_side_further_from_the_keeper(plan, side):
    chosen = plan((1900, 0), opponents=[(2050, 25 * side)])
    assert chosen.purpose == "shot"
    for edge in (chosen.middle - chosen.half_width, chosen.middle + chosen.half_width):
        assert 0 < -side * 800 * math.tan(edge) < 300
