"""The referee over real physics, with robots that only stand where they are put."""

import math
from types import SimpleNamespace

import pytest

from pitchdog.core.geometry import Pose
from pitchdog.core.team_records import FINISHED, INITIAL, PLAYING, READY, SET
from pitchdog.team.game_packets import manual_penalty_packet, read_ruling
from pitchdog_host.match.referee import Referee
from pitchdog_host.match.sheet import Penalty, Player, Sheet, Squad
from pitchdog_host.match.teams import Team
from pitchdog_host.sim.materials import Material
from pitchdog_host.sim.physics import Physics


class Pitch:
    """Blue attacks towards -x. Each team has a keeper and a player 2."""

    def __init__(self, workspace, half_ms=600_000):
        self.time_ms, self.packets = 0, []
        self.physics = Physics(workspace.robot, workspace.field, ["blue", "blue", "red", "red"])
        self.blue, self.red = Squad(Team("a", players=2), 1, "blue"), Squad(Team("b", players=2), 2, "red")
        for index, body in enumerate(self.physics.robots):
            squad = (self.blue, self.red)[index // 2]
            squad.players.append(Player(SimpleNamespace(body=body, failure=None), squad, index % 2 + 1))
        self.sheet = Sheet((self.blue, self.red), self.blue, half_ms)
        self.referee = Referee(self, self.sheet, self.packets.append)

    def run(self, milliseconds, until=None):
        for _ in range(milliseconds // 8):
            self.physics.tick()
            self.time_ms += 8
            self.referee.tick([])
            if self.sheet.state == until:
                return

    def roll(self, place, velocity, milliseconds=1500):
        self.physics.place_ball(*place)
        self.physics.roll_ball(*velocity)
        self.run(milliseconds, until=READY)

    def touch(self, squad, x, y):
        """Rolls the ball against the side of the squad's player 2."""
        squad.players[1].robot.body.place(Pose(x, y))
        self.roll((x, y + 250), (0, -500))

    @property
    def events(self):
        return [(event["event"], event["team"], event["player"]) for event in self.referee.events]


@pytest.fixture
def pitch(workspace):
    pitch = Pitch(workspace)
    pitch.run(20_000, until=PLAYING)
    assert pitch.sheet.state == PLAYING
    return pitch


def test_a_match_goes_through_its_states_and_swaps_colours(workspace):
    pitch = Pitch(workspace, half_ms=1000)
    pitch.run(30_000, until=FINISHED)
    rulings = [read_ruling(packet, 1) for packet in pitch.packets]
    told = list(dict.fromkeys((ruling.state, ruling.color, ruling.has_kick_off) for ruling in rulings))
    half = [INITIAL, READY, SET, PLAYING]
    assert told == [(state, "blue", True) for state in half] + [(state, "red", False) for state in [*half, FINISHED]]
    body, model = pitch.blue.players[0].robot.body, pitch.physics.model
    assert body.pose.x < -2400
    assert model.geom_matid[model.body_geomadr[body.trunk_id]] == Material.RED


def test_a_kick_off_cannot_score_but_a_later_shot_does(pitch):
    pitch.roll((-2500, 300), (-900, 0))
    assert pitch.events == [("no_goal", 0, None), ("throw_in", 0, None)]
    pitch.touch(pitch.blue, -1000, 0)
    pitch.roll((-2500, 300), (-900, 0))
    assert pitch.events[-1] == ("goal", 0, 2)
    assert (pitch.blue.score, pitch.sheet.state, pitch.sheet.kicking) == (1, READY, pitch.red)


def test_an_own_goal_is_told_from_a_deflection(pitch):
    pitch.touch(pitch.red, -1000, 0)
    pitch.roll((-2500, 300), (-900, 0))
    assert (pitch.blue.score, pitch.red.own_goals) == (1, 1)
    pitch.run(20_000, until=PLAYING)
    pitch.touch(pitch.blue, -1000, 800)
    pitch.red.players[0].robot.body.place(Pose(-2600, 0))
    pitch.roll((-2200, 118), (-1200, 0))
    assert pitch.referee._toucher is pitch.red.players[0]
    assert (pitch.blue.score, pitch.red.own_goals) == (2, 1)


@pytest.mark.parametrize(
    ("toucher", "place", "velocity", "thrown_to"),
    [
        ("red", (500, 1700), (0, 600), (-500, 1400)),
        ("blue", (1200, -1700), (0, -600), (1700, -1400)),
        ("red", (2600, -900), (600, 0), (0, -1400)),
        ("blue", (2600, 900), (600, 0), (1700, 1400)),
    ],
)
def test_throw_ins(pitch, toucher, place, velocity, thrown_to):
    pitch.touch(getattr(pitch, toucher), 600, -600)
    pitch.roll(place, velocity, 1000)
    assert pitch.physics.ball == pytest.approx(thrown_to, abs=5)
    assert read_ruling(pitch.packets[-1], 1).drop_in_seconds == 0


def test_an_illegal_defender_sits_out_30_s_and_returns_away_from_the_ball(pitch):
    player = pitch.red.players[1]
    pitch.physics.place_ball(500, 900)
    pitch.blue.players[1].robot.body.place(Pose(-2300, -400))
    player.robot.body.place(Pose(-2300, 400))
    pitch.run(29_000)
    assert pitch.events == [("illegal_defender", 1, 2)]
    assert read_ruling(pitch.packets[-1], 2).penalized_players == 1 << 2
    pitch.run(2000)
    pose = player.robot.body.pose
    assert (player.penalty, pose.x, pose.y, 100 * pose.heading) == pytest.approx((0, 0, -1800, 157), abs=15)


@pytest.mark.parametrize(("number", "allowed_ms"), [(2, 3000), (1, 5000)])
def test_holding(pitch, number, allowed_ms):
    player = pitch.red.players[number - 1]
    pitch.physics.place_ball(*player.robot.body.pose.to_outer(148, 0))
    pitch.run(allowed_ms - 100)
    assert not player.penalty
    pitch.run(400)
    assert player.penalty == Penalty.BALL_HOLDING


@pytest.mark.parametrize(("ball", "penalty"), [((2000, 0), Penalty.PUSHING), ((0, 300), Penalty.NONE)])
def test_pushing_is_a_foul_of_the_one_behind_unless_it_plays_the_ball(pitch, ball, penalty):
    pusher, pushed = pitch.red.players[1], pitch.blue.players[1]
    pitch.physics.place_ball(*ball)
    for _ in range(35):
        pushed.robot.body.place(Pose(180, 0, math.pi / 2))
        if not pusher.penalty:
            pusher.robot.body.place(Pose(0, 0))
        pitch.run(96)
    assert (pusher.penalty, pushed.penalty) == (penalty, Penalty.NONE)


def test_a_robot_in_the_wrong_half_is_placed_by_hand(workspace):
    pitch = Pitch(workspace)
    pitch.red.players[1].robot.body.place(Pose(900, 0))
    pitch.run(20_000, until=SET)
    assert pitch.events == [("manual_placement", 1, 2)]
    assert pitch.red.players[1].robot.body.pose.x < -1500


def test_the_return_packet_is_obeyed(pitch):
    pitch.referee.tick([manual_penalty_packet(2, 1, True)])
    assert pitch.red.players[0].penalty == Penalty.MANUAL
    pitch.referee.tick([manual_penalty_packet(2, 1, False)])
    assert not pitch.red.players[0].penalty
