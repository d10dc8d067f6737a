"""Draws the carpet, the floor and the hall's wall, and how far away each pixel of them is."""

import math

import numpy as np
from numpy.typing import NDArray

from pitchdog_host.sim.compiled import compiled
from pitchdog_host.sim.markings import CELL_MM
from pitchdog_host.sim.materials import Material
from pitchdog_host.sim.shapes import AMBIENT, Floats

_HALL_RADIUS_M = 7.0
_SUBSAMPLES = 7
_SHARP_HEIGHTS = 3.5  # nearer than this many camera heights, one sample is enough
_FARTHEST_LINE_M = 4.5
_WALL_STEPS = 4096  # for each quarter of the way round
_WHITE, _FLOOR = int(Material.WHITE), int(Material.FLOOR)
_CELLS_PER_M = np.float32(1000 / CELL_MM)


def wall_table(panels: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """The wall's material by [y > 0, x / (|x| + |y|)] of a ray, which saves an arctangent for each pixel."""
    x = (np.arange(2 * _WALL_STEPS + 1) + 0.5) / _WALL_STEPS - 1
    angles = np.arctan2([abs(x) - 1, 1 - abs(x)], x)
    return panels.take((angles * (len(panels) / math.tau) + len(panels) / 2).astype(int), mode="wrap")


@compiled
def _cell(x: float, y: float, rows: int, columns: int) -> np.uint32:
    row = min(max(y * _CELLS_PER_M + np.float32(rows / 2), np.float32(0)), np.float32(rows - 1))
    column = min(max(x * _CELLS_PER_M + np.float32(columns / 2), np.float32(0)), np.float32(columns - 1))
    return np.uint32(np.int32(row) * np.int32(columns) + np.int32(column))


@compiled
def draw_surroundings(
    lens: Floats,
    axes: Floats,
    focal: float,
    rays: Floats,
    ground: NDArray[np.uint8],
    ground_light: Floats,
    wall: NDArray[np.uint8],
    picture: tuple[NDArray[np.uint8], Floats, Floats, Floats],
) -> None:
    """Each row is worked in passes, as those without a look-up compile to vector instructions."""
    materials, light, tape, depth = picture
    height, width = depth.shape
    rows, columns = ground.shape
    paint, shine = ground.ravel(), ground_light.ravel()
    lens_x, lens_y, lens_z = lens[0], lens[1], lens[2]
    world, cells = np.empty((3, width), np.float32), np.empty((_SUBSAMPLES, width), np.uint32)
    ray_x, ray_y, ray_z = world[0], world[1], world[2]
    for row in range(height):
        reach = depth[row]
        for axis in range(3):
            forward, left, up = axes[axis, 0], axes[axis, 1], axes[axis, 2]
            for at in range(width):
                world[axis, at] = forward * rays[0, row, at] + left * rays[1, row, at] + up * rays[2, row, at]
        far_pixels = 0
        for at in range(width):
            reach[at] = lens_z / max(-ray_z[at], np.float32(1e-4))
            far_pixels += (reach[at] > _SHARP_HEIGHTS * lens_z) & (reach[at] < _FARTHEST_LINE_M)
        # A pixel's footprint is long in the direction of view, so it is sampled along that.
        for sample in range(_SUBSAMPLES):
            if far_pixels or sample == _SUBSAMPLES // 2:
                stretch = np.float32((sample - _SUBSAMPLES // 2) / (_SUBSAMPLES * lens_z * focal))
                for at in range(width):
                    along = reach[at] + stretch * reach[at] * reach[at]
                    cells[sample, at] = _cell(lens_x + along * ray_x[at], lens_y + along * ray_y[at], rows, columns)
        for at in range(width):
            x, y = lens_x + reach[at] * ray_x[at], lens_y + reach[at] * ray_y[at]
            tape[row, at] = 0
            if x * x + y * y > _HALL_RADIUS_M**2:
                share = ray_x[at] / (abs(ray_x[at]) + abs(ray_y[at]) + np.float32(1e-9))
                materials[row, at] = wall[int(ray_y[at] > 0), int((share + 1) * _WALL_STEPS)]
                light[row, at] = AMBIENT
                continue
            cell = cells[_SUBSAMPLES // 2, at]
            material = materials[row, at] = paint[cell]
            light[row, at] = shine[cell]
            if _SHARP_HEIGHTS * lens_z < reach[at] < _FARTHEST_LINE_M and material != _FLOOR:
                covered = 0
                for sample in range(_SUBSAMPLES):
                    covered += paint[cells[sample, at]] == _WHITE
                tape[row, at] = covered / _SUBSAMPLES - (material == _WHITE)
