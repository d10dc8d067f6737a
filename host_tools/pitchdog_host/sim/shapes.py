"""Draws MuJoCo's primitive shapes over a picture that has a depth for each pixel.

Each shape's function works in the shape's own frame, for one origin and one unit ray. It returns the distance, or
_MISS, and the outward normal.
"""

import math

import mujoco
import numpy as np
from numpy.typing import NDArray

from pitchdog_host.sim.compiled import compiled

Floats = NDArray[np.float32]
Vector = tuple[float, float, float]

_SPHERE = int(mujoco.mjtGeom.mjGEOM_SPHERE)
_CAPSULE = int(mujoco.mjtGeom.mjGEOM_CAPSULE)
_CYLINDER = int(mujoco.mjtGeom.mjGEOM_CYLINDER)
_BOX = int(mujoco.mjtGeom.mjGEOM_BOX)
KINDS = (_SPHERE, _CAPSULE, _CYLINDER, _BOX)
AMBIENT = 0.62

_MISS = 1e9
_NOTHING = _MISS, (0.0, 0.0, 0.0)
_NEAREST_M = 1e-3
_TINY = 1e-12


@compiled
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@compiled
def _sphere(origin: Vector, ray: Vector, radius: float) -> tuple[float, Vector]:
    nearest = -_dot(origin, ray)
    square = nearest * nearest - _dot(origin, origin) + radius * radius
    if square < 0 or nearest <= 0 or nearest * nearest <= square:
        return _NOTHING
    distance = nearest - math.sqrt(square)
    x, y, z = origin[0] + distance * ray[0], origin[1] + distance * ray[1], origin[2] + distance * ray[2]
    return distance, (x / radius, y / radius, z / radius)


@compiled
def _rod(origin: Vector, ray: Vector, radius: float, half_length: float, is_rounded: bool) -> tuple[float, Vector]:
    """A capsule or a cylinder, along z."""
    flat = ray[0] * ray[0] + ray[1] * ray[1] + _TINY
    nearest = -(origin[0] * ray[0] + origin[1] * ray[1])
    square = nearest * nearest - flat * (origin[0] * origin[0] + origin[1] * origin[1] - radius * radius)
    if square < 0:
        return _NOTHING
    distance = (nearest - math.sqrt(square)) / flat
    z = origin[2] + distance * ray[2]
    if distance > 0 and abs(z) <= half_length:
        return distance, ((origin[0] + distance * ray[0]) / radius, (origin[1] + distance * ray[1]) / radius, 0.0)
    end = math.copysign(half_length, z if distance > 0 else origin[2])
    if is_rounded:
        return _sphere((origin[0], origin[1], origin[2] - end), ray, radius)
    if ray[2] * end >= 0 or abs(origin[2]) <= half_length:
        return _NOTHING
    distance = (end - origin[2]) / ray[2]
    x, y = origin[0] + distance * ray[0], origin[1] + distance * ray[1]
    return (distance, (0.0, 0.0, end / half_length)) if distance > 0 and x * x + y * y <= radius * radius else _NOTHING


@compiled
def _slab(origin: float, ray: float, half_size: float) -> tuple[float, float]:
    """Where a ray enters and leaves the space between two faces."""
    inverse = 1 / math.copysign(abs(ray) + _TINY, ray)
    return -origin * inverse - half_size * abs(inverse), -origin * inverse + half_size * abs(inverse)


@compiled
def _box(origin: Vector, ray: Vector, size: Vector) -> tuple[float, Vector]:
    x, y, z = _slab(origin[0], ray[0], size[0]), _slab(origin[1], ray[1], size[1]), _slab(origin[2], ray[2], size[2])
    entry = max(x[0], y[0], z[0])
    if entry <= 0 or entry > min(x[1], y[1], z[1]):
        return _NOTHING
    if x[0] >= y[0] and x[0] >= z[0]:
        return entry, (-math.copysign(1.0, ray[0]), 0.0, 0.0)
    if y[0] >= z[0]:
        return entry, (0.0, -math.copysign(1.0, ray[1]), 0.0)
    return entry, (0.0, 0.0, -math.copysign(1.0, ray[2]))


@compiled
def _turned_back(turn: NDArray[np.float64], vector: Vector) -> Vector:
    """A vector in the axes that are the matrix's columns."""
    return (
        turn[0, 0] * vector[0] + turn[1, 0] * vector[1] + turn[2, 0] * vector[2],
        turn[0, 1] * vector[0] + turn[1, 1] * vector[1] + turn[2, 1] * vector[2],
        turn[0, 2] * vector[0] + turn[1, 2] * vector[1] + turn[2, 2] * vector[2],
    )


@compiled
def _window(
    origin: Vector,
    camera: tuple[Vector, Vector, Vector],
    extent: NDArray[np.float64],
    focal: float,
    size: tuple[int, ...],
    corners: NDArray[np.float64],
) -> tuple[int, int, int, int]:
    """The rows and columns that a bounding box covers, once what lies behind the lens is cut off."""
    for corner in range(8):
        x, y, z = 2 * (corner & 1) - 1, (corner & 2) - 1, (corner & 4) // 2 - 1
        offset = x * extent[0] - origin[0], y * extent[1] - origin[1], z * extent[2] - origin[2]
        for axis in range(3):
            corners[corner, axis] = _dot(offset, camera[axis])
    top, bottom, left, right = _MISS, -_MISS, _MISS, -_MISS
    for corner in range(8):
        ahead = corners[corner, 0]
        if ahead <= _NEAREST_M:
            continue
        for other in (corner, corner ^ 1, corner ^ 2, corner ^ 4):
            if other != corner and corners[other, 0] > _NEAREST_M:
                continue
            share = 0.0 if other == corner else (ahead - _NEAREST_M) / (ahead - corners[other, 0])
            scale = focal / (ahead + share * (corners[other, 0] - ahead))
            column = size[1] / 2 - scale * (corners[corner, 1] + share * (corners[other, 1] - corners[corner, 1]))
            row = size[0] / 2 - scale * (corners[corner, 2] + share * (corners[other, 2] - corners[corner, 2]))
            top, bottom, left, right = min(top, row), max(bottom, row), min(left, column), max(right, column)
    return int(max(top, 0)), int(min(bottom + 1, size[0])), int(max(left, 0)), int(min(right + 1, size[1]))


@compiled
def draw_shapes(
    lens: NDArray[np.float64],
    axes: NDArray[np.float64],
    focal: float,
    sun: Vector,
    rays: Floats,
    geoms: NDArray[np.int64],
    model: tuple[NDArray[np.int32], NDArray[np.float64], NDArray[np.float64], NDArray[np.int32]],
    places: NDArray[np.float64],
    turns: NDArray[np.float64],
    picture: tuple[NDArray[np.uint8], Floats, Floats, Floats],
) -> None:
    """`rays` are by [axis, row, column] in the camera's axes, which are the columns of `axes`."""
    kinds, sizes, extents, looks = model
    materials, light, tape, depth = picture
    corners = np.empty((8, 3))
    for geom in geoms:
        turn, kind, size = turns[geom], kinds[geom], (sizes[geom, 0], sizes[geom, 1], sizes[geom, 2])
        origin = _turned_back(turn, (lens[0] - places[geom, 0], lens[1] - places[geom, 1], lens[2] - places[geom, 2]))
        forward = _turned_back(turn, (axes[0, 0], axes[1, 0], axes[2, 0]))
        leftward = _turned_back(turn, (axes[0, 1], axes[1, 1], axes[2, 1]))
        upward = _turned_back(turn, (axes[0, 2], axes[1, 2], axes[2, 2]))
        local_sun = _turned_back(turn, sun)
        top, bottom, left, right = _window(
            origin, (forward, leftward, upward), extents[geom], focal, depth.shape, corners
        )
        for row in range(top, bottom):
            for column in range(left, right):
                x, y, z = rays[0, row, column], rays[1, row, column], rays[2, row, column]
                ray = (
                    x * forward[0] + y * leftward[0] + z * upward[0],
                    x * forward[1] + y * leftward[1] + z * upward[1],
                    x * forward[2] + y * leftward[2] + z * upward[2],
                )
                if kind == _BOX:
                    distance, normal = _box(origin, ray, size)
                elif kind == _SPHERE:
                    distance, normal = _sphere(origin, ray, size[0])
                else:
                    distance, normal = _rod(origin, ray, size[0], size[1], kind == _CAPSULE)
                if distance < depth[row, column]:
                    depth[row, column] = distance
                    light[row, column] = AMBIENT + (1 - AMBIENT) * max(_dot(local_sun, normal), -0.3)
                    materials[row, column] = looks[geom]
                    tape[row, column] = 0
