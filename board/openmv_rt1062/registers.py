"""The part of the X330's control table that Pitchdog uses. Addresses below TORQUE are in EEPROM."""

from pitchdog.core.native import const

MODEL = const(0)
ID = const(7)
BAUD = const(8)
REPLY_DELAY = const(9)
DRIVE_MODE = const(10)
OPERATING_MODE = const(11)
SECONDARY_ID = const(12)
HOMING_OFFSET = const(20)
PWM_LIMIT = const(36)
HIGHEST_POSITION = const(48)
LOWEST_POSITION = const(52)
STARTUP = const(60)
TORQUE = const(64)
FAULTS = const(70)
POSITION_GAIN = const(84)
BUS_WATCHDOG = const(98)
GOAL_PWM = const(100)
GOAL = const(116)
POSITION = const(132)
VOLTAGE = const(144)
TEMPERATURE = const(146)

POSITION_MODE = const(3)
FULL_PWM = const(885)
TURN = const(4096)
CENTRE = const(2048)
ALERT = const(0x80)  # in a reply's error byte


def describe_faults(bits: int) -> str:
    """What the FAULTS register says."""
    names = ((1, "supply voltage"), (4, "overheating"), (16, "electrical"), (32, "overload"))
    return " and ".join([name for bit, name in names if bits & bit]) or "unknown"
