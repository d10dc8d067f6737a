import socket
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from board.interface import BLUE_LED, GREEN_LED, RED_LED
from helpers import FakeBoard
from pitchdog.core.team_records import FINISHED, INITIAL, PLAYING, READY, SET, Teammate
from pitchdog.team.game_packets import GAME_PORT, STATUS_PORT, read_ruling
from pitchdog.team.lights import StatusLight
from pitchdog.team.referee import RefereeListener
from pitchdog_host.match.sheet import Penalty, Player, Sheet, Squad
from pitchdog_host.match.teams import Team


@pytest.fixture(scope="module")
def captured(data):
    rows = (data / "gamecontroller_v6" / "packets.tsv").read_text().splitlines()[1:]
    return {row.split("\t")[0].split(":")[0]: bytes.fromhex(row.split("\t")[1]) for row in rows}


def hear(robot, packet):
    robot.board.inbox[GAME_PORT].append((packet, "controller"))
    robot.run(64)
    return robot.game


def press(robot, milliseconds=128):
    robot.board.button = True
    robot.run(milliseconds)
    robot.board.button = False
    robot.run(64)


def sheet_packet(state=PLAYING, penalty=Penalty.NONE):
    squads = Squad(Team("a"), 7, "blue"), Squad(Team("b"), 12, "red")
    squads[0].players.append(Player(None, squads[0], 2, penalty, 28_000 if penalty else 0))
    return Sheet(squads, squads[1], 596_000, state).packet(0)


def modern_packet(version, state=PLAYING, first_half=1, colour=1, set_play=0, stopped=0, kicking=7):
    def team(number, colour, score, penalties):
        players = b"".join(bytes([penalty, 9]).ljust(2 if version == 18 else 4, b"\0") for penalty in penalties)
        return struct.pack("<6BHH", number, colour, 3, 1, score, 0, 0, 1200) + players

    head = struct.pack("<4s10Bhh", b"RGme", version, 1, 4, 0, stopped, 0, state, set_play, first_half, kicking, 150, 0)
    return head + team(12, 3, 1, [0] * 20) + team(7, colour, 3, [0, 0, 2] + [0] * 17)


def test_a_robot_follows_the_captured_match(member, captured):
    robot = member(RefereeListener, team_number=7, player=2, team="red")
    game = hear(robot, captured["start"])
    assert (game.state, game.team, game.side, game.has_kick_off) == (INITIAL, "blue", "blue", True)
    assert not hear(robot, captured["red kick-off"]).has_kick_off
    assert [hear(robot, captured[name]).state for name in ("ready", "set", "play")] == [READY, SET, PLAYING]
    assert hear(robot, captured["blue player 2"]).is_penalized
    assert hear(robot, captured["red player 4"]).penalized_players == 1 << 2
    assert hear(robot, captured["out by blue"]).throw_in_ms == robot.body.time_ms - 2000
    placements = game.placements
    hear(robot, captured["red scores"])
    assert (game.state, game.lead, game.has_kick_off, game.is_penalized) == (READY, -1, True, False)
    assert game.placements == placements + 1
    assert hear(robot, captured["finish"]).state == FINISHED
    hear(robot, captured["second half chosen"])
    assert (game.team, game.side, game.lead, game.minute, game.dropped) == ("red", "red", -1, 10, 0)


def test_the_simulated_referee_sends_what_the_real_one_did(captured):
    assert sheet_packet(penalty=Penalty.ILLEGAL_DEFENDER) == captured["blue player 2"]


def test_version_4():
    head = struct.pack("<4s7I", b"RGme", 4, SET, 0, 1, 300, 0, 0xFFFFFFFF)
    teams = struct.pack("<11I", 12, 0, 1, *[0] * 8) + struct.pack("<11I", 7, 1, 4, 0, 0, 0, 0, 3, 20, 0, 0)
    ruling = read_ruling(head + teams, 7)
    assert (ruling.state, ruling.is_first_half, ruling.color, ruling.has_kick_off) == (SET, False, "red", True)
    assert (ruling.lead, ruling.seconds_left, ruling.penalized_players) == (3, 300, 1 << 3)


@pytest.mark.parametrize(("version", "size"), [(18, 118), (19, 198)])
def test_modern_versions_swap_sides_but_not_jerseys_and_get_an_answer(member, version, size):
    assert len(modern_packet(version)) == size
    robot = member(RefereeListener, team_number=7, player=3, team="red")
    game = hear(robot, modern_packet(version))
    assert (game.state, game.lead, game.is_penalized, game.has_kick_off, game.minute) == (PLAYING, 2, True, True, 7.5)
    port, answer, address = robot.board.outbox[0]
    assert (port, address) == (STATUS_PORT, "controller")
    assert struct.unpack("<4s4B6f", answer)[:9] == (b"RGrt", 4, 3, 7, 0, 0, 0, 0, -1)
    hear(robot, modern_packet(version, first_half=0, colour=5))
    assert (game.team, game.side) == ("red", "blue")
    assert hear(robot, modern_packet(version, set_play=4, kicking=12)).must_wait
    assert hear(robot, modern_packet(version, stopped=1)).must_wait == (version == 19)
    assert hear(robot, modern_packet(version, state=5)).state == INITIAL


def test_other_packets_are_counted_and_change_nothing(member):
    robot, good = member(RefereeListener, team_number=7), sheet_packet()
    for packet in (b"", good[:-1], good + b"\0", good[:4] + b"\7" + good[5:], good[:9] + b"\x09" + good[10:]):
        hear(robot, packet)
    hear(robot, good.replace(b"\x07\x00\x00\x00", b"\x08\x00\x00\x00"))
    assert (robot.game.dropped, robot.game.state, robot.game.source) == (6, INITIAL, "settings")


@given(st.sampled_from([(4, 120), (6, 116), (18, 118), (19, 198)]), st.binary(min_size=198, max_size=198))
def test_any_contents_give_a_sane_ruling_or_none(kind, noise):
    packet = b"RGme" + bytes([kind[0]]) + noise[5 : kind[1]]
    for team in set(packet[18:34]):
        ruling = read_ruling(packet, team)
        assert ruling is None or (0 <= ruling.state <= FINISHED and ruling.color in ("red", "blue", None))


def test_the_button_stands_in_for_the_referee(member):
    robot = member(RefereeListener, team="red")
    press(robot, 1200)
    assert (robot.game.state, robot.game.side) == (INITIAL, "blue")
    seen = []
    for _ in range(3):
        press(robot)
        seen.append((robot.game.state, robot.game.is_penalized))
    assert seen == [(PLAYING, False), (PLAYING, True), (PLAYING, False)]
    robot.run(60_000)
    assert robot.game.minute == pytest.approx(1, abs=0.02)


def test_a_press_is_told_to_a_version_6_controller(member):
    robot = member(RefereeListener, team_number=7, player=2)
    hear(robot, sheet_packet())
    press(robot)
    assert hear(robot, sheet_packet()).is_penalized  # though the controller has not taken it up yet
    hear(robot, sheet_packet(penalty=Penalty.MANUAL))
    press(robot)
    assert not hear(robot, sheet_packet(penalty=Penalty.MANUAL)).is_penalized
    sent = [(port, struct.unpack("<4sIHHI", data)) for port, data, _ in robot.board.outbox]
    assert sent == [(GAME_PORT, (b"RGrt", 1, 7, 2, 0)), (GAME_PORT, (b"RGrt", 1, 7, 2, 1))]


def test_packets_come_through_a_real_socket_on_loopback(member):
    class SocketBoard(FakeBoard):
        def receive_datagram(self, port):
            try:
                return listener.recvfrom(256)
            except TimeoutError:
                return None

    with socket.socket(type=socket.SOCK_DGRAM) as listener, socket.socket(type=socket.SOCK_DGRAM) as controller:
        listener.bind(("127.0.0.1", 0))
        listener.settimeout(0.1)
        robot = member(RefereeListener, board=SocketBoard(), team_number=12)
        controller.sendto(sheet_packet(READY), listener.getsockname())
        robot.run(64)
    assert (robot.game.state, robot.game.team, robot.game.has_kick_off) == (READY, "red", True)


def test_the_light_shows_each_link_and_the_localization(member):
    robot = member(StatusLight)
    robot.links.teammates = [Teammate(player) for player in (1, 2, 3)]
    robot.links.teammates[0].is_alive = robot.links.teammates[2].is_alive = True

    def cycle():
        shown = []
        for _ in range(24):
            robot.run(128)
            shown += [] if shown[-1:] == [robot.board.leds] else [robot.board.leds]
        return shown[:6]

    yellow = RED_LED | GREEN_LED
    assert cycle() == [BLUE_LED, yellow, 0, yellow, BLUE_LED, yellow]
    robot.location.confidence = 0.8
    assert cycle()[1] == GREEN_LED
    robot.game.is_penalized = True
    assert cycle()[1] == RED_LED
