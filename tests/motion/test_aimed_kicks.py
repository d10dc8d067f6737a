import math
import shutil

import numpy as np
import pytest

from pitchdog.behavior.kicks import known_kicks
from pitchdog.core.errors import InputError
from pitchdog.motion.aimed import AimedKick
from pitchdog.motion.player import ROW
from pitchdog_host.formats.documents import parse_document
from pitchdog_host.formats.kicks import KEYFRAME_COLUMNS, KickFile, kick_text, packed_weights, read_kicks
from pitchdog_host.learn.aim_trials import terms_of
from pitchdog_host.learn.rig import Conditions


@pytest.fixture
def kicks(workspace):
    return read_kicks(workspace.motions, set())


@pytest.mark.parametrize("name", ["flick", "strike", "pass", "slant_left", "slant_right", "cross_right", "sweep_left"])
def test_the_firmware_sends_the_ball_where_it_is_told(rig, motions, name):
    random, kick, misses, distances = np.random.default_rng(3), known_kicks(motions)[name], [], []
    facts, falls = motions["keyframes"][name]["facts"], 0
    for _ in range(12):
        rig.begin(motions, Conditions())
        ball = random.uniform(*facts["ball_x_mm"]), random.uniform(*facts["ball_y_mm"])
        wanted = kick.direction + random.uniform(-1, 1) * kick.spread
        rig.engine.head_request.look_at(*ball, 75)
        rig.engine.motion_request.walk(random.uniform(50, 300), random.uniform(-60, 60), 0)
        rig.run(int(random.integers(50, 85)))
        start = rig.body.pose
        rig.physics.place_ball(*start.to_outer(*ball))
        rig.engine.motion_request.kick(name, *ball, wanted)
        rig.run(130)
        falls += rig.body.has_fallen
        rig.coast()
        x, y = np.subtract(start.to_inner(*rig.physics.ball), ball)
        misses.append(abs(math.atan2(y, x) - wanted))
        distances.append(math.hypot(x, y))
    assert falls <= 1
    assert np.median(misses) < math.radians(9 if "sweep" in name else 5)
    assert np.median(distances) == pytest.approx(kick.distance, rel=0.35)


def test_the_firmware_works_out_the_keyframes_that_were_learned(kicks):
    random = np.random.default_rng(1)
    for kick in kicks.values():
        place, walk = random.uniform(-1, 1, 3), random.integers([-200, -250, -3000, 0], [520, 250, 3000, 16384])
        x, y, direction = kick.windows.mean(axis=1) + place * np.ptp(kick.windows, axis=1) / 2
        aimed = AimedKick(packed_weights(kick))
        aimed.aim(round(x), round(y), round(math.radians(1000 * direction)))
        aimed.prepare(*walk.tolist())
        outputs = (terms_of(place[None], walk[None]) @ kick.weights)[0]
        learned, steps = outputs[:-3].reshape(-1, KEYFRAME_COLUMNS), np.reshape(aimed.steps, (-1, ROW))
        assert np.degrees(steps[:, 2:] / 1000) == pytest.approx(learned[:, 1:], abs=1.5)
        assert 8 * steps[:, 0] == pytest.approx(learned[:, 0].clip(16, 320), abs=6)


def test_a_ball_outside_the_window_counts_as_at_its_edge(kicks):
    edge, beyond = AimedKick(packed_weights(kicks["flick"])), AimedKick(packed_weights(kicks["flick"]))
    edge.aim(400, -100, 1000)
    beyond.aim(10**7, -(10**7), 10**7)
    for aimed in (edge, beyond):
        aimed.prepare(0, 0, 0, 0)
    assert edge.steps == beyond.steps


def test_played_by_name_it_goes_for_the_middle_of_its_window(rig):
    rig.engine.motion_request.kick("flick", 280, 0, 0.5)
    rig.run(120)
    rig.engine.head_request.look_at(280, 0, 75)
    rig.run(50)
    start = rig.body.pose
    rig.physics.place_ball(*start.to_outer(280, 0))
    rig.play("flick")
    rig.coast()
    x, y = start.to_inner(*rig.physics.ball)
    assert x > 1500
    assert abs(y) < 0.15 * x


def test_a_kick_is_the_same_once_written_and_read(kicks, tmp_path):
    for kick in (kicks["flick"], kicks["slant_left"]):
        assert parse_document(kick_text(kick, []), KickFile, tmp_path) == kick


def test_a_name_that_is_taken_is_refused(workspace, tmp_path):
    shutil.copy(workspace.motions / "slant.kick", tmp_path)
    with pytest.raises(InputError, match=r"slant\.kick: there is another motion or kick named 'slant_right'"):
        read_kicks(tmp_path, {"slant_right"})


def test_too_many_are_refused(workspace, tmp_path):
    for number in range(9):
        shutil.copy(workspace.motions / "slant.kick", tmp_path / f"slant{number}.kick")
    with pytest.raises(InputError, match=r"slant8\.kick: .* limit of 16"):
        read_kicks(tmp_path, set())
