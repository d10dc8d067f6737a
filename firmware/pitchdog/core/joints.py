"""The order of joints in every joint array. Angles in those arrays are milliradians."""

from array import array

from pitchdog.core.native import const

TILT = const(0)
PAN = const(1)
NOD = const(2)
FIRST_LEG_JOINT = const(3)
JOINT_COUNT = const(15)

LEGS = ("left_front", "right_front", "left_hind", "right_hind")
JOINTS = ("tilt", "pan", "nod") + tuple(leg + "_" + part for leg in LEGS for part in ("swing", "abduction", "knee"))


def joint_array() -> "array[int]":
    return array("h", [0] * JOINT_COUNT)
