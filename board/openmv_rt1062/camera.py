"""The OV5640, polled, with exposure, gain and white balance fixed so that the colour table stays true."""

from pitchdog.core.errors import describe
from pitchdog.core.native import TYPE_CHECKING, const, micropython, ptr8
from pitchdog.core.tables import FRAME_BYTES, HEIGHT, WIDTH
from pitchdog.core.ticks import ticks_add, ticks_diff

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_FRAMES_PER_SECOND = const(30)
_FRAME_US = const(33_333)
_PATIENCE_US = const(500_000)
_LONGEST_PATIENCE_US = const(32_000_000)
_STANDSTILL_US = const(600_000)  # for the walk to come to rest
_UNSETTLED_FRAMES = const(3)  # after a reset


@micropython.viper
def swap_chroma_portably(frame: ptr8, size: int):  # noqa: ANN201
    at = 1
    while at < size:
        first = frame[at]
        frame[at] = frame[at + 2]
        frame[at + 2] = first
        at += 4


try:
    from board.openmv_rt1062.chroma_thumb import swap_chroma
except (ImportError, AttributeError):
    swap_chroma = swap_chroma_portably  # type: ignore[assignment]


class Camera:
    """If frames stop, it sets `needs_standstill`, waits, and resets the sensor.

    A reset holds up the processor for several ticks, in which the servos keep their last goals. That is harmless
    only to a robot that stands.
    """

    def __init__(self, csi: "Any", settings: "dict[str, Any]", log: "Callable[[str], None]") -> None:
        self._csi = csi
        self._log = log
        self._is_cropped = settings["sizing"] == "cropped"
        self._mirror, self._flip = settings["mirror"], settings["flip"]
        self._exposure_us, self._gain_db = settings["exposure_us"], settings["gain_db"]
        self._rgb_gain_db = tuple(settings["rgb_gain_db"])
        self._swaps_chroma = settings["chroma_order"] == "crcb"
        self._delay_us = 1000 * settings["delay_ms"]
        self._sensor: Any = None
        self._polled_us = self._waiting_since_us = 0
        self._patience_us = _PATIENCE_US
        self._unsettled = 0
        self._is_set_up = False
        self.needs_standstill = False
        self.taken_us = 0
        self.frames = self.resets = 0
        self.problem = ""
        self._reset()

    def poll(self, now_us: int) -> memoryview | None:
        gap_us = ticks_diff(now_us, self._polled_us)
        self._polled_us = now_us
        if not 0 <= gap_us < _PATIENCE_US:
            self._waiting_since_us = now_us  # nobody has been asking, so nothing is known to be missing
        frame = self._snapshot()
        if frame is None:
            self._wait(now_us)
            return None
        self._waiting_since_us = now_us
        self.needs_standstill = False
        if self._unsettled:
            self._unsettled -= 1
            return None
        self._patience_us = _PATIENCE_US
        self.problem = ""
        self.frames += 1
        # It arrived at some time since the last poll.
        self.taken_us = ticks_add(now_us, -self._delay_us - (gap_us if 0 <= gap_us < _FRAME_US else _FRAME_US) // 2)
        if self._swaps_chroma:
            swap_chroma(frame, FRAME_BYTES)
        return frame

    def is_holding_up_play(self, now_us: int) -> bool:
        """Not if vision has been switched off meanwhile, which would leave the robot standing for ever."""
        if self.needs_standstill and not 0 <= ticks_diff(now_us, self._polled_us) < _PATIENCE_US:
            self.needs_standstill = False
        return self.needs_standstill

    def _snapshot(self) -> memoryview | None:
        if not self._is_set_up:
            return None
        try:
            image = self._sensor.snapshot(blocking=False)
        except (OSError, RuntimeError) as error:
            self.problem = describe(error)
            return None
        if image is None:
            return None
        frame = memoryview(image.bytearray())
        if len(frame) != FRAME_BYTES:  # vision's kernels index it unchecked
            self.problem = f'a frame has {len(frame)} bytes, not {FRAME_BYTES}; try sizing = "cropped"'
            return None
        return frame

    def _wait(self, now_us: int) -> None:
        overdue_us = ticks_diff(now_us, self._waiting_since_us) - self._patience_us
        self.needs_standstill = overdue_us > 0
        if overdue_us > _STANDSTILL_US:
            self.problem = self.problem or "frames have stopped"
            self._log("resetting the camera: " + self.problem)
            self.resets += 1
            self._patience_us = min(4 * self._patience_us, _LONGEST_PATIENCE_US)
            self._waiting_since_us = now_us
            self._reset()

    def _reset(self) -> None:
        csi = self._csi
        try:
            # Dropping the first frames takes the place of the driver's delays, 100 ms for each of several calls.
            sensor = self._sensor = self._sensor or csi.CSI(delays=False)
            sensor.reset()
            sensor.pixformat(csi.YUV422)
            if self._is_cropped:
                sensor.framesize(csi.QVGA)
                sensor.window((WIDTH, HEIGHT))
            else:
                sensor.framesize((WIDTH, HEIGHT))
            sensor.framerate(_FRAMES_PER_SECOND)
            sensor.hmirror(self._mirror)
            sensor.vflip(self._flip)
            sensor.auto_gain(False, gain_db=self._gain_db)
            sensor.auto_exposure(False, exposure_us=self._exposure_us)
            sensor.auto_whitebal(False, rgb_gain_db=self._rgb_gain_db)
            self._unsettled = _UNSETTLED_FRAMES
            self._is_set_up = True
        except (OSError, RuntimeError) as error:
            # Frames from a sensor that is half set up would have the wrong colours.
            self._is_set_up = False
            self.problem = describe(error)
            self._log("the camera cannot be set up: " + self.problem)
