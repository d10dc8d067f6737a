import math

import numpy as np
import pytest

from pitchdog.core.records import SCAN_FOR_BALL, SCAN_FOR_LANDMARKS, SCAN_IN_CIRCLES


def gaze(rig):
    """The camera's bearing from the body, and its pitch."""
    forward = rig.body.camera[1][:, 0]
    return math.remainder(math.atan2(forward[1], forward[0]) - rig.body.pose.heading, math.tau), math.asin(forward[2])


@pytest.mark.parametrize(
    ("mode", "reach", "looks_down"),
    [(SCAN_FOR_LANDMARKS, 1.2, False), (SCAN_FOR_BALL, 1.2, True), (SCAN_IN_CIRCLES, 0.7, True)],
)
def test_scans_cover_both_sides(rig, mode, reach, looks_down):
    rig.engine.head_request.scan(mode)
    gazes = []
    for _ in range(300):
        rig.run(1)
        gazes.append(gaze(rig))
    bearings, pitches = np.array(gazes).T
    assert bearings.min() < -reach
    assert bearings.max() > reach
    assert pitches.max() > -0.22
    assert (pitches.min() < -0.45) == looks_down


def test_the_head_asks_for_a_turn_when_it_cannot_reach(rig):
    rig.engine.head_request.look_at(500, 800, 0)
    rig.run(60)
    assert rig.engine.motion_state.head_wants_turn == 0
    rig.engine.head_request.look_at(-1000, -1067, 0)
    rig.run(60)
    assert rig.engine.motion_state.head_wants_turn == pytest.approx(-1000 * math.radians(135 - 88), abs=40)


def test_tracking_stays_on_a_spot_while_the_robot_moves(rig):
    spot = rig.body.pose.to_outer(1500, 0)
    rig.engine.head_request.track(1500, 0, 0)
    rig.engine.motion_request.walk(150, 100, 0.4)
    rig.run(250)
    x, y = rig.body.pose.to_inner(*spot)
    assert math.atan2(y, x) < -0.7
    assert gaze(rig)[0] == pytest.approx(math.atan2(y, x - 67), abs=0.2)
