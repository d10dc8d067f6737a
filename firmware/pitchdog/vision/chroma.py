"""Measurements on the frame's own values, for what is too fine or too faint for the colour classes.

They compare neighbouring pixels, so they need no correction. Positions are in 1/256 pixel.
"""

from pitchdog.core.native import const, micropython, ptr8, ptr16

CB = const(1)  # a channel's place among a pair's four bytes
CR = const(3)
_GREEN = const(1)
_WIDTH = const(208)
_HEIGHT = const(160)
_ROW_BYTES = const(416)


@micropython.viper
def sample_chroma(frame: ptr8, channel: int, x: int, y: int, step_x: int, step_y: int, steps: int, out: ptr16) -> int:
    """Sixteen times the channel's value, interpolated, at each step. Returns how many lay before the image's border."""
    for step in range(steps):
        if x < 0 or y < 0 or x >= _WIDTH << 8 or y >= _HEIGHT << 8:
            return step
        # A pair's chroma belongs to the middle of its two pixels.
        pair = (x - 256) >> 1 if x > 256 else 0
        row = y - 128 if y > 128 else 0
        here = (row >> 8) * _ROW_BYTES + (pair >> 8) * 4 + channel
        right = 4 if pair >> 8 < _WIDTH // 2 - 1 else 0
        below = here + _ROW_BYTES if row >> 8 < _HEIGHT - 1 else here
        pair &= 255
        row &= 255
        upper = frame[here] * (256 - pair) + frame[here + right] * pair
        lower = frame[below] * (256 - pair) + frame[below + right] * pair
        out[step] = (upper * (256 - row) + lower * row) >> 12
        x += step_x
        y += step_y
    return steps


@micropython.viper
def chroma_along(frame: ptr8, channel: int, x: int, y: int, step_x: int, step_y: int, steps: int) -> int:
    """Sixteen times the channel's mean over the steps that lie inside the image; -1 if none does."""
    total = count = 0
    for _ in range(steps):
        if x >= 0 and y >= 0 and x < _WIDTH << 8 and y < _HEIGHT << 8:
            total += frame[(y >> 8) * _ROW_BYTES + (x >> 9) * 4 + channel]
            count += 1
        x += step_x
        y += step_y
    return (total << 4) // count if count else -1


@micropython.viper
def carpet_chroma(frame: ptr8, classes: ptr8) -> int:
    """Four times the carpet's mean Cb << 10 | the same of Cr; neutral if no carpet is in view."""
    blue = red = count = 0
    for pixel in range(0, _WIDTH * _HEIGHT, 62):
        if classes[pixel] == _GREEN:
            blue += frame[2 * pixel + 1]
            red += frame[2 * pixel + 3]
            count += 1
    return (4 * blue // count) << 10 | 4 * red // count if count else 512 << 10 | 512


def mean_chroma(frame: memoryview, channel: int, x: float, y: float, reach_x: float, reach_y: float) -> float | None:
    """Over the line from (x, y), in pixels."""
    mean = chroma_along(frame, channel, int(256 * x), int(256 * y), int(32 * reach_x), int(32 * reach_y), 8)
    return None if mean < 0 else mean / 16
