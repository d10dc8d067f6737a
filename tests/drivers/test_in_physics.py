import pytest

from pitchdog_host.sim.servos import play_servos


def assert_safe(result, released=15):
    assert (result["started"], result["played_on"], result["upright"]) == (True, True, True)
    assert result["start_joint_speed_deg_s"] < 300
    assert (result["servos_released"], result["bus_collisions"], result["blocked_us"]) == (released, 0, 0)
    assert result["drop_mm"] < 10
    assert result["task_failures"] == 0


def test_the_real_drivers_score_and_then_lie_down_on_a_flat_battery(setup):
    result = play_servos(setup, 1, "battery")
    assert result["goal"]
    assert "battery" in result["reason"]
    assert_safe(result)


@pytest.mark.parametrize(("fault", "words", "released"), [("cable", "no answer", 14), ("overload", "overload", 15)])
def test_a_robot_that_loses_a_leg_joint_lies_down_upright(setup, fault, words, released):
    result = play_servos(setup, 3, fault, 3)
    assert words in result["reason"]
    assert result["release_seconds"] < 1.6
    assert_safe(result, released)
