"""Aimed kicks, whose keyframes are worked out as they begin.

Each duration and angle is a weighted sum of TERMS terms: 1; the ball's x and y and the direction, each from -1 to 1
across its window; their squares and products; and the walk's speeds and phase. A kick's `weights` are the middle and
half the width of the three windows, and then TERMS weights for each output. The outputs are a duration and the joints
for each keyframe, and lastly how the robot moves.
"""

from array import array

from pitchdog.core.fixed import FULL_TURN, ONE, SHIFT, clamp, cosine, sine
from pitchdog.core.joints import JOINT_COUNT
from pitchdog.core.native import TYPE_CHECKING, const, micropython, ptr16
from pitchdog.motion.player import ROW

if TYPE_CHECKING:
    from collections.abc import Sequence

TERMS = const(15)
UNIT = const(1024)  # of a term
FINE = const(8)  # weights are in eighths of a millisecond, milliradian or millimetre
USUAL_MM_S = const(256)  # the speed at which the forward term is 0; it is 1 at twice that
FAST_MRAD_S = const(2048)
FEWEST_FRAMES = const(2)
MOST_FRAMES = const(40)
_WINDOWS = const(6)
_WIDEST_MRAD = const(4000)


@micropython.viper
def _weigh(weights: ptr16, start: int, terms: ptr16) -> int:
    total = 0
    for term in range(TERMS):
        # The arrays are signed, and viper reads them unsigned.
        total += (((weights[start + term] + 32768) & 65535) - 32768) * (((terms[term] + 32768) & 65535) - 32768)
    return (total + UNIT * FINE // 2) >> 13


class AimedKick:
    def __init__(self, weights: "Sequence[int]") -> None:
        self._weights = weights if isinstance(weights, array) else array("h", weights)
        self._terms = array("h", [UNIT] * TERMS)
        self._keyframes = (len(weights) - _WINDOWS) // TERMS // (1 + JOINT_COUNT)
        self.steps = array("h", [1] * (ROW * self._keyframes))  # as the player reads them
        self.moves = array("h", [0, 0, 0])  # mm, mm, mrad

    def aim(self, ball_x: int, ball_y: int, direction: int) -> None:
        """mm and mrad, robot frame. What lies outside a window counts as at its edge."""
        self._set_in_window(0, ball_x)
        self._set_in_window(1, ball_y)
        self._set_in_window(2, direction)

    def aim_at_middle(self) -> None:
        self._terms[1] = self._terms[2] = self._terms[3] = 0

    def _set_in_window(self, index: int, value: int) -> None:
        middle, reach = self._weights[2 * index], self._weights[2 * index + 1]
        self._terms[1 + index] = UNIT * clamp(value - middle, -reach, reach) // reach

    @micropython.native
    def prepare(self, forward: int, left: int, turn: int, phase: int) -> None:
        """Fills `steps` and `moves`, for a walk in this state."""
        terms, weights, steps = self._terms, self._weights, self.steps
        for index in range(3):
            terms[4 + index] = terms[1 + index] * terms[1 + index] // UNIT
        terms[7] = terms[1] * terms[2] // UNIT
        terms[8] = terms[1] * terms[3] // UNIT
        terms[9] = terms[2] * terms[3] // UNIT
        terms[10] = clamp(UNIT * (forward - USUAL_MM_S) // USUAL_MM_S, -3 * UNIT // 2, 3 * UNIT // 2)
        terms[11] = clamp(UNIT * left // USUAL_MM_S, -UNIT, UNIT)
        terms[12] = clamp(UNIT * turn // FAST_MRAD_S, -UNIT, UNIT)
        terms[13] = UNIT * sine(FULL_TURN * phase // ONE) >> SHIFT
        terms[14] = UNIT * cosine(FULL_TURN * phase // ONE) >> SHIFT
        start = _WINDOWS
        for keyframe in range(self._keyframes):
            steps[keyframe * ROW] = clamp((_weigh(weights, start, terms) + 4) >> 3, FEWEST_FRAMES, MOST_FRAMES)
            for joint in range(JOINT_COUNT):
                start += TERMS
                steps[keyframe * ROW + 2 + joint] = clamp(_weigh(weights, start, terms), -_WIDEST_MRAD, _WIDEST_MRAD)
            start += TERMS
        for index in range(3):
            self.moves[index] = clamp(_weigh(weights, start + index * TERMS, terms), -_WIDEST_MRAD, _WIDEST_MRAD)
