import json
import tomllib

import numpy as np
import pytest
import simpful

from pitchdog.core.errors import InputError
from pitchdog.core.tables import FORMATIONS
from pitchdog.team.playbook import Playbook
from pitchdog.team.strategy import look_up, places_at
from pitchdog_host.calibrate.strategy import bake_strategy


@pytest.fixture
def bake(workspace):
    def bake(old="", new="", name="strategy.toml"):
        folder = workspace.root / "tables"
        text = (folder / name).read_text()
        assert old in text
        return memoryview(bake_strategy(folder, workspace.field, {name: text.replace(old, new)}))

    return bake


def test_the_team_takes_more_risk_the_later_it_is_behind(bake):
    table = bake()
    early, late, leading = (look_up(table, lead, minute, 0.5) for lead, minute in ((-2, 5), (-2, 19), (2, 19)))
    assert 0.55 <= early[0] <= 0.85
    assert late[0] >= 0.9
    assert leading[0] <= 0.35
    assert all(forward[0] > back[0] for forward, back in zip(late[1], leading[1], strict=True))
    assert look_up(table, -30, 99, 0.5) == look_up(table, -4, 20, 0.5)


def test_two_rules_meet_at_the_centroid(bake):
    # Level, against an opponent halfway between weak and equal: "attack" (0.7) and "balance" (0.5) are equally true.
    assert look_up(bake(), 0, 10, 0.25)[0] == 0.6


def test_within_two_goals_a_larger_lead_never_means_more_attack(bake):
    table = bake()
    levels = [[look_up(table, lead, minute, 0.5)[0] for lead in range(-2, 3)] for minute in range(21)]
    assert np.diff(levels).max() <= 0


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("is far_behind then", "is hopeless then", "rule 1: lead has no term 'hopeless'"),
        ("if lead is far_behind", "when lead is far_behind", "rule 1: write it as"),
        ('"if lead is far_ahead then defend",', "", "no rule covers lead 4"),
        ("[-1, 0, 0, 1]", "[1, 0, 0, -1]", "lead.level: a trapezoid"),
    ],
)
def test_bad_rules_are_named(bake, old, new, message):
    with pytest.raises(InputError, match=message):
        bake(old, new)


def test_the_command_reads_the_built_table(pitchdog):
    result = json.loads(pitchdog("strategy", "--lead", "-2", "--minute", "19", "--json").stdout)
    assert result["attack"] >= 0.9
    assert len(result["positions"]) == 4


def test_the_table_agrees_with_simpful(bake, workspace):
    rules = tomllib.loads((workspace.root / "tables" / "strategy.toml").read_text())
    system = simpful.FuzzySystem(show_banner=False, verbose=False)
    for name, universe in {"lead": [-4, 4], "minute": [0, 20], "opponent": [0, 1], "attack": [0, 1]}.items():
        terms = [simpful.TrapezoidFuzzySet(*corners, term=term) for term, corners in rules[name].items()]
        system.add_linguistic_variable(name, simpful.LinguisticVariable(terms, universe_of_discourse=universe))
    for rule in rules["rules"]:
        conditions, level = rule.removeprefix("if ").split(" then ")
        first, *others = [f"({condition.replace(' is ', ' IS ')})" for condition in conditions.split(" and ")]
        for other in others:
            first = f"({first} AND {other})"
        system.add_rules([f"IF {first} THEN (attack IS {level})"])
    table, random = bake(), np.random.default_rng(0)
    for _ in range(40):
        situation = int(random.integers(-4, 5)), int(random.integers(21)), int(random.integers(5)) / 4
        for name, value in zip(("lead", "minute", "opponent"), situation, strict=True):
            system.set_variable(name, value)
        expected = system.Mamdani_inference(["attack"], subdivisions=201)["attack"]
        assert look_up(table, *situation)[0] == pytest.approx(expected, abs=0.002), situation


def test_every_line_up_has_places_on_the_field_and_outside_the_own_box(bake, field):
    table = bake()
    playbook = Playbook(table, field["size_mm"])
    for attack in (0, 0.5, 1):
        strategy, places = playbook.choose_strategy(attack), places_at(table, attack)
        for formation in FORMATIONS:
            roles = [playbook.role(strategy, formation, count, slot) for count in (1, 2, 3) for slot in range(count)]
            for role in roles:
                for ball in ((0, 0), (-2600, 1700), (2600, -900), (9999, -9999)):
                    _, x, y = playbook.place(role, ball, places)
                    assert abs(x) <= 2700
                    assert abs(y) <= 1800
                    assert x > -2050 or abs(y) > 650 or playbook.behavior(role) == "attacker"


def test_the_playbook_follows_attack_and_the_side_of_the_ball(bake, field):
    table = bake()
    playbook = Playbook(table, field["size_mm"])
    names = [playbook.strategy_name(playbook.choose_strategy(attack)) for attack in (0.1, 0.5, 0.95)]
    assert names == ["defensive", "balanced", "all_out"]
    assert playbook.choose_strategy(0.1, "all_out") == playbook.choose_strategy(0.95)
    defender = playbook.role(playbook.choose_strategy(0.5), "normal", 3, 1)
    left, right = (playbook.place(defender, (1500, y), places_at(table, 0.5)) for y in (900, -900))
    assert left[1:] == (right[1], -right[2])
    assert left[2] > 0
    assert playbook.place(defender, (1500, 900), places_at(table, 0.9))[1] > left[1]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('["rover"]', '["rambler"]', "strategies.defensive.finder: there is no role 'rambler'"),
        ('[["rover"], ', "[", "strategies.defensive.finder: give 3 line-ups"),
        ("chase = { place", "chase = { ball_x = [0, 1], place", "roles.chaser: no sub-role holds a ball at"),
        ("attack_up_to = 1\n", "attack_up_to = 0.9\n", "one must have attack_up_to = 1"),
        ('behavior = "finder"', 'behavior = "dancer"', "roles.rover.behavior"),
    ],
)
def test_a_bad_playbook_is_named(bake, old, new, message):
    with pytest.raises(InputError, match=f"playbook.toml: .*{message}"):
        bake(old, new, "playbook.toml")
