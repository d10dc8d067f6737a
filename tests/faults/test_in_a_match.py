"""One match, in which every robot is struck."""

import itertools
import math
from dataclasses import replace
from types import SimpleNamespace

import pytest

from board.interface import BLUE_LED, RED_LED
from helpers import needs_micropython
from pitchdog.core.errors import InputError
from pitchdog.core.team_records import CHASING, PLAYING
from pitchdog_host.match.faults import Fault, parse_fault
from pitchdog_host.match.match import Fixture, Match, play_match
from pitchdog_host.match.teams import Team
from pitchdog_host.recording.ticks import serial_of
from pitchdog_host.sim.runtime import Runtime

TEAMS = Team("four"), Team("others")
# Each fault with its outcome, and words of the reason.
BEFORE_PLAY = {
    "raise=strategy:1@0": ("played_on", "strategy failed (1 so far) and was restarted"),
    "table:away1@0": ("stopped", "the color table has been damaged"),
    "stalled:away3@1-3": ("resumed", "no frames"),
    "swapped:2@2-5": ("resumed", "Cb and Cr swapped"),
}
AFTER_KICK_OFF = {
    "raise:3@0-0.1": ("played_on", "behavior failed"),
    "black:4@0": ("stopped", "black"),
    "frozen:away2@0": ("stopped", "frozen"),
    "memory:away3@0": ("stopped", "memory has run out"),
    "cable=right_hind_swing:away4@0": ("stopped", "no answer from right_hind_swing"),
    "raise=locator:2@0.5": ("stopped", "the job locator keeps failing: RuntimeError"),
    "dead:away1@4.5": ("stopped", "process ended"),
    "hung:away2@4.5": ("stopped", "has hung"),
}
FAULTS = BEFORE_PLAY | AFTER_KICK_OFF


@pytest.fixture(scope="module")
def played(setup):
    # The last never strikes; it gives away4 the real drivers from the start.
    early = [parse_fault(text, TEAMS) for text in (*BEFORE_PLAY, "cable:away4@999")]
    with Match(setup, 1, Fixture(TEAMS, 2, faults=tuple(early))) as match:
        players = {player.robot.process.name: player for player in match.sheet.players}
        while match.sheet.state != PLAYING or match.simulation.time_ms < 10_000:
            match.tick()
        start = match.simulation.time_ms / 1000
        for fault in (parse_fault(text, TEAMS) for text in AFTER_KICK_OFF):
            match.incidents.plan(
                [replace(fault, seconds=start + fault.seconds, until=fault.until and start + fault.until)]
            )
        seen = SimpleNamespace(chasers={}, poses={}, lights={name: [] for name in players}, console=b"")
        for now in range(0, 5000, 8):
            if now in (0, 3000, 4400):
                seen.poses[now] = {name: player.robot.body.pose for name, player in players.items()}
                seen.chasers[now] = {name for name in players if match.statuses[players[name]]["slot"] == CHASING}
            if now == 3000:
                players["home4"].robot.outbox["serial"] = "status\n"
            match.tick()
            seen.console += serial_of(players["home4"].robot.process)
            for name, player in players.items():
                if "leds" in player.robot.process.last_reply:
                    seen.lights[name].append((now, player.robot.process.last_reply["leds"]))
        seen.has_fallen = [name for name, player in players.items() if player.robot.body.has_fallen]
        seen.result = match.finish()
    seen.outcomes = dict(zip(FAULTS, seen.result["faults"], strict=True))
    return seen


@needs_micropython
@pytest.mark.parametrize("text", FAULTS)
def test_a_fault_ends_in_play_or_in_a_stop_with_its_reason(played, text):
    outcome, words = FAULTS[text]
    assert played.outcomes[text]["outcome"] == outcome
    assert words in played.outcomes[text]["reason"]


@needs_micropython
def test_nobody_else_stops_and_what_was_injected_is_no_crash(played):
    assert len(played.result["stops"]) == sum(outcome != "played_on" for outcome, _ in FAULTS.values())
    assert played.result["crashes"] == 0


@needs_micropython
def test_a_chaser_that_goes_blind_leaves_the_ball_to_a_teammate(played):
    assert played.chasers[0] & {"home2", "home3", "home4"} == {"home4"}
    assert played.chasers[3000] - {"away3"} == {"home3"}  # away3 may have been one when its process ended


@needs_micropython
def test_stopped_robots_keep_still_and_upright_while_the_others_play(played):
    def moved(name, since):
        before, after = played.poses[since][name], played.poses[4400][name]
        return math.dist((before.x, before.y), (after.x, after.y))

    chaser = played.poses[4400]["home3"]
    for name in ("home2", "home4", "away1", "away2", "away4"):
        pose = played.poses[4400][name]
        is_jostled = math.dist((pose.x, pose.y), (chaser.x, chaser.y)) < 300
        assert moved(name, 3000) < (60 if is_jostled else 30), name
    assert moved("home3", 0) > 200
    assert not played.has_fallen


@needs_micropython
@pytest.mark.parametrize(
    ("name", "color", "count"),
    [("home4", RED_LED | BLUE_LED, 1), ("home2", RED_LED | BLUE_LED, 2), ("away4", RED_LED, 3)],
)
def test_the_led_counts_out_the_cause(played, name, color, count):
    changes = [next(group) for _, group in itertools.groupby(played.lights[name], key=lambda change: change[1])]
    flashes = [now for now, lit in changes if lit == color]
    groups = "".join(
        " x" if later - now > 1000 else "x" for now, later in itertools.pairwise([-2000, *flashes])
    ).split()
    assert max(map(len, groups)) == count


@needs_micropython
def test_the_console_tells_why(played):
    assert "\nout of play: the camera's picture is black" in played.console.decode()


def test_a_fault_is_read():
    assert parse_fault("Frozen:Away2@30-45.5", TEAMS) == Fault("frozen", 1, 2, 30, 45.5)
    assert parse_fault("heat:3@1", TEAMS) == Fault("heat", 0, 3, 1, None, "left_front_knee")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("black", "KIND:ROBOT@SECONDS"),
        ("black:4@1,5", "KIND:ROBOT@SECONDS"),
        ("blind:4@1", "there are black, "),
        ("black:away5@1", r"players 1\.\.4"),
        ("black=lens:4@1", "takes no '='"),
        ("raise=visoin:4@1", "nearest is 'vision'"),
        ("dead:4@1-2", "dead lasts"),
        ("black:4@2-1", "must end after"),
    ],
)
def test_a_bad_fault_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_fault(text, TEAMS)


def test_memory_cannot_be_made_to_run_out_on_cpython(setup):
    fixture = Fixture((Team("one", players=1),) * 2, faults=(Fault("memory", 0, 1, 5),))
    with pytest.raises(InputError, match="needs MicroPython"):
        play_match(replace(setup, runtime=Runtime.CPYTHON), 1, fixture)
