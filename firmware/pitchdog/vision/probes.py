"""Small questions about the classified image."""

from pitchdog.core.native import const, micropython, ptr8
from pitchdog.core.tables import HEIGHT, WIDTH

_WIDTH = const(208)
_HEIGHT = const(160)


@micropython.viper
def _count_along(classes: ptr8, x: int, y: int, step_x: int, step_y: int, steps: int, colors: int) -> int:
    """Positions are in 1/256 pixel. Returns the samples inside the image << 8 | those of the colours."""
    result = 0
    for _ in range(steps):
        if x >= 0 and y >= 0 and x < _WIDTH << 8 and y < _HEIGHT << 8:
            result += 257 if classes[(y >> 8) * _WIDTH + (x >> 8)] & colors else 256
        x += step_x
        y += step_y
    return result


@micropython.native
def share_along(
    classes: bytearray, x: float, y: float, reach_x: float, reach_y: float, colors: int, steps: int = 8
) -> float | None:
    """How much of the line from (x, y) has any of the colours; None if it lies outside the image."""
    scale = 256 / steps
    result = _count_along(
        classes, int(256 * x), int(256 * y), int(reach_x * scale), int(reach_y * scale), steps, colors
    )
    return (result & 255) / (result >> 8) if result else None


@micropython.viper
def reach_of_color(classes: ptr8, x: int, y: int, step_x: int, step_y: int, color: int, gap: int) -> int:
    """How many steps from (x, y) stay on a colour, jumping holes of up to `gap`; -1 if it runs off the image.

    Positions and steps are in 1/256 pixel.
    """
    steps = reached = 0
    while steps - reached <= gap:
        if x < 0 or y < 0 or x >= _WIDTH << 8 or y >= _HEIGHT << 8:
            return -1 if steps - reached <= 2 else reached
        steps += 1
        if classes[(y >> 8) * _WIDTH + (x >> 8)] & color:
            reached = steps
        x += step_x
        y += step_y
    return reached


@micropython.native
def is_inside(x: float, y: float, margin: float) -> bool:
    return margin <= x <= WIDTH - margin and margin <= y <= HEIGHT - margin
