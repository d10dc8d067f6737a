"""Draws the physical world from any viewpoint with numpy alone, so that no GL is needed."""

import itertools
import math
from dataclasses import dataclass

import mujoco
import numpy as np
from numpy.typing import NDArray
from PIL import Image

from pitchdog_host.formats.descriptions import FieldDescription
from pitchdog_host.sim import shapes
from pitchdog_host.sim.markings import CELL_MM, ground_map
from pitchdog_host.sim.materials import RGB, Material
from pitchdog_host.sim.physics import Physics
from pitchdog_host.sim.shapes import Floats

_SHAPES = {
    int(mujoco.mjtGeom.mjGEOM_SPHERE): shapes.sphere,
    int(mujoco.mjtGeom.mjGEOM_CAPSULE): shapes.capsule,
    int(mujoco.mjtGeom.mjGEOM_CYLINDER): shapes.cylinder,
    int(mujoco.mjtGeom.mjGEOM_BOX): shapes.box,
}
_CORNERS = np.array(list(itertools.product((-1, 1), repeat=3)), float)
_HALL_RADIUS_M = 7.0
_PANELS = 48
_AMBIENT = 0.62
_SUBSAMPLES = (np.arange(7, dtype=np.float32) - 3) / 7  # pixels
_SHARP_HEIGHTS = 3.5  # nearer than this many camera heights, one sample is enough
_FARTHEST_LINE_M = 4.5


@dataclass(frozen=True)
class Hall:
    """The surroundings and the light, which differ from seed to seed."""

    panels: NDArray[np.uint8]  # the wall's materials, all the way round
    sun: Floats  # unit vector towards the main light
    patch_phase: Floats  # where the bright and dim patches of the floor lie

    @classmethod
    def random(cls, random: np.random.Generator) -> "Hall":
        panels = random.choice([Material.WALL, Material.CURTAIN, Material.WOOD, Material.WHITE], _PANELS)
        sun = np.array([*random.uniform(-0.5, 0.5, 2), 1])
        phase = random.uniform(0, math.tau, 2)
        return cls(panels.astype(np.uint8), (sun / np.linalg.norm(sun)).astype(np.float32), phase.astype(np.float32))


def axes_towards(heading: float, pitch: float) -> NDArray[np.float64]:
    """Columns forward, left and up of a level camera."""
    forward = [math.cos(heading) * math.cos(pitch), math.sin(heading) * math.cos(pitch), math.sin(pitch)]
    left = [-math.sin(heading), math.cos(heading), 0]
    return np.column_stack([forward, left, np.cross(forward, left)])


@dataclass(frozen=True)
class View:
    materials: NDArray[np.uint8]
    light: Floats
    # A far line covers only part of a pixel. This is how much whiter than its material that makes the pixel.
    tape: Floats

    def paint(self, palette: Floats) -> Floats:
        """By [channel, row, column], from a palette by [channel, material]."""
        whitening = (palette[:, Material.WHITE] - palette[:, Material.CARPET])[:, None, None]
        return (palette.take(self.materials, axis=1) + whitening * self.tape) * self.light

    def to_picture(self) -> Image.Image:
        return Image.fromarray(self.paint(RGB.T).transpose(1, 2, 0).clip(0, 255).astype(np.uint8))


class RayCaster:
    def __init__(self, physics: Physics, hall: Hall, width: int, height: int, focal: float) -> None:
        self._model, self._data, self._hall, self._focal = physics.model, physics.data, hall, focal
        self._size = np.array([width, height])
        rows, columns = np.mgrid[:height, :width] + 0.5
        rays = np.stack([np.full(rows.shape, focal), width / 2 - columns, height / 2 - rows])
        self._rays = (rays / np.linalg.norm(rays, axis=0)).astype(np.float32)
        self._lay_ground(physics.field)
        model = physics.model
        self._geoms = np.flatnonzero(np.isin(model.geom_type, list(_SHAPES)))
        self._materials = {int(geom): Material[model.material(model.geom_matid[geom]).name] for geom in self._geoms}
        self._corners = model.geom_aabb[self._geoms, None, 3:] * _CORNERS

    def _lay_ground(self, field: FieldDescription) -> None:
        self._ground = ground_map(field)
        across, along = (np.arange(cells, dtype=np.float32) * (CELL_MM / 1000) for cells in self._ground.shape)
        patches = (
            np.sin(1.1 * along + self._hall.patch_phase[0]) * np.sin(1.4 * across + self._hall.patch_phase[1])[:, None]
        )
        self._ground_light = (_AMBIENT + (1 - _AMBIENT) * self._hall.sun[2]) * (1 + 0.12 * patches)

    def cast(self, position: NDArray[np.float64], axes: NDArray[np.float64], hidden_body: int = -1) -> View:
        """The columns of `axes` are the camera's forward, left and up."""
        rays = (axes.astype(np.float32) @ self._rays.reshape(3, -1)).reshape(self._rays.shape)
        with np.errstate(all="ignore"):
            materials, light, tape, depth = self._surroundings(position.astype(np.float32), rays)
            for geom, window in self._windows(position, axes, hidden_body):
                turn = self._data.geom_xmat[geom].reshape(3, 3).astype(np.float32)
                origin = (position - self._data.geom_xpos[geom]).astype(np.float32) @ turn
                local_rays = np.einsum("ji,jkl->ikl", turn, rays[:, *window])
                size = self._model.geom_size[geom].astype(np.float32)
                distance, normals = _SHAPES[self._model.geom_type[geom]](origin, local_rays, size)
                hit = distance < depth[window]
                facing = np.einsum("i,ikl->kl", self._hall.sun @ turn, normals)
                np.copyto(depth[window], distance, where=hit)
                np.copyto(light[window], _AMBIENT + (1 - _AMBIENT) * facing.clip(min=-0.3), where=hit)
                materials[window][hit] = self._materials[geom]
                tape[window][hit] = 0
        return View(materials, light, tape)

    def _surroundings(self, position: Floats, rays: Floats) -> tuple[NDArray[np.uint8], Floats, Floats, Floats]:
        depth = position[2] / np.maximum(-rays[2], np.float32(1e-4))
        x, y = position[0] + depth * rays[0], position[1] + depth * rays[1]
        cells = self._cells(x, y)
        materials, light = self._ground.take(cells), self._ground_light.take(cells)
        is_wall = x * x + y * y > _HALL_RADIUS_M**2
        panels = np.arctan2(rays[1][is_wall], rays[0][is_wall]) * (_PANELS / math.tau) + _PANELS / 2
        materials[is_wall] = self._hall.panels.take(panels.astype(np.int32), mode="wrap")
        light[is_wall] = _AMBIENT
        tape = np.zeros_like(light)
        # A pixel's footprint is long in the direction of view, so it is sampled along that.
        is_far = (depth > _SHARP_HEIGHTS * position[2]) & (depth < _FARTHEST_LINE_M) & (materials != Material.FLOOR)
        is_far &= ~is_wall
        reach = depth[is_far] * (1 + _SUBSAMPLES[:, None] * (depth[is_far] / (position[2] * np.float32(self._focal))))
        samples = self._cells(position[0] + reach * rays[0][is_far], position[1] + reach * rays[1][is_far])
        covered = (self._ground.take(samples) == Material.WHITE).mean(axis=0, dtype=np.float32)
        tape[is_far] = covered - (materials[is_far] == Material.WHITE)
        return materials, light, tape, depth

    def _cells(self, x: Floats, y: Floats) -> NDArray[np.int32]:
        rows, columns = self._ground.shape
        row = (y * (1000 / CELL_MM) + rows / 2).clip(0, rows - 1).astype(np.int32)
        return row * columns + (x * (1000 / CELL_MM) + columns / 2).clip(0, columns - 1).astype(np.int32)

    def _windows(
        self, position: NDArray[np.float64], axes: NDArray[np.float64], hidden_body: int
    ) -> list[tuple[int, tuple[slice, slice]]]:
        """The shapes that may be in view, each with the part of the picture that its bounding box covers."""
        turns = self._data.geom_xmat[self._geoms].reshape(-1, 3, 3)
        corners = (
            self._corners @ turns.transpose(0, 2, 1) + (self._data.geom_xpos[self._geoms] - position)[:, None]
        ) @ axes
        ahead = corners[..., :1]
        edges = self._focal * corners[..., 1:], ahead * self._size / 2
        is_outside = ((edges[0] > edges[1]).all(axis=1) | (-edges[0] > edges[1]).all(axis=1)).any(axis=1)
        pixels = self._size / 2 - edges[0] / np.maximum(ahead, 1e-4)
        # A box that reaches behind the lens can cover anything.
        straddles = (ahead <= 0).any(axis=1)
        low = np.where(straddles, 0, np.floor(pixels.min(axis=1))).clip(0, self._size).astype(int)
        high = np.where(straddles, self._size, np.ceil(pixels.max(axis=1))).clip(0, self._size).astype(int)
        is_drawn = ~is_outside & (ahead > 0).any(axis=(1, 2)) & (high > low).all(axis=1)
        is_drawn &= self._model.geom_bodyid[self._geoms] != hidden_body
        return [
            (self._geoms[index], (slice(low[index, 1], high[index, 1]), slice(low[index, 0], high[index, 0])))
            for index in np.flatnonzero(is_drawn)
        ]
