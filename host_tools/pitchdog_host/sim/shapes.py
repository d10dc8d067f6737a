"""Where rays meet MuJoCo's primitive shapes.

Each function works in the shape's own frame, for one origin and unit rays as [axis, ...]. It returns the distances,
infinite for a miss, and the normals as [axis, ...].
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]
_MISS = np.float32(np.inf)


def _along(vector: Floats, rays: Floats) -> Floats:
    return vector[0] * rays[0] + vector[1] * rays[1] + vector[2] * rays[2]


def _ball_distance(origin: Floats, rays: Floats, radius: float) -> Floats:
    nearest = -_along(origin, rays)
    distance = nearest - np.sqrt(nearest * nearest - (origin @ origin - radius * radius))
    return np.where(distance > 0, distance, _MISS)


def _tube_distance(origin: Floats, rays: Floats, radius: float, half_length: float) -> Floats:
    flat = rays[0] * rays[0] + rays[1] * rays[1]
    nearest = -(origin[0] * rays[0] + origin[1] * rays[1])
    distance = (nearest - np.sqrt(nearest * nearest - flat * (origin[:2] @ origin[:2] - radius * radius))) / flat
    return np.where((distance > 0) & (abs(origin[2] + distance * rays[2]) <= half_length), distance, _MISS)


def sphere(origin: Floats, rays: Floats, size: Floats) -> tuple[Floats, Floats]:
    distance = _ball_distance(origin, rays, size[0])
    return distance, (origin[:, None, None] + distance * rays) / size[0]


def capsule(origin: Floats, rays: Floats, size: Floats) -> tuple[Floats, Floats]:
    distance = _tube_distance(origin, rays, size[0], size[1])
    for end in (size[1], -size[1]):
        distance = np.minimum(distance, _ball_distance(origin - np.array([0, 0, end], np.float32), rays, size[0]))
    normals = origin[:, None, None] + distance * rays
    normals[2] -= normals[2].clip(-size[1], size[1])
    return distance, normals / size[0]


def cylinder(origin: Floats, rays: Floats, size: Floats) -> tuple[Floats, Floats]:
    distance = _tube_distance(origin, rays, size[0], size[1])
    normals = (origin[:, None, None] + distance * rays) / size[0]
    normals[2] = 0
    if abs(origin[2]) > size[1]:
        to_lid = (np.sign(origin[2]) * size[1] - origin[2]) / rays[2]
        on_lid = (to_lid > 0) & (np.hypot(origin[0] + to_lid * rays[0], origin[1] + to_lid * rays[1]) <= size[0])
        distance = np.where(on_lid, to_lid, distance)
        normals[:, on_lid] = np.array([[0], [0], [np.sign(origin[2])]])
    return distance, normals


def box(origin: Floats, rays: Floats, size: Floats) -> tuple[Floats, Floats]:
    middle, reach = -origin[:, None, None] / rays, size[:, None, None] / abs(rays)
    entries = middle - reach
    entry = entries.max(axis=0)
    distance = np.where((entry > 0) & (entry <= (middle + reach).min(axis=0)), entry, _MISS)
    return distance, (entries == entry) * -np.sign(rays)
