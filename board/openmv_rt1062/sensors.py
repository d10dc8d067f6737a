"""The accelerometer and the battery."""

from array import array

from pitchdog.core.fixed import cosine, sine
from pitchdog.core.joints import NOD, PAN, TILT
from pitchdog.core.native import TYPE_CHECKING, const, micropython, ptr8, ptr16

if TYPE_CHECKING:
    from typing import Any

    from machine import ADC, I2C

_FIRST_REGISTER = const(0x03)
_FULL_SCALE_MV = const(3300)


@micropython.viper
def _convert(data: ptr8, sources: ptr8, axes: ptr16):  # noqa: ANN202
    """Each of `sources` is the chip's axis, plus 4 if it points the other way."""
    for axis in range(3):
        first = 2 * (sources[axis] & 3)
        counts = (((data[first] << 4) + (data[first + 1] >> 4)) ^ 2048) - 2048
        if sources[axis] & 4:
            counts = 0 - counts
        axes[axis] = (counts * 1000 + 512) >> 10


@micropython.native
def _turn(axes: "array[int]", first: int, second: int, angle: int) -> None:
    """From the first axis towards the second."""
    turned, kept = sine(angle), cosine(angle)
    along, across = axes[first], axes[second]
    axes[first] = (along * kept - across * turned + 8192) >> 14
    axes[second] = (along * turned + across * kept + 8192) >> 14


class Accelerometer:
    def __init__(self, i2c: "I2C", wiring: "dict[str, Any]", axes: list[str]) -> None:
        """`axes` are those of the chip that point forward, left and up."""
        self._i2c = i2c
        self._address = wiring["address"]
        self._is_in_head = wiring["mount"] == "head"
        self._sources = bytes(["xyz".index(name.strip("-")) + 4 * ("-" in name) for name in axes])
        self._data = bytearray(6)
        self.axes = array("h", [0, 0, 1000])  # thousandths of g, in the body's axes
        self.failures_in_a_row = 0

    @micropython.native
    def sample(self, joints: "array[int]") -> None:
        """Waits 0.2 ms for the I2C bus. After a failure the last reading stands."""
        try:
            self._i2c.readfrom_mem_into(self._address, _FIRST_REGISTER, self._data)
        except OSError:
            self.failures_in_a_row += 1
            return
        self.failures_in_a_row = 0
        axes = self.axes
        _convert(self._data, self._sources, axes)
        if self._is_in_head:
            _turn(axes, 0, 2, joints[NOD])
            _turn(axes, 0, 1, joints[PAN])
            _turn(axes, 0, 2, joints[TILT])


class Battery:
    def __init__(self, adc: "ADC", ratio: float) -> None:
        """`ratio` is the battery's voltage over the pin's."""
        self._adc = adc
        self._full_scale_mv = round(_FULL_SCALE_MV * ratio)
        self.millivolts = self._measure()

    def sample(self) -> None:
        """Smooths over eight samples, since every step of the walk pulls the voltage down for a moment."""
        self.millivolts += (self._measure() - self.millivolts + 4) >> 3

    def _measure(self) -> int:
        return (self._adc.read_u16() >> 4) * self._full_scale_mv // 4095
