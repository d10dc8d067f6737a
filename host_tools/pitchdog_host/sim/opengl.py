"""Draws the robot's view with MuJoCo's own renderer: other light, highlights and edges than vision was made on."""

import ctypes.util
import math
import os
import sys
from typing import Any, Self

import mujoco
import numpy as np
from numpy.typing import NDArray

from pitchdog.core.tables import HEIGHT, WIDTH
from pitchdog_host.errors import ToolFailure
from pitchdog_host.sim.markings import circle_chords, straight_lines
from pitchdog_host.sim.materials import RGB, Material
from pitchdog_host.sim.physics import Physics, RobotBody

REMEDY = "pip install 'mujoco-core[rendering]', and on Debian apt-get install libosmesa6"
_OVERSAMPLING = 2
_NEAR_M = 0.01


def open_context(width: int, height: int) -> Any:
    try:
        if sys.platform == "linux" and os.environ.get("MUJOCO_GL", "osmesa") == "osmesa":
            if not ctypes.util.find_library("OSMesa"):
                raise ImportError("there is no OSMesa library")
            from mujoco.osmesa import GLContext
        else:
            GLContext = mujoco.GLContext
        context = GLContext(width, height)
        context.make_current()
    except Exception as error:  # each GL binding has errors of its own
        raise ToolFailure(f"the GL renderer does not start ({error}): {REMEDY}") from error
    return context


class GlRenderer:
    def __init__(self, physics: Physics, focal: float) -> None:
        self._physics = physics
        self._half_height = _NEAR_M * HEIGHT / 2 / focal
        model = physics.model
        model.vis.headlight.ambient[:], model.vis.headlight.diffuse[:] = 0.5, 0.1
        model.geom("ground").rgba[:] = *RGB[Material.FLOOR] / 255, 1
        self._size = _OVERSAMPLING * WIDTH, _OVERSAMPLING * HEIGHT
        self._window = open_context(*self._size)
        self._context = mujoco.MjrContext(model, mujoco.mjtFontScale.mjFONTSCALE_100)
        mujoco.mjr_setBuffer(mujoco.mjtFramebuffer.mjFB_OFFSCREEN, self._context)
        self._scene = mujoco.MjvScene(model, 1000)
        self._options = mujoco.MjvOption()
        self._options.sitegroup[:] = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._context.free()
        self._window.free()

    def draw(self, body: RobotBody) -> NDArray[np.uint8]:
        """By [row, column, (red, green, blue)]."""
        scene, physics = self._scene, self._physics
        everything = mujoco.mjtCatBit.mjCAT_ALL
        mujoco.mjv_updateScene(physics.model, physics.data, self._options, None, mujoco.MjvCamera(), everything, scene)
        self._lay_carpet()
        lamp = scene.lights[scene.nlight]
        scene.nlight += 1
        lamp.type, lamp.headlight, lamp.castshadow = mujoco.mjtLightType.mjLIGHT_DIRECTIONAL, 0, 0
        lamp.dir[:], lamp.diffuse[:], lamp.specular[:], lamp.ambient[:] = (0.3, 0.2, -0.93), 0.45, 0.3, 0
        position, axes = body.camera
        for camera in scene.camera:
            camera.pos[:], camera.forward[:], camera.up[:] = position, axes[:, 0], axes[:, 2]
            camera.frustum_near, camera.frustum_far, camera.frustum_center, camera.frustum_width = _NEAR_M, 20, 0, 0
            camera.frustum_bottom, camera.frustum_top = -self._half_height, self._half_height
        viewport = mujoco.MjrRect(0, 0, *self._size)
        mujoco.mjr_render(viewport, scene, self._context)
        pixels = np.empty((self._size[1], self._size[0], 3), np.uint8)
        mujoco.mjr_readPixels(pixels, None, viewport, self._context)
        blocks = pixels[::-1].reshape(HEIGHT, _OVERSAMPLING, WIDTH, _OVERSAMPLING, 3)
        return blocks.mean(axis=(1, 3)).astype(np.uint8)

    def _lay_carpet(self) -> None:
        """Thin boxes, each a little above the last so that they do not fight for the same depth."""
        field = self._physics.field
        self._add_slab(Material.CARPET, np.zeros(2), np.array(field.carpet_mm), 0, 0.0005)
        for start, end in np.concatenate([straight_lines(field), circle_chords(field)]):
            size = np.array([np.linalg.norm(end - start) + field.line_width_mm / 2, field.line_width_mm])
            self._add_slab(Material.WHITE, (start + end) / 2, size, math.atan2(*(end - start)[::-1]), 0.001)

    def _add_slab(
        self, material: Material, centre: NDArray[np.float64], size: NDArray[np.float64], angle: float, top_m: float
    ) -> None:
        turn = np.array([math.cos(angle), -math.sin(angle), 0, math.sin(angle), math.cos(angle), 0, 0, 0, 1])
        color = np.array([*RGB[material] / 255, 1], np.float32)
        geom = self._scene.geoms[self._scene.ngeom]
        half, position = np.array([*size / 2000, top_m]), np.array([*centre / 1000, 0])
        mujoco.mjv_initGeom(geom, mujoco.mjtGeom.mjGEOM_BOX, half, position, turn, color)
        geom.specular = 0
        self._scene.ngeom += 1
