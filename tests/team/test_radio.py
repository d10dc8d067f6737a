import hmac
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pitchdog.core.geometry import Pose
from pitchdog.core.team_records import CHASING, PLAYING
from pitchdog.team.radio import BASE_PORT, PACKET_BYTES, TeamRadio
from pitchdog.team.roles import ChaseTimeRoles, CommanderRoles, SwarmRoles
from pitchdog.team.signing import Signer
from pitchdog.team.strategy import FuzzyStrategist

PORT = BASE_PORT + 1


class Air:
    def __init__(self, members, loss=0.0, delay_ms=0):
        self.members, self.loss, self.delay_ms = members, loss, delay_ms
        self.now, self.flying, self.heard, self.random = 0, [], [], random.Random(1)

    def run(self, milliseconds):
        for _ in range(milliseconds // 32):
            self.now += 32
            for member in self.members:
                member.run()
                for _, data, _ in member.board.outbox:
                    self.heard.append(data)
                    hearers = [other for other in self.members if self.random.random() >= self.loss]
                    self.flying += [(self.now + self.delay_ms, other, data) for other in hearers]
                member.board.outbox.clear()
            while self.flying and self.flying[0][0] <= self.now:
                _, member, data = self.flying.pop(0)
                member.board.inbox.get(PORT, []).append((data, None))


@pytest.fixture
def pair(member):
    # One boot's number lies just short of the stamps' wrap.
    air = Air(
        [member(TeamRadio, player=player, boot=boot, team_key="k") for player, boot in ((2, 7), (4, 2**30 - 900))]
    )
    air.run(2000)
    return air


def dropped_by(robot, packets):
    before, accepted = dict(robot.links.dropped), robot.links.accepted
    robot.board.inbox[PORT][:] = [(packet, None) for packet in packets]
    robot.run(32 * len(packets))
    assert robot.links.accepted == accepted
    return {fault: count - before[fault] for fault, count in robot.links.dropped.items() if count != before[fault]}


@given(st.text(max_size=80), st.binary(max_size=100))
def test_the_tag_is_hmac_sha256(key, message):
    assert Signer(key).sign(message) == message + hmac.digest(key.encode(), message, "sha256")[:8]


def test_a_ball_is_reported_at_the_time_that_it_was_seen(member):
    teller, hearer = (member(TeamRadio, player=player, boot=player, team_key="k") for player in (3, 4))
    air = Air([teller, hearer], delay_ms=480)
    air.run(3200)
    teller.game.state, teller.location.confidence, teller.location.pose = PLAYING, 0.9, Pose(1000, 500, 1.5708)
    teller.ball.x, teller.ball.seen_ms = 400, 3200
    air.run(1000)
    report = hearer.team_reports.balls[3]
    assert (report.x, report.y, report.time_ms) == pytest.approx((1000, 900, 3200), abs=40)


def test_bad_packets_are_counted_and_dropped(pair, member):
    robot, good = pair.members[0], [data for data in pair.heard if data[4] == 4][-3]
    assert len(good) == PACKET_BYTES
    assert dropped_by(robot, [good, good]) == {"replayed": 2}
    assert dropped_by(robot, [good[:size] for size in range(len(good))]) == {"short": len(good)}
    flipped = [good[:at] + bytes([good[at] ^ 1]) + good[at + 1 :] for at in range(len(good))]
    assert dropped_by(robot, [*flipped, good + b"\0"]) == {"foreign": 4, "damaged": len(good) - 3}
    stranger = member(TeamRadio, player=3, team_key="another")
    stranger.run()
    assert dropped_by(robot, [stranger.board.outbox[0][1], b"GET / HTTP/1.1"]) == {"damaged": 1, "foreign": 1}


def test_a_recording_of_an_earlier_boot_is_never_believed(pair, member):
    recording = [data for data in pair.heard if data[4] == 4]
    pair.members[1] = member(TeamRadio, player=4, boot=555, team_key="k")
    pair.run(2000)
    assert pair.members[0].links.teammates[2].heard_ms > 3500
    assert dropped_by(pair.members[0], recording) == {"unproven": len(recording)}
    assert dropped_by(member(TeamRadio, player=2, boot=99_999, team_key="k"), recording) == {"unproven": len(recording)}


def test_a_silent_teammate_is_pinged_then_dead_and_may_return(pair):
    robot, other = pair.members
    assert [mate.is_alive for mate in robot.links.teammates] == [False, False, True]
    pair.members.remove(other)
    pair.run(1500)
    assert pair.heard[-1][13] >> 4 & 1
    assert robot.links.teammates[2].is_alive
    pair.run(2000)
    assert not robot.links.teammates[2].is_alive
    pair.members.append(other)
    pair.run(500)
    assert robot.links.teammates[2].is_alive


def test_without_a_key_the_radio_is_silent(member):
    robot = member(TeamRadio)
    robot.run(1000)
    assert (robot.board.outbox, robot.board.inbox) == ([], {})


@pytest.fixture
def team(member):
    def team(scheme, **air):
        modules = FuzzyStrategist, scheme, TeamRadio
        robots = [member(*modules, player=player, boot=player << 20, team_key="k") for player in (1, 2, 3, 4)]
        # The lowest number is foremost, so that rank and place disagree.
        for robot, x in zip(robots, (-2500, 1200, 0, -1500), strict=True):
            robot.game.state, robot.location.confidence, robot.location.pose = PLAYING, 0.9, Pose(x, 0, 0)
        return Air(robots, **air)

    return team


def show_ball(air, x, y, milliseconds):
    """Returns the roles of players 1 to 4 at each step."""
    roles = []
    for _ in range(milliseconds // 96):
        for robot in air.members:
            robot.ball.x, robot.ball.y = robot.location.pose.to_inner(x, y)
            robot.ball.seen_ms = robot.body.time_ms
        air.run(96)
        roles.append([robot.assignment.role for robot in air.members])
    return roles


@pytest.mark.parametrize("scheme", [ChaseTimeRoles, CommanderRoles])
def test_the_quickest_chases_and_the_rest_line_up_from_the_goal(team, scheme):
    air = team(scheme)
    assert show_ball(air, 1800, 0, 3000)[-1] == ["keeper", "chaser", "supporter", "defender"]
    assert show_ball(air, -1100, 100, 2000)[-1] == ["keeper", "supporter", "defender", "chaser"]
    air.members.pop()
    assert show_ball(air, -1100, 100, 5000)[-1] == ["keeper", "defender", "chaser"]


@pytest.mark.parametrize("scheme", [ChaseTimeRoles, CommanderRoles])
def test_one_chases_through_loss_and_delay_without_dithering(team, scheme):
    air = team(scheme, loss=0.3, delay_ms=500)
    show_ball(air, 900, 600, 6000)
    roles = [row for step in range(30) for row in show_ball(air, 900 + 150 * (step % 2), 600, 500)]
    assert all(row == roles[0] and row.count("chaser") == 1 for row in roles)


@pytest.mark.parametrize(("delay_ms", "takes_over"), [(32, True), (500, False)])
def test_on_a_quick_link_a_rolling_ball_is_taken_from_a_chaser_that_has_not_seen_it_go(team, delay_ms, takes_over):
    air = team(ChaseTimeRoles, delay_ms=delay_ms)
    show_ball(air, 1800, 0, 6000)
    defender = air.members[3]
    assert defender.assignment.role == "defender"
    defender.ball.x, defender.ball.y = defender.location.pose.to_inner(1000, 0)
    defender.ball.velocity_x, defender.ball.is_rolling = -1400, True
    for _ in range(7):
        defender.ball.seen_ms = defender.body.time_ms
        air.run(96)
    assert (defender.assignment.role == "chaser") == takes_over


def test_a_penalized_chaser_is_replaced(team):
    air = team(ChaseTimeRoles)
    show_ball(air, 1800, 0, 3000)
    air.members[1].game.is_penalized = True
    assert show_ball(air, 1800, 0, 1000)[-1] == ["keeper", "", "chaser", "defender"]


def test_with_a_dead_radio_each_half_still_has_its_chasers_and_the_other_its_guard(team):
    air = team(ChaseTimeRoles, loss=1)
    assert show_ball(air, 2400, 1500, 1000)[-1] == ["keeper", "defender", "chaser", "chaser"]
    assert show_ball(air, -1500, 1500, 1000)[-1] == ["keeper", "chaser", "supporter", "chaser"]


def test_in_a_swarm_every_field_player_chases(team):
    air = team(SwarmRoles)
    show_ball(air, 500, 0, 500)
    assert [robot.assignment.slot for robot in air.members[1:]] == [CHASING] * 3
