import math
import shutil
from types import SimpleNamespace

import pytest

from helpers import assert_refused
from pitchdog.behavior.machine import Machine, Trace
from pitchdog.behavior.potentials import descent
from pitchdog.core.team_records import Potentials


class Blink(Machine):
    name = "eyes"
    initial = "wide"

    def wide(self, period):
        return self.later("shut") if self.state_ms() >= period else None

    def shut(self, period):
        self.mind.log.append("shut")
        return self.now("wide") if self.state_ms() >= period else None


class Legs(Machine):
    name = "legs"
    initial = "still"

    def still(self):
        self.mind.log.append(self.is_entering)


class Dog(Machine):
    name = "dog"
    initial = "awake"

    def __init__(self, mind):
        super().__init__(mind)
        self.eyes, self.legs = Blink(mind), Legs(mind)

    def decide(self):
        return "asleep" if self.mind.is_dark else "awake"

    def awake(self):
        self.eyes(20)
        self.legs()

    def asleep(self):
        pass


def cycles(machine, count):
    mind, paths = machine.mind, []
    for _ in range(count):
        mind.now += 10
        mind.trace.begin()
        machine()
        paths.append(mind.trace.path())
    return paths


@pytest.fixture
def mind():
    return SimpleNamespace(now=0, trace=Trace(), log=[], is_dark=False)


def test_later_waits_a_cycle_and_now_does_not(mind):
    states = [path.split("eyes.")[1][:4] for path in cycles(Dog(mind), 7)]
    assert states == ["wide"] * 3 + ["shut"] * 2 + ["wide"] * 2
    assert mind.log.count("shut") == 3


def test_branches_run_side_by_side_and_start_again_after_a_pause(mind):
    dog = Dog(mind)
    assert cycles(dog, 4)[-1] == "dog.awake(eyes.shut, legs.still)"
    mind.is_dark = True
    assert cycles(dog, 1) == ["dog.asleep"]
    mind.is_dark = False
    assert cycles(dog, 1) == ["dog.awake(eyes.wide, legs.still)"]
    assert [entry for entry in mind.log if entry != "shut"] == [True, False, False, False, True]


def test_an_endless_switching_is_named(mind):
    class Dither(Machine):
        name = "dither"
        initial = "again"

        def again(self):
            return self.now("again")

    with pytest.raises(RuntimeError, match="dither keeps switching"):
        cycles(Dither(mind), 1)


def follow(start, goal, repulsors=(), box=None):
    field = Potentials()
    field.goal, field.repulsors, field.box = goal, list(repulsors), box
    path = [start]
    while math.dist(path[-1], goal) > 40:
        way = descent(field, *path[-1])
        path.append((path[-1][0] + 20 * way[0], path[-1][1] + 20 * way[1]))
        assert len(path) < 400, "it is caught in a local minimum"
    return path


def test_the_field_leads_round_a_robot_that_is_squarely_in_the_way():
    path = follow((-1000, 0), (1000, 0), [(0, 0, 520)])
    assert min(math.hypot(*place) for place in path) > 200


@pytest.mark.parametrize("start", [(-2500, 1200), (-2650, 900), (-1500, 300), (-2300, 200)])
def test_the_field_leads_round_the_own_box_and_out_of_it(start):
    path = follow(start, (-2500, -1200), box=(-1900, 800))
    is_inside = [x < -1930 and abs(y) < 770 for x, y in path]
    assert is_inside == sorted(is_inside, reverse=True)


def test_the_graph_has_states_switches_and_calls(pitchdog, tmp_path):
    text = pitchdog("graph").stdout
    assert '"attacker.line_up" -> "attacker.kick" [style=solid]' in text
    assert '"attacker.kick" -> "attacker.follow" [style=dashed]' in text
    assert '"keeper.clear" -> "attacker.approach" [lhead="cluster_attacker"' in text
    assert '"shy.watch" -> "gaze.ball"' in pitchdog("graph", "shy").stdout
    assert_refused(pitchdog("graph", "bold"), "bold", "player, shy")
    if shutil.which("dot"):
        assert pitchdog("graph", "--out", tmp_path / "graph.svg").returncode == 0
        assert "line_up" in (tmp_path / "graph.svg").read_text()
