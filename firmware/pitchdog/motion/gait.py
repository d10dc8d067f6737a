"""A gait: one set of step parameters for each direction, blended by where the robot is going."""

from array import array

from pitchdog.core.fixed import HALF_TURN, ONE, arctangent, clamp, milliradians, square_root
from pitchdog.core.native import TYPE_CHECKING, const, micropython, ptr16
from pitchdog.motion.legs import FINE

if TYPE_CHECKING:
    from typing import Any

DIRECTIONS = ("forward", "backward", "sideways", "turn")
PATHS = ("ellipse", "half_ellipse", "rectangle")
ELLIPSE = const(0)
RECTANGLE = const(2)

# The table of drift has a row for each sixth of the top speed, and a column for each 11.25 degrees from ahead.
DRIFT_SPEEDS = const(6)
DRIFT_BEARINGS = const(17)

# Places in a parameter array. Lengths are sixteenths of a millimetre.
PERIOD_MS = const(0)
FRONT = const(1)  # each pair of legs has six: along, out, down, lift, press, and the stance's share of ONE
HIND = const(7)
TRIM = const(13)  # ten, in 1/1024, in the order of the file; the fifth is in 1/64 mm/s
PARAMETERS = const(23)


def _pack(step: "dict[str, Any]") -> list[int]:
    values = [step["period_ms"]]
    for pair in (step["front"], step["hind"]):
        values += [FINE * pair[name] for name in ("along_mm", "out_mm", "down_mm", "lift_mm", "press_mm")]
        values.append(ONE * pair["stance_share"])
    trim = step["trim"]
    gains = list(trim["forward"]) + list(trim["left"]) + list(trim["turn"])
    values += [(64 if index == 4 else 1024) * gain for index, gain in enumerate(gains)]
    return [round(value) for value in values]


@micropython.viper
def blend(sets: ptr16, along_set: int, along: int, sideways: int, turn: int, rate: int, current: ptr16):
    """Moves `current` a `rate` of the way to the slow set plus these weights of the others; all are of 256."""
    for index in range(PARAMETERS):
        # The arrays are signed, and viper reads them unsigned.
        slow = (sets[index] + 32768) & 65535
        wanted = (slow << 8) + along * (((sets[along_set * PARAMETERS + index] + 32768) & 65535) - slow)
        wanted += sideways * (((sets[3 * PARAMETERS + index] + 32768) & 65535) - slow)
        wanted += turn * (((sets[4 * PARAMETERS + index] + 32768) & 65535) - slow)
        value = (current[index] + 32768) & 65535
        gap = ((wanted + 128) >> 8) - value
        current[index] = value + ((gap * rate + (255 if gap > 0 else 0)) >> 8) - 32768


@micropython.viper
def drift_turn(table: ptr16, along: int, left: int) -> int:
    """The turn (mrad/s) that keeps a walk straight, at these shares of the top speeds (of 256).

    A trot that goes slantwise moves along one of its diagonals and across the other, and that yaws it.
    """
    speed = int(clamp(square_root(along * along + left * left), 0, 255)) * DRIFT_SPEEDS
    bearing = int(arctangent(left if left >= 0 else 0 - left, along)) * 256 * (DRIFT_BEARINGS - 1) // int(HALF_TURN)
    bearing = int(clamp(bearing, 0, 256 * (DRIFT_BEARINGS - 1) - 1))
    cell = (speed >> 8) * DRIFT_BEARINGS + (bearing >> 8)
    share = bearing & 255
    turn = 0
    for row in range(2):
        # Viper reads the signed entries as unsigned.
        first = ((table[cell] + 32768) & 65535) - 32768
        second = ((table[cell + 1] + 32768) & 65535) - 32768
        turn += (first * (256 - share) + second * share) * (speed & 255 if row else 256 - (speed & 255))
        cell += DRIFT_BEARINGS
    return turn >> 16 if left >= 0 else 0 - (turn >> 16)


def load(along: int, left: int, turn: int) -> int:
    """How much a velocity asks of the legs, from its shares of the top speeds; all are of 256.

    The turn adds almost in full, since for the outer legs it lengthens the same stride.
    """
    straight = along * along + left * left
    return max(square_root(straight + turn * turn), square_root(straight) + 7 * abs(turn) // 8)


class Gait:
    def __init__(self, gait: "dict[str, Any]") -> None:
        top = gait["top_speed"]
        self.top_forward = round(top["forward_mm_s"])
        self.top_backward = round(top["backward_mm_s"])
        self.top_sideways = round(top["sideways_mm_s"])
        self.top_turn = milliradians(top["turn_deg_s"])
        self.ramp_ms = max(1, round(gait["ramp_ms"]))
        self.path = PATHS.index(gait["path"])
        # Tilt, pan and nod, for a gait that needs the head to hold the ball.
        self.head = None if gait["head_deg"] is None else [milliradians(angle) for angle in gait["head_deg"]]
        values = _pack(gait["slow"])
        for direction in DIRECTIONS:
            values += _pack(gait[direction] or gait["slow"])
        self.sets = array("h", values)
        drift = gait["drift"]["turn_mrad_s"] if gait["drift"] else [[0] * DRIFT_BEARINGS] * DRIFT_SPEEDS
        self.drifts = array("h", [0] * DRIFT_BEARINGS + [round(value) for row in drift for value in row])
