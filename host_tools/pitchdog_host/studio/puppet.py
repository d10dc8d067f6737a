"""The simulator's robot as shapes for the page to draw, in millimetres."""

from collections.abc import Sequence
from typing import Any

import mujoco
import numpy as np

from pitchdog.core.geometry import Pose
from pitchdog.core.joints import JOINTS
from pitchdog_host.sim.physics import Physics

_KINDS = {
    int(mujoco.mjtGeom.mjGEOM_SPHERE): "sphere",
    int(mujoco.mjtGeom.mjGEOM_CAPSULE): "capsule",
    int(mujoco.mjtGeom.mjGEOM_BOX): "box",
}


class Puppet:
    """Shows the ball and the one robot of its physics."""

    def __init__(self, physics: Physics) -> None:
        self._physics = physics
        model = physics.model
        self._geoms = np.flatnonzero(model.geom_bodyid > 0)  # all that is not part of the field
        self._is_robot = self._geoms != model.geom("ball").id

    def shapes(self) -> list[dict[str, Any]]:
        """The last marks the lens."""
        model = self._physics.model
        return [
            {
                "kind": _KINDS[model.geom_type[geom]],
                "size": np.round(1000 * model.geom_size[geom], 1).tolist(),
                "color": np.rint(255 * model.mat_rgba[model.geom_matid[geom], :3]).tolist(),
            }
            for geom in self._geoms
        ] + [{"kind": "sphere", "size": [9], "color": [40, 44, 56]}]

    def places(self, origin: Sequence[float] = (0, 0, 0)) -> list[list[float]]:
        """For each shape, its centre and then its rotation matrix by rows."""
        data = self._physics.data
        lens, axes = self._physics.robots[0].camera
        centres = 1000 * np.vstack([data.geom_xpos[self._geoms], lens]) - origin
        turns = np.vstack([data.geom_xmat[self._geoms], axes.ravel()])
        return np.hstack([centres.round(1), turns.round(3)]).tolist()

    def pose(self, angles_deg: Sequence[float], ball: tuple[float, float] | None) -> list[list[float]]:
        """Without physics: the trunk is level, and the lowest part touches the ground."""
        model, data = self._physics.model, self._physics.data
        self._physics.robots[0].place(Pose())
        self._physics.place_ball(*ball or (1e6, 0))
        for joint, angle in zip(JOINTS, angles_deg, strict=True):
            data.joint(f"robot0.{joint}").qpos[0] = np.radians(angle)
        mujoco.mj_kinematics(model, data)
        parts = self._geoms[self._is_robot]
        reach = (abs(data.geom_xmat[parts, 6:]) * model.geom_aabb[parts, 3:]).sum(axis=1)
        reach = np.where(model.geom_type[parts] == mujoco.mjtGeom.mjGEOM_SPHERE, model.geom_size[parts, 0], reach)
        data.joint("robot0").qpos[2] -= (data.geom_xpos[parts, 2] - reach).min()
        mujoco.mj_kinematics(model, data)
        return self.places()
