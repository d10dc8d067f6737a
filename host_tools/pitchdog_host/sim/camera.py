"""The robot's camera: light, a soft lens with dark and tinted corners, noise, and YUV422 output."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pitchdog.core.tables import FRAME_BYTES, HEIGHT, WIDTH
from pitchdog_host.calibrate.correction import radius_table
from pitchdog_host.sim.compiled import compiled
from pitchdog_host.sim.materials import RGB, Material
from pitchdog_host.sim.raycast import View
from pitchdog_host.sim.shapes import Floats

_RGB_TO_YCBCR = np.array([[0.299, 0.587, 0.114], [-0.168736, -0.331264, 0.5], [0.5, -0.418688, -0.081312]], np.float32)
_CORNER_TINT = (0, 16, -7)  # added to Y, Cb and Cr in the very corner: bluish, as on the ERS-7
_FALLOFF = 0.28  # with this, the corner gets 61% of the light
_NOISE = (3.0, 2.5)  # standard deviations of luma and chroma
_SOFTNESS = np.float32(0.12)  # the share of a pixel's light that falls on each neighbour
CAMERA_FAULTS = ("black", "frozen", "swapped", "stalled")


@dataclass(frozen=True)
class Lighting:
    gains: tuple[float, float, float] = (1, 1, 1)  # red, green, blue

    @classmethod
    def random(cls, random: np.random.Generator, variation: float = 0.2) -> "Lighting":
        brightness, warmth = 1 + random.uniform(-variation, variation), random.uniform(-0.05, 0.05)
        return cls((brightness * (1 + warmth), brightness, brightness * (1 - warmth)))


class Sensor:
    def __init__(self, lighting: Lighting, random: np.random.Generator) -> None:
        self._random = random
        self._gains = np.array(lighting.gains, np.float32)
        self._palette = self._to_ycbcr(RGB)
        squares = (radius_table() / np.float32(131)) ** 2
        self._falloff: Floats = ((1 + _FALLOFF * squares) ** -2).astype(np.float32)
        tint = squares[:, ::2, None] * np.array(_CORNER_TINT, np.float32)[[0, 1, 0, 2]]
        self._offsets = (tint + np.array([0.5, 128.5, 0.5, 128.5], np.float32)).astype(np.float32).reshape(HEIGHT, -1)
        # Drawing fresh noise would cost as much as the picture; each frame takes a random stretch of this.
        noise = random.standard_normal((FRAME_BYTES, 4), np.float32) * np.array(_NOISE * 2, np.float32)
        self._noise = noise.ravel()

    def _to_ycbcr(self, rgb: Floats) -> Floats:
        return np.ascontiguousarray(_RGB_TO_YCBCR @ (rgb * self._gains).T)

    def expose(self, view: View) -> bytes:
        whitening = self._palette[:, Material.WHITE] - self._palette[:, Material.CARPET]
        return self._develop(_paint(view.materials, view.light, view.tape, self._palette, whitening, self._falloff))

    def expose_picture(self, rgb: NDArray[np.uint8]) -> bytes:
        """A scene that something else has drawn, or one colour for a plain page that fills the view."""
        planes = self._to_ycbcr(np.broadcast_to(rgb, (HEIGHT, WIDTH, 3)).reshape(-1, 3).astype(np.float32))
        return self._develop(planes.reshape(3, HEIGHT, WIDTH) * self._falloff)

    def _develop(self, planes: Floats) -> bytes:
        start = 4 * self._random.integers(FRAME_BYTES * 3 // 4)
        noise = self._noise[start : start + FRAME_BYTES].reshape(HEIGHT, -1)
        return _soften_and_pack(np.ascontiguousarray(planes), self._offsets, noise).tobytes()


def spoil(fault: str, frame: bytes, last_frame: bytes) -> bytes:
    """What a camera with one of the CAMERA_FAULTS gives in place of a frame."""
    if fault == "swapped":
        return np.frombuffer(frame, np.uint8).reshape(-1, 4)[:, [0, 3, 2, 1]].tobytes()
    return {"black": bytes([16, 128]) * (WIDTH * HEIGHT), "frozen": last_frame or frame, "stalled": b""}[fault]


@compiled
def _paint(
    materials: NDArray[np.uint8], light: Floats, tape: Floats, palette: Floats, whitening: Floats, falloff: Floats
) -> Floats:
    """As `View.paint`, with the lens's falloff."""
    planes = np.empty((3, HEIGHT, WIDTH), np.float32)
    for channel in range(3):
        colors, white = palette[channel], whitening[channel]
        for row in range(HEIGHT):
            line = planes[channel, row]
            for at in range(WIDTH):
                line[at] = colors[materials[row, at]]
            for at in range(WIDTH):
                line[at] = (line[at] + white * tape[row, at]) * light[row, at] * falloff[row, at]
    return planes


@compiled
def _soften_and_pack(planes: Floats, offsets: Floats, noise: Floats) -> NDArray[np.uint8]:
    frame = np.empty((HEIGHT, 2 * WIDTH), np.uint8)
    soft, packed = np.empty((3, WIDTH), np.float32), np.empty(2 * WIDTH, np.float32)
    for row in range(HEIGHT):
        softness = _SOFTNESS if 0 < row < HEIGHT - 1 else np.float32(0)
        for channel in range(3):
            above, line, below = (
                planes[channel, max(row - 1, 0)],
                planes[channel, row],
                planes[channel, min(row + 1, HEIGHT - 1)],
            )
            for at in range(WIDTH):
                soft[channel, at] = line[at] + softness * (above[at] + below[at] - line[at] - line[at])
        luma = soft[0]
        for at in range(WIDTH - 2):
            packed[2 * at + 2] = luma[at + 1] + _SOFTNESS * (luma[at] + luma[at + 2] - luma[at + 1] - luma[at + 1])
        packed[0], packed[-2] = luma[0], luma[-1]
        for pair in range(WIDTH // 2):
            packed[4 * pair + 1] = (soft[1, 2 * pair] + soft[1, 2 * pair + 1]) * np.float32(0.5)
            packed[4 * pair + 3] = (soft[2, 2 * pair] + soft[2, 2 * pair + 1]) * np.float32(0.5)
        for at in range(2 * WIDTH):
            value = packed[at] + offsets[row, at] + noise[row, at]
            frame[row, at] = np.int32(min(max(value, np.float32(0)), np.float32(255)))
    return frame
