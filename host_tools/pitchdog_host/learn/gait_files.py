"""The text of a .gait file: a first one for a new robot, and what learning writes back."""

import math
from typing import Any

import numpy as np
import tomlkit

from pitchdog_host.formats.descriptions import RobotDescription
from pitchdog_host.formats.documents import spelt_in
from pitchdog_host.learn.gait import PERIOD_BOUNDS_MS, leg_length
from pitchdog_host.learn.walking import step_names

# As shares of a paw's speed on a straight leg whose servo runs free. They lie between the ERS-7's two gaits.
_FORWARD, _BACKWARD, _SIDEWAYS, _TURNING = 0.34, 0.24, 0.18, 0.2
_CYCLE_RAD = 2.3  # a free-running servo turns this far in one walk cycle


def plain_trot(robot: RobotDescription) -> str:
    """From the robot's legs and servos alone: crouched, with the forepaws well ahead, which is steady."""
    length = min(leg_length(robot.front_leg), leg_length(robot.hind_leg))
    servo_rad_s = robot.leg_servo.no_load_rpm * math.tau / 60
    speeds = length * servo_rad_s * np.array([_FORWARD, _BACKWARD, _SIDEWAYS, _TURNING])
    forward, backward, sideways = speeds[:3].clip(10, 1500)
    turn = np.clip(math.degrees(speeds[3] / math.hypot(*robot.front_leg.shoulder_mm)), 10, 600)

    def loop(along: float, down: float) -> str:
        place = f"along_mm = {along * length:.1f}, out_mm = {0.1 * length:.1f}, down_mm = {down * length:.1f}"
        return f"{place}, lift_mm = {0.08 * length:.1f}, press_mm = 0, stance_share = 0.46"

    step = f"""\
period_ms = {np.clip(1000 * _CYCLE_RAD / servo_rad_s, *PERIOD_BOUNDS_MS):.0f}
front = {{ {loop(along=0.4, down=0.62)} }}
hind = {{ {loop(along=0, down=0.58)} }}
trim = {{ forward = [1, 1, 0, 0, 0], left = [1, 0], turn = [0, 1, 0] }}
"""
    return f"""\
# A trot that `pitchdog learn gait --fresh` began from the robot's legs and servos.
format = 1
path = "ellipse"
ramp_ms = 450

[top_speed]
forward_mm_s = {forward:.0f}
backward_mm_s = {backward:.0f}
sideways_mm_s = {sideways:.0f}
turn_deg_s = {turn:.0f}

[slow]
{step}
[forward]
{step}"""


def with_numbers(text: str, gait: dict[str, Any]) -> str:
    """Changes the numbers and keeps the comments."""
    document: Any = tomlkit.parse(text)

    def put(value: Any, *keys: str) -> None:
        table = document
        for key in keys[:-1]:
            table = table[spelt_in(table, key)]
        table[spelt_in(table, keys[-1])] = value

    if gait["head_deg"] is not None:
        put(list(gait["head_deg"]), "head_deg")
    for name in step_names(gait):
        put(round(gait[name]["period_ms"]), name, "period_ms")
        for part in ("front", "hind", "trim"):
            for key, value in gait[name][part].items():
                put(list(value) if part == "trim" else value, name, part, key)
    if gait["drift"] is not None:
        rows = tomlkit.array()
        rows.extend(gait["drift"]["turn_mrad_s"])
        put({"turn_mrad_s": rows.multiline(True)}, "drift")
    return tomlkit.dumps(document)
