"""Faults and interruptions at times that nobody chose."""

import contextlib
import random
import sys

import pytest

from board.models import x330
from modelled_robot import STANCE, ModelledRobot


def mishap(robot, chance):
    rig, servo = robot.rig, chance.choice(robot.rig.servos)
    chance.choice(
        [
            lambda: setattr(servo, "is_connected", False),
            lambda: setattr(servo, "temperature_c", chance.choice([66, 75])),
            lambda: setattr(rig, "acceleration", None),
            lambda: setattr(rig.camera, "is_stalled", True),
            lambda: servo.fail(x330.OVERLOAD_FAULT),
            lambda: rig.time.sleep_ms(chance.randrange(400)),
            servo.reboot,
            robot.board.rest,
            robot.board.resume,
            *[lambda: mend(robot) or robot.board.resume()] * 3,
        ]
    )()


def mend(robot):
    robot.rig.feel(0, 0, 1000)
    for servo in robot.rig.servos:
        servo.is_connected, servo.temperature_c = True, 30


@pytest.mark.parametrize("seed", range(3))
def test_after_any_mishaps_the_robot_is_whole_or_limp_and_can_play_again(seed):
    robot, chance = ModelledRobot(), random.Random(seed)
    robot.is_looking = True
    for _ in range(3):
        for _ in range(5):
            robot.run(int(chance.expovariate(1 / 400)))
            mishap(robot, chance)
        mend(robot)
        robot.run(4800)
        assert (robot.board.safety.state, robot.powered) in (("playing", 15), ("released", 0))
        robot.board.resume()
        robot.run_until("playing")
        robot.run(200)
        assert (robot.error_from(STANCE) <= 1, robot.powered, robot.rig.wire.collisions) == (True, 15, 0)


def test_ctrl_c_at_any_line_of_the_drivers_leaves_the_servos_limp():
    chance = random.Random(0)
    for _ in range(25):
        robot, lines = ModelledRobot(), [chance.randrange(3000)]
        robot.run(chance.choice([0, 40, 80, 300]))

        def trace(frame, event, _, lines=lines):
            lines[0] -= event == "line"
            if lines[0] < 0:
                raise KeyboardInterrupt
            return trace if "openmv_rt1062" in frame.f_code.co_filename else None

        before = sys.gettrace()
        with contextlib.suppress(KeyboardInterrupt):
            sys.settrace(trace)
            robot.run(1000)
        sys.settrace(before)
        robot.board.end()
        assert (lines[0], robot.powered, robot.rig.uart) == (-1, 0, None)
