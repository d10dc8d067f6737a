"""The servos' bus, the team's radio, the GameController, and the simulator's text protocol."""

import re
import struct
from array import array

import numpy as np
import pytest
from hypothesis import strategies as st

from board.models.wire import status_packet
from board.openmv_rt1062 import protocol
from fuzzing import SAMPLES, for_any, mutated_bytes, mutated_text, without_hanging
from pitchdog.core.team_records import FINISHED
from pitchdog.team import radio
from pitchdog.team.game_packets import GAME_PORT, read_ruling
from pitchdog.team.signing import TAG_BYTES, Signer
from pitchdog_host.sim.percept_world import PerceptWorld
from pitchdog_host.sim.text_server import TextSession
from wired_robot import WiredRobot

KEY = "a sample key"
RADIO_PORT = radio.BASE_PORT + 1
PACKET = (SAMPLES / "radio.packet").read_bytes()

header_like = st.lists(st.sampled_from([b"\xff\xff\xfd", b"\xff", b"\xfd", b"\0", b"\1", b"\x55", b"\4"]), max_size=20)
bus_bytes = header_like.map(b"".join) | st.binary(max_size=40)


def replies_in(data, size):
    """Of servos 1 and 2. On CPython, an index outside a buffer raises, where viper would read or write past it."""
    slots, rows = bytearray([protocol.NO_SLOT] * 256), bytearray(2 * protocol.ROW_BYTES)
    slots[1:3] = 0, 1
    with without_hanging():
        answered = protocol.parse_replies(bytearray(data), len(data), size, slots, rows)
    return {slot + 1: bytes(rows[slot * protocol.ROW_BYTES :][1 : 1 + size]) for slot in (0, 1) if answered >> slot & 1}


@for_any(bus_bytes.map(lambda data: data[:15]), examples=200)
def test_a_sealed_servo_packet_comes_back(data):
    buffer = bytearray(protocol.BODY) + b"\x55\0" + data + bytearray(len(data) // 3 + 2)
    end = protocol.seal(buffer, 0, 2, protocol.BODY + 2 + len(data))
    assert buffer[:end] == status_packet(2, 0, data)
    assert replies_in(buffer[:end], len(data)) == {2: data}


@for_any(bus_bytes, mutated_bytes(status_packet(1, 0, b"\xff\xff\xfd\7") + status_packet(2, 0, b"abcd")), examples=400)
def test_no_noise_on_the_bus_gives_a_false_reading(noise, replies):
    assert replies_in(noise + replies, 4).items() <= {1: b"\xff\xff\xfd\7", 2: b"abcd"}.items()


TEAM_JOBS = ("radio", "referee", "roles", "strategy", "team_ball", "lights")


@pytest.fixture(scope="module")
def player(workspace):
    return WiredRobot(workspace.image, TEAM_JOBS, team_key=KEY, player=3, autoplay=True)


@for_any(mutated_bytes(PACKET).filter(lambda data: data != PACKET) | st.binary(max_size=60), examples=200)
def test_a_changed_radio_packet_is_a_counted_drop(player, data):
    links = player.records["links"]
    before = links.accepted, sum(links.dropped.values()) + 1
    player.board.inbox[RADIO_PORT].append(data)
    player.run(40)
    assert (links.accepted, sum(links.dropped.values())) == before


def signed(boot, stamp, answered, echo, body):
    return Signer(KEY).sign(struct.pack(radio.HEADER, radio.MAGIC, 1, 1, 2, boot, stamp, 0, answered, echo) + body)


@for_any(st.binary(min_size=18, max_size=18), examples=60)
def test_any_news_from_a_teammate_arrives_and_harms_no_job(player, body):
    player.run(200)
    last = next(data for port, data in reversed(player.board.outbox) if port == RADIO_PORT)
    accepted, stamp = player.records["links"].accepted, struct.unpack_from(radio.HEADER, last)[5]
    player.board.inbox[RADIO_PORT].append(signed(7, player.board.elapsed_us // 1000, 3, stamp, body))
    player.run(100)
    mate = player.records["links"].teammates[1]
    assert player.records["links"].accepted == accepted + 1
    assert (mate.chase_ms, mate.x, mate.y) == struct.unpack_from("<Hhh", body, 4)
    assert player.errors(*TEAM_JOBS) == []


@for_any(mutated_bytes(PACKET[:-TAG_BYTES]))
def test_any_signed_radio_packet_harms_no_job(player, data):
    player.board.inbox[RADIO_PORT].append(Signer(KEY).sign(data[:4] + b"\4" + data[5:]))
    player.run(40)
    assert player.errors(*TEAM_JOBS) == []


def ruling_packet(version, state=3, score=(0, 0)):
    """Team 1, in red, against team 9; as each version's header file lays it out."""
    if version == 4:
        teams = [[1, 1, score[0]] + [0] * 8, [9, 0, score[1]] + [0] * 8]
        return b"RGme" + array("I", [4, state, 1, 1, 600, 0, 0xFFFF, *teams[0], *teams[1]]).tobytes()
    if version == 6:
        teams = struct.pack("<BBH44xBBH44x", 1, 1, score[0], 9, 0, score[1])
        return struct.pack("<4sIBBBBBBHI", b"RGme", 6, 4, state, 1, 1, 0, 0, 0xFFFF, 600) + teams
    teams = b"".join(
        bytes([number, color, 0, 1, goals]).ljust(50 if version == 18 else 90, b"\0")
        for number, color, goals in ((1, 1, score[0]), (9, 0, score[1]))
    )
    return struct.pack("<4s10Bhh", b"RGme", version, 0, 4, 0, 0, 0, state, 0, 1, 1, 600, 0) + teams


VERSIONS = (4, 6, 18, 19)


@for_any(st.sampled_from(VERSIONS), st.integers(0, FINISHED), st.tuples(st.integers(0, 255), st.integers(0, 255)))
def test_a_ruling_comes_back_for_both_teams(version, state, score):
    ours, theirs = (read_ruling(ruling_packet(version, state, score), team) for team in (1, 9))
    assert (ours.state, ours.color, ours.has_kick_off, ours.lead) == (state, "red", True, score[0] - score[1])
    assert (theirs.seconds_left, theirs.color, theirs.has_kick_off, theirs.lead) == (600, "blue", False, -ours.lead)


@for_any(st.one_of([mutated_bytes(ruling_packet(version)) for version in VERSIONS]), examples=200)
def test_a_changed_ruling_is_followed_or_a_counted_drop(player, data):
    game = player.records["game"]
    dropped = game.dropped + (read_ruling(data, 1) is None and not data.startswith(b"RGrt"))
    player.board.inbox[GAME_PORT].append(data)
    player.run(100)
    assert (game.dropped, player.errors(*TEAM_JOBS)) == (dropped, [])
    assert 0 <= game.state <= FINISHED


CLIENT = ("(param_walk 100 -20 30 )", "(move_head 40 -10 )", "(info (e 100 -200 0 1 2 3 ) (b 1 2 3 ) )")


@for_any(st.lists(st.one_of([*map(mutated_text, CLIENT), st.sampled_from(CLIENT)]), max_size=4), examples=150)
def test_the_text_server_obeys_or_says_that_it_cannot(workspace, messages):
    session = TextSession(PerceptWorld(workspace, np.random.default_rng(1), 0))
    for message in messages:
        with without_hanging():
            assert session.hear(message) in ((None,) if message in CLIENT else (None, "(error bad-message)"))
        sense, see = session.advance()
        assert re.fullmatch(r"\(sense \d+ \(h -?\d\d? -?\d+\)\)", sense)
        assert re.fullmatch(r"\(see \d+( \((l \d+|b) -?\d+ -?\d+ \d+\))*\)", see)
