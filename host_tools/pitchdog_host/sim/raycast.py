"""Draws the physical world from any viewpoint by casting rays, so that no GL is needed."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from pitchdog_host.formats.descriptions import FieldDescription
from pitchdog_host.sim.markings import CELL_MM, ground_map
from pitchdog_host.sim.materials import RGB, Material
from pitchdog_host.sim.physics import Physics
from pitchdog_host.sim.shapes import AMBIENT, KINDS, Floats, draw_shapes
from pitchdog_host.sim.surroundings import draw_surroundings, wall_table

_PANELS = 48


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
        model = physics.model
        self._places, self._turns = physics.data.geom_xpos, physics.data.geom_xmat.reshape(-1, 3, 3)
        self._hall, self._focal = hall, float(focal)
        rows, columns = np.mgrid[:height, :width] + 0.5
        rays = np.stack([np.full(rows.shape, focal), width / 2 - columns, height / 2 - rows])
        self._rays = (rays / np.linalg.norm(rays, axis=0)).astype(np.float32)
        self._lay_ground(physics.field)
        self._wall = wall_table(hall.panels)
        self._sun = float(hall.sun[0]), float(hall.sun[1]), float(hall.sun[2])
        self._geoms = np.flatnonzero(np.isin(model.geom_type, KINDS))
        self._bodies = model.geom_bodyid[self._geoms]
        # The model numbers its materials as `Material` does.
        self._shapes = model.geom_type, model.geom_size, model.geom_aabb[:, 3:].copy(), model.geom_matid

    def _lay_ground(self, field: FieldDescription) -> None:
        self._ground = ground_map(field)
        across, along = (np.arange(cells, dtype=np.float32) * (CELL_MM / 1000) for cells in self._ground.shape)
        patches = (
            np.sin(1.1 * along + self._hall.patch_phase[0]) * np.sin(1.4 * across + self._hall.patch_phase[1])[:, None]
        )
        self._ground_light = (AMBIENT + (1 - AMBIENT) * self._hall.sun[2]) * (1 + 0.12 * patches)

    def cast(self, position: NDArray[np.float64], axes: NDArray[np.float64], hidden_body: int = -1) -> View:
        """The columns of `axes` are the camera's forward, left and up."""
        lens, axes = np.ascontiguousarray(position, float), np.ascontiguousarray(axes, float)
        light, tape, depth = np.empty_like(self._rays)
        picture = np.empty(depth.shape, np.uint8), light, tape, depth
        ground = self._ground, self._ground_light, self._wall
        draw_surroundings(lens.astype(np.float32), axes.astype(np.float32), self._focal, self._rays, *ground, picture)
        geoms = self._geoms[self._bodies != hidden_body]
        draw_shapes(
            lens, axes, self._focal, self._sun, self._rays, geoms, self._shapes, self._places, self._turns, picture
        )
        return View(*picture[:3])
