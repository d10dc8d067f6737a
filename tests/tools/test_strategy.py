import json

import numpy as np
import pytest

from pitchdog.core.errors import InputError
from pitchdog.team.strategy import look_up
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
