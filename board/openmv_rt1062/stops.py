"""The kinds of safety stop, and their reasons in words."""

from board.openmv_rt1062.bus import EVERY_JOINT, ServoBus
from pitchdog.core.joints import JOINTS
from pitchdog.core.native import const

# The LED flashes red this many times.
ASKED = const(0)
BATTERY = const(1)
HEAT = const(2)
SILENCE = const(3)
SERVO_FAULT = const(4)
SET_UP = const(5)
SENSOR = const(6)

UNNAMED_FAULT = "a fault in "


class Unfit(Exception):
    """Ends a soft start. Its arguments are a kind of stop and the reason."""


def names(bus: ServoBus, servos: int) -> str:
    return ", ".join([f"{name} (ID {bus.ids[joint]})" for joint, name in enumerate(JOINTS) if servos >> joint & 1])


def alert(bus: ServoBus) -> tuple[int, str]:
    return SERVO_FAULT, UNNAMED_FAULT + names(bus, bus.alerts)


def silence(bus: ServoBus, silent: int = 0) -> tuple[int, str]:
    """Unless told who is `silent`, it blames those that have been so for longest."""
    if not silent:
        runs = bus.missed_in_a_row
        silent = sum([(run > 0 and run == bus.longest_silence) << joint for joint, run in enumerate(runs)])
    if silent == EVERY_JOINT:
        return SILENCE, "no servo answers; check their power, the adapter and `pitchdog servos check`"
    if silent:
        return SILENCE, f"no answer from {names(bus, silent)}; check the cables, or run `pitchdog servos check`"
    return SILENCE, "too many of the servos' replies are lost; check the cables"


def low_battery(millivolts: int, least_mv: int) -> tuple[int, str]:
    return BATTERY, f"the battery has {millivolts / 1000:.2f} V, and needs {least_mv / 1000:.2f} V"


def heat(bus: ServoBus, temperatures: bytearray, too_hot_c: int) -> tuple[int, str]:
    hottest = max(temperatures)
    name = names(bus, 1 << list(temperatures).index(hottest))
    return HEAT, f"{name} is at {hottest} C, and must be below {too_hot_c} C"
