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
    lines = abs(np.hypot(x, y) - field.center_circle_radius_mm) <= half_line
    for ends in straight_lines(field):
        (left, bottom), (right, top) = ends.min(axis=0) - half_line, ends.max(axis=0) + half_line
        lines |= ((x >= left) & (x <= right)) & ((y >= bottom) & (y <= top))
    carpet = np.where((x <= length / 2) & (y <= width / 2), Material.CARPET, Material.FLOOR)
    return np.where(lines, Material.WHITE, carpet).astype(np.uint8)


def straight_lines(field: FieldDescription) -> NDArray[np.float64]:
    """By [line, end, (x, y)]."""
    end, side = field.size_mm[0] / 2, field.size_mm[1] / 2
    box_front, box_side = end - field.penalty_box_mm[0], field.penalty_box_mm[1] / 2
    lines = [((0.0, -side), (0.0, side))]
    for sign in (1, -1):
        lines += [
            ((-end, sign * side), (end, sign * side)),
            ((sign * end, -side), (sign * end, side)),
            ((sign * box_front, -box_side), (sign * box_front, box_side)),
            ((sign * box_front, box_side), (sign * end, box_side)),
            ((sign * box_front, -box_side), (sign * end, -box_side)),
        ]
    return np.array(lines)


def circle_chords(field: FieldDescription, count: int = 36) -> NDArray[np.float64]:
    """The centre circle, in the same form."""
    angles = np.linspace(0, 2 * np.pi, count + 1)
    points = field.center_circle_radius_mm * np.column_stack([np.cos(angles), np.sin(angles)])
    return np.stack([points[:-1], points[1:]], axis=1)
