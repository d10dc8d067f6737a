import json
import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from helpers import assert_refused, needs_micropython
from pitchdog.core.team_records import PLAYING
from pitchdog.team.radio import BASE_PORT
from pitchdog_host.match import keeper
from pitchdog_host.match.match import Fixture, Match
from pitchdog_host.match.network import Radio
from pitchdog_host.match.teams import Team
from pitchdog_host.match.tournament import play_tournament, summarize

pytestmark = needs_micropython


def test_a_team_plays_on_through_a_bad_network_and_the_end_of_a_process(setup):
    fixture = Fixture((Team("four"), Team("one", players=1)), 2, Radio(0.3, 500))
    with Match(setup, 1, fixture) as match:
        players = match.sheet.squads[0].players

        def run(milliseconds):
            for _ in range(milliseconds // 8):
                match.tick()
            return [match.statuses[player]["role"] for player in players if player.robot.failure is None]

        while match.sheet.state != PLAYING:
            match.tick()
        assert run(1500)[0] == "keeper"
        assert sorted(run(8)) == ["chaser", "defender", "keeper", "supporter"]
        for _ in range(10):
            match.network.broadcast(BASE_PORT + 1, b"no packet of ours")
        os.kill(players[3].robot.process.pid, 9)
        assert sorted(run(6000)) == ["chaser", "defender", "keeper"]
        result = match.finish()
    assert result["crashes"] == 1
    assert result["dropped_packets"]["foreign"] > 0
    assert result["runtime"] == "micropython"


def test_a_tournament_alternates_sides_and_repeats_itself(setup):
    fixture = Fixture((Team("a", players=1), Team("b", {"behavior": "off"}, players=1)), 0.1)
    with ThreadPoolExecutor(1) as executor:
        results = [
            *play_tournament(setup, fixture, range(1, 3), executor),
            *play_tournament(setup, fixture, [2], executor),
        ]
    assert [result["teams"] for result in results] == [["a", "b"]] * 3
    assert [result["crashes"] for result in results] == [0] * 3
    assert results[1] | {"real_time_factor": 0} == results[2] | {"real_time_factor": 0}


def test_the_summary_has_intervals():
    scores = [[3, 1], [2, 2], [4, 0], [1, 2]]
    common = {"teams": ["a", "b"], "own_goals": [0, 1], "crashes": 0, "runtime": "micropython"}
    summary = summarize([common | {"score": score} for score in scores])
    assert (summary["wins"], summary["goals"], summary["own_goals"]) == ([2, 1], [10, 5], [0, 4])
    # A standard error of 0.645, and Student's 3.182 for three degrees of freedom.
    assert summary["goals_per_match"][0] == {"mean": 2.5, "interval": [0.45, 4.55]}
    assert summary["goal_share_interval"] == [0.384, 0.882]
    assert summarize([common | {"score": [0, 0]}])["margin"] == {"mean": 0, "interval": None}


def test_the_keeper_saves_shots_that_would_go_in(setup, monkeypatch):
    monkeypatch.setattr(keeper, "SHOTS", 6)
    assert keeper.play_keeper(setup, 2)["saves"] >= 5


def test_a_team_file_is_played(pitchdog, tmp_path):
    (tmp_path / "solo.toml").write_text('format = 1\nplayers = 1\nsolutions = { behavior = "shy" }\n')
    teams = "--blue", tmp_path / "solo.toml", "--red", tmp_path / "solo.toml"
    done = pitchdog("sim", "match", "--minutes", 0.05, *teams, "--animation", tmp_path / "match.gif", "--json")
    assert json.loads(done.stdout).items() >= {"teams": ["solo"] * 2, "score": [0, 0], "crashes": 0}.items()
    assert (tmp_path / "match.gif").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("players = 5", ["team.toml", "players"]),
        ("settings = { player = 2 }", ["team.toml", "settings.player"]),
        ("settings = { gate = 'trot' }", ["team.toml", "gate", "gait"]),
        ("solutions = { roles = 'anarchy' }", ["anarchy", "commander"]),
        ("image = 'nowhere'", ["nowhere"]),
    ],
)
def test_a_bad_team_file_is_refused(pitchdog, tmp_path, text, words):
    (tmp_path / "team.toml").write_text(f"format = 1\n{text}\n")
    assert_refused(pitchdog("sim", "match", "--blue", tmp_path / "team.toml"), *words)


def test_bad_options_are_refused(pitchdog):
    assert_refused(pitchdog("sim", "match", "--red", "swarn"), "swarn", "swarm")
    assert_refused(pitchdog("tournament", "--kill", "5@1"), "5@1", "PLAYER@SECOND")
