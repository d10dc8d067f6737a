"""Follows slow changes of light by keeping the carpet's colour where the colour table expects it."""

from array import array

from pitchdog.core.native import const, micropython, ptr8, ptr32
from pitchdog.vision.scene import Scene

_PIXELS = const(208 * 160)
_CB_TABLE = const(132 * 256)
_CR_TABLE = const(2 * 132 * 256)
_GREEN = const(1)
_LEAST_SAMPLES = const(20)
_RATE = 0.12  # of the remaining difference, for each measurement
_GAIN_LIMITS = (0.5, 2.6)
_OFFSET_LIMIT = 14.0


@micropython.viper
def _sum_carpet(frame: ptr8, classes: ptr8, radii: ptr8, correction: ptr8, sums: ptr32) -> int:
    """Sums corrected Y, Cb and Cr over a sprinkling of the pixels that are carpet and nothing else."""
    count = luma = blue = red = 0
    for pixel in range(0, _PIXELS, 22):
        if classes[pixel] == _GREEN:
            row = radii[pixel] << 8
            luma += correction[row + frame[2 * pixel]]
            blue += correction[_CB_TABLE + row + frame[2 * pixel + 1]]
            red += correction[_CR_TABLE + row + frame[2 * pixel + 3]]
            count += 1
    sums[0] = luma
    sums[1] = blue
    sums[2] = red
    return count


@micropython.viper
def _fill(cells: ptr8, channel: int, gain: int, offset: int):
    """Both in 1/256."""
    for value in range(256):
        cell = (value * gain + offset) >> 9
        cells[256 * channel + value] = 0 if cell < 0 else (127 if cell > 127 else cell)


class Light:
    """`cells` turns each corrected value of Y, Cb and Cr into its index in the colour table."""

    def __init__(self, tables: dict[str, memoryview]) -> None:
        self._tables = tables
        self._reference = tables["carpet"]  # Y, Cb and Cr when the table was made; zeros if that is not known
        self._sums = array("i", [0, 0, 0])
        self.cells = bytearray(3 * 256)
        self.reset()

    def reset(self) -> None:
        self.gain = 1.0
        self.offsets = [0.0, 0.0]  # added to Cb and Cr
        self._apply()

    def follow(self, scene: Scene) -> None:
        reference, sums = self._reference, self._sums
        if not reference[0]:
            return
        count = _sum_carpet(scene.frame, scene.classes, self._tables["radius"], self._tables["correction"], sums)
        if count < _LEAST_SAMPLES:
            return
        # Brightness scales all three channels about black; a change of the light's colour then shifts the chroma.
        gain = reference[0] * count / max(sums[0], 1)
        self.gain += _RATE * (max(_GAIN_LIMITS[0], min(_GAIN_LIMITS[1], gain)) - self.gain)
        for index in range(2):
            offset = reference[index + 1] - 128 - gain * (sums[index + 1] / count - 128)
            self.offsets[index] += _RATE * (max(-_OFFSET_LIMIT, min(_OFFSET_LIMIT, offset)) - self.offsets[index])
        self._apply()

    def _apply(self) -> None:
        gain = round(256 * self.gain)
        _fill(self.cells, 0, gain, 0)
        for index in range(2):
            _fill(self.cells, index + 1, gain, 128 * (256 - gain) + round(256 * self.offsets[index]))
