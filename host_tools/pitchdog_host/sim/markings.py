"""The carpet and its lines, seen from above."""

import numpy as np
from numpy.typing import NDArray

from pitchdog_host.formats.descriptions import FieldDescription
from pitchdog_host.sim.materials import Material

CELL_MM = 5
_BORDER_MM = 100


def ground_map(field: FieldDescription) -> NDArray[np.uint8]:
    """Materials by [y, x], centred on the field, with bare floor round the edge."""
    length, width = field.carpet_mm
    columns, rows = (round((size + 2 * _BORDER_MM) / CELL_MM) for size in (length, width))
    # The field is symmetric, so distances from its two axes are enough.
    x = abs((np.arange(columns) + 0.5 - columns / 2) * CELL_MM)[None, :]
    y = abs((np.arange(rows) + 0.5 - rows / 2) * CELL_MM)[:, None]
    half_line = field.line_width_mm / 2
    end, side = field.size_mm[0] / 2, field.size_mm[1] / 2
    box_front, box_side = end - field.penalty_box_mm[0], field.penalty_box_mm[1] / 2

    def near(values: NDArray[np.floating], line: float) -> NDArray[np.bool_]:
        return abs(values - line) <= half_line

    lines = near(x, 0) | near(x, end) | near(y, side) | near(np.hypot(x, y), field.center_circle_radius_mm)
    lines |= near(x, box_front) & (y <= box_side + half_line) | near(y, box_side) & (x >= box_front)
    lines &= (x <= end + half_line) & (y <= side + half_line)
    carpet = np.where((x <= length / 2) & (y <= width / 2), Material.CARPET, Material.FLOOR)
    return np.where(lines, Material.WHITE, carpet).astype(np.uint8)
