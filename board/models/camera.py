"""OpenMV's `csi` module with an OV5640, after its source."""

from pitchdog.core.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from typing import Any

    from board.models.rig import Rig

_RESET_US = const(130_000)  # the driver's own waits, and an estimate for writing the sensor's registers
_SETTLE_US = const(100_000)
_TIMEOUT_US = const(3_000_000)
_NATIVE_RATE = const(60)


class Image:
    def __init__(self, pixels: "Any") -> None:
        self._pixels = pixels

    def bytearray(self) -> "Any":
        return self._pixels


class Camera:
    """Both the module and its one `CSI` object."""

    YUV422 = 2
    QVGA = 10

    def __init__(self, rig: "Rig") -> None:
        self._rig = rig
        self.scene: Any = None  # 208x160 as Y0 Cb Y1 Cr; flat grey if None
        self.frame_at: int | None = None  # set it to deliver `scene` at that time, in place of the sensor's own pace
        self.is_present = True
        self.is_stalled = False  # until the next reset
        self.sends_cr_first = False
        self.can_scale = True  # if not, a custom size gives QVGA
        self.metered = (20_000, 6.0, (61.5, 60.2, 65.1))  # the exposure, gain and white balance that suit the light
        self.pixels: Any = None  # the frame buffer, which may be given
        self.resets = 0
        self._has_delays = True
        self._forget()

    def CSI(self, *, cid: int = -1, delays: bool = True) -> "Camera":
        if not self.is_present:
            raise RuntimeError("Failed to detect the image sensor or image sensor is detached.")
        self._has_delays = delays
        return self

    def reset(self, *, hard: bool = True) -> None:
        self._rig.block(_RESET_US)
        if not self.is_present:
            raise RuntimeError("Sensor control failed.")
        self.resets += 1
        self.is_stalled = False
        self._forget()

    def _forget(self) -> None:
        self._format = 0
        self._size = (0, 0)
        self._period_us = 1_000_000 // _NATIVE_RATE
        self._due: int | None = None
        self.is_mirrored = self.is_flipped = False
        self.fixed: dict[str, Any] = {}  # what is no longer automatic

    def pixformat(self, kind: int) -> None:
        self._format = kind
        self._rig.block(_SETTLE_US * self._has_delays)

    def framesize(self, size: "Any") -> None:
        self._size = size if size != self.QVGA and self.can_scale else (320, 240)
        self._rig.block(_SETTLE_US * self._has_delays)

    def window(self, size: tuple[int, int]) -> None:
        self._size = min(size[0], self._size[0]), min(size[1], self._size[1])

    def framerate(self, rate: int) -> None:
        self._period_us = 1_000_000 // min(rate, _NATIVE_RATE)

    def hmirror(self, is_on: bool) -> None:
        self.is_mirrored = is_on

    def vflip(self, is_on: bool) -> None:
        self.is_flipped = is_on

    def auto_exposure(self, is_on: bool, *, exposure_us: int = -1) -> None:
        if not isinstance(exposure_us, int):
            raise TypeError("can't convert float to int")
        self._fix("exposure_us", is_on, self.exposure_us() if exposure_us < 0 else exposure_us)

    def auto_gain(self, is_on: bool, *, gain_db: float | None = None) -> None:
        self._fix("gain_db", is_on, self.gain_db() if gain_db is None else gain_db)

    def auto_whitebal(self, is_on: bool, *, rgb_gain_db: "Any" = None) -> None:
        self._fix("rgb_gain_db", is_on, rgb_gain_db or self.rgb_gain_db())

    def exposure_us(self) -> int:
        return self.fixed.get("exposure_us", self.metered[0])

    def gain_db(self) -> float:
        return self.fixed.get("gain_db", self.metered[1])

    def rgb_gain_db(self) -> tuple[float, float, float]:
        return self.fixed.get("rgb_gain_db", self.metered[2])

    def _fix(self, name: str, is_automatic: bool, value: "Any") -> None:
        self.fixed[name] = value
        if is_automatic:
            del self.fixed[name]

    def snapshot(self, *, time: int = -1, blocking: bool = True) -> Image | None:
        """Capture begins with the first call. Only the newest frame is kept, in the one buffer."""
        rig = self._rig
        if not self._format or not self._size[0]:
            raise RuntimeError("The pixel format or frame size is not set.")
        if self._due is None:
            self._due = rig.time.now() + self._period_us
        is_dead = self.is_stalled or not self.is_present
        due = self._due if self.frame_at is None else self.frame_at
        if blocking:
            rig.block(_TIMEOUT_US if is_dead else max(due - rig.time.now(), 1000 * time))
            if is_dead:
                raise RuntimeError("Frame capture has timed out.")
        if is_dead or rig.time.now() < due or time >= 0:
            return None
        self._due += ((rig.time.now() - self._due) // self._period_us + 1) * self._period_us
        if self.frame_at is not None:
            self.frame_at += _TIMEOUT_US
        return Image(self._expose())

    def _expose(self) -> "Any":
        size = 2 * self._size[0] * self._size[1]
        if self.pixels is None or len(self.pixels) != size:
            self.pixels = bytearray(b"\x80" * size)
        pixels = self.pixels
        if self.scene is not None and len(self.scene) == size and self._format == self.YUV422:
            pixels[:] = self.scene
            if self.sends_cr_first:
                for at in range(1, size, 4):
                    pixels[at], pixels[at + 2] = pixels[at + 2], pixels[at]
        return pixels
