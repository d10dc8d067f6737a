"""Notices a camera that gives frames which are of no use: black, frozen, or with Cb and Cr swapped."""

from array import array

from pitchdog.core.native import TYPE_CHECKING, const, micropython, ptr8, ptr32

if TYPE_CHECKING:
    from typing import Any

BLACK = "the camera's picture is black; check the lens cap and the exposure"
FROZEN = "the camera's picture is frozen"
SWAPPED = "the camera has Cb and Cr swapped; run `pitchdog calibrate camera`"

_PIXELS = const(208 * 160)
_STRIDE = const(134)  # 249 samples, in slanting rows
_CB_TABLE = const(132 * 256)
_CR_TABLE = const(2 * 132 * 256)
_GREEN = const(1)
_YELLOW = const(8)
_DARKEST = const(32)  # black with its noise stays below; a view of nothing but dark carpet reaches 60
_MUCH_CARPET = const(40)  # samples
_LOOK_WEIGHT = const(4)
_CERTAIN = const(16)  # four looks that agree, or sixteen doubtful ones


@micropython.viper
def _sample(frame: ptr8, radii: ptr8, correction: ptr8, light: ptr8, table: ptr8, found: ptr32):
    """Finds the greatest luma, a hash, and how many samples are carpet, carpet if swapped, and yellow."""
    brightest = mixed = carpet = swapped = yellow = 0
    for pixel in range(0, _PIXELS, _STRIDE):
        luma = frame[2 * pixel]
        first = frame[2 * pixel + 1]
        second = frame[2 * pixel + 3]
        if luma > brightest:
            brightest = luma
        mixed = (31 * mixed + luma + (first << 4) + (second << 8)) & 0xFFFFFF
        row = radii[pixel] << 8
        cell = light[correction[row + luma]] << 14
        blue = light[256 + correction[_CB_TABLE + row + first]] << 7
        color = table[cell | blue | light[512 + correction[_CR_TABLE + row + second]]]
        if color == _GREEN:
            carpet += 1
        elif color == _YELLOW:
            yellow += 1
        blue = light[256 + correction[_CB_TABLE + row + second]] << 7
        if table[cell | blue | light[512 + correction[_CR_TABLE + row + first]]] == _GREEN:
            swapped += 1
    found[0] = brightest
    found[1] = mixed
    found[2] = carpet
    found[3] = swapped
    found[4] = yellow


class PictureCheck:
    """A fault is named once enough looks have shown it, and is gone with the first good one."""

    def __init__(self, tables: "tuple[Any, ...]") -> None:
        self._tables = tables  # radius, correction, light and colour
        self._found = array("i", [0] * 5)
        self._hash = -1
        self.suspicion = ""
        self._weight = 0

    @property
    def fault(self) -> str:
        return self.suspicion if self._weight >= _CERTAIN else ""

    def look(self, frame: "Any") -> None:
        tables, found = self._tables, self._found
        _sample(frame, tables[0], tables[1], tables[2], tables[3], found)
        is_same, self._hash = found[1] == self._hash, found[1]  # which a live sensor's noise never allows
        if found[0] < _DARKEST:
            suspicion = BLACK
        elif is_same:
            suspicion = FROZEN
        elif found[3] >= _MUCH_CARPET and found[3] > 4 * found[2]:
            suspicion = SWAPPED
        elif self.suspicion == SWAPPED and found[2] <= found[3]:
            return  # too little carpet is in view to tell
        else:
            suspicion = ""
        # The shaded inside of the yellow goal is the colour of swapped carpet, but a robot soon looks elsewhere.
        weight = 1 if suspicion == SWAPPED and 2 * found[4] > found[3] else _LOOK_WEIGHT
        self._weight = min(self._weight + weight, _CERTAIN) if suspicion == self.suspicion else weight
        self.suspicion = suspicion
