"""Turns the robot and field descriptions into a MuJoCo model. MuJoCo works in metres and kilograms."""

import math
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, tostring

import mujoco

from pitchdog.core.joints import JOINTS, LEGS
from pitchdog.motion.limits import joint_ranges, joint_servos
from pitchdog_host.formats.descriptions import FieldDescription, RobotDescription
from pitchdog_host.sim.materials import JERSEYS, RGB, Material

STEP_MS = 4
_WALL_MM = 20
_LINING_MM = 2
_BACKSTOP_MM = 90  # stands in for the net
_STOP_MARGIN_DEG = 5  # the mechanical stops lie this far beyond the software's ranges
_EVERYTHING = 0xFFFF


def build_model(robot: RobotDescription, field: FieldDescription, teams: Sequence[str]) -> mujoco.MjModel:
    """One robot for each entry of `teams`, named robot0, robot1..., and the ball."""
    root = Element("mujoco")
    SubElement(root, "compiler", angle="radian")
    # The default pyramidal friction cone bends a rolling ball's path.
    SubElement(root, "option", timestep=str(STEP_MS / 1000), integrator="implicitfast", cone="elliptic")
    SubElement(SubElement(root, "default"), "geom", solref="0.012 1", friction="0.3")
    assets = SubElement(root, "asset")
    for material in Material:
        SubElement(assets, "material", name=material.name, rgba=_numbers(*RGB[material] / 255, 1))
    world = SubElement(root, "worldbody")
    _add_field(world, field)
    actuators, sensors = SubElement(root, "actuator"), SubElement(root, "sensor")
    for index, team in enumerate(teams):
        _RobotBuilder(robot, index, team).add_to(world, actuators, sensors)
    return mujoco.MjModel.from_xml_string(tostring(root, encoding="unicode"))


def _numbers(*values: float) -> str:
    return " ".join(f"{value:.7g}" for value in values)


def _metres(*millimetres: float) -> str:
    return _numbers(*(value / 1000 for value in millimetres))


def _fixture(world: Element, kind: str, material: Material, solid: bool = True, **shape: str) -> None:
    contact = {"contype": "0", "conaffinity": str(_EVERYTHING if solid else 0)}
    SubElement(world, "geom", contact | shape, type=kind, material=material.name)


def _add_field(world: Element, field: FieldDescription) -> None:
    _fixture(world, "plane", Material.CARPET, name="ground", size="0 0 1", friction="0.9")
    for end, color in ((1, Material.BLUE), (-1, Material.YELLOW)):
        if field.goal.style == "box":
            # White outside, and lined with its colour.
            _add_goal_walls(world, field, end, color, 0, _LINING_MM, field.goal.height_mm)
            _add_goal_walls(world, field, end, Material.WHITE, _LINING_MM, _WALL_MM, field.goal.height_mm)
        else:
            _add_goal_walls(world, field, end, Material.WHITE, 0, _WALL_MM, _BACKSTOP_MM)
            _add_goal_frame(world, field, end, color)
    shape = field.beacon
    base = shape.middle_mm - shape.band_mm
    for beacon in field.beacons:
        for material, bottom, height in (
            (Material.WHITE, 0, base),
            (Material[beacon.bottom.upper()], base, shape.band_mm),
            (Material[beacon.top.upper()], shape.middle_mm, shape.band_mm),
        ):
            size, position = _metres(shape.radius_mm, height / 2), _metres(*beacon.position_mm, bottom + height / 2)
            _fixture(world, "cylinder", material, solid=bottom == 0, size=size, pos=position)
    ball = SubElement(world, "body", name="ball", pos=_metres(0, 0, field.ball.radius_mm))
    SubElement(ball, "freejoint", name="ball")
    SubElement(
        ball, "geom", name="ball", type="sphere", size=_metres(field.ball.radius_mm), material=Material.ORANGE.name,
        mass=_numbers(field.ball.mass_g / 1000), condim="6", priority="1", friction="0.8 0.002 0.002",
        contype="1", conaffinity=str(_EVERYTHING),
    )  # fmt: skip


def _add_goal_walls(
    world: Element,
    field: FieldDescription,
    end: int,
    material: Material,
    offset: float,
    thickness: float,
    height: float,
) -> None:
    """The back and the two sides, `offset` outside the goal's inner faces."""
    line, half_width, depth = field.size_mm[0] / 2, field.goal.width_mm / 2, field.goal.depth_mm
    middle, solid = offset + thickness / 2, material == Material.WHITE
    size = _metres(thickness / 2, half_width + offset + thickness, height / 2)
    _fixture(world, "box", material, solid, size=size, pos=_metres(end * (line + depth + middle), 0, height / 2))
    for side in (1, -1):
        position = _metres(end * (line + depth / 2), side * (half_width + middle), height / 2)
        _fixture(world, "box", material, solid, size=_metres(depth / 2, thickness / 2, height / 2), pos=position)


def _add_goal_frame(world: Element, field: FieldDescription, end: int, color: Material) -> None:
    x, y, radius = end * field.size_mm[0] / 2, field.goal.width_mm / 2, field.goal.post_radius_mm
    bar = field.goal.height_mm + radius / 2
    _fixture(world, "cylinder", color, size=_metres(radius / 2), fromto=_metres(x, -y, bar, x, y, bar))
    for side in (y, -y):
        _fixture(world, "cylinder", color, size=_metres(radius), fromto=_metres(x, side, 0, x, side, bar + radius / 2))


class _RobotBuilder:
    def __init__(self, robot: RobotDescription, index: int, team: str) -> None:
        self.robot = robot
        self.prefix = f"robot{index}"
        self.jersey = JERSEYS[team]
        self.servos = dict(zip(JOINTS, joint_servos(robot.model_dump()), strict=True))
        self.ranges = dict(zip(JOINTS, joint_ranges(robot.model_dump()), strict=True))
        # A robot's parts touch everything but each other.
        own_bit = 2 << index
        self.contact = {"contype": str(own_bit), "conaffinity": str(_EVERYTHING & ~own_bit)}

    def add_to(self, world: Element, actuators: Element, sensors: Element) -> None:
        trunk = SubElement(world, "body", name=self.prefix)
        SubElement(trunk, "freejoint", name=self.prefix)
        size = _metres(*(side / 2 for side in self.robot.trunk.size_mm))
        self._part(trunk, "box", self.jersey, self.robot.trunk.mass_g, size=size)
        SubElement(trunk, "site", name=self.prefix)
        SubElement(sensors, "accelerometer", name=self.prefix, site=self.prefix)
        self._add_head(trunk)
        for index, leg in enumerate(LEGS):
            self._add_leg(trunk, leg, 1 if index < 2 else -1, -1 if index % 2 else 1)
        for joint, servo in self.servos.items():
            torque = servo["stall_torque_nm"]
            SubElement(
                actuators, "position", name=f"{self.prefix}.{joint}", joint=f"{self.prefix}.{joint}",
                kp=_numbers(servo["stiffness_nm_rad"]), forcerange=_numbers(-torque, torque),
            )  # fmt: skip

    def _part(self, body: Element, kind: str, material: Material, mass_g: float, **shape: str) -> None:
        SubElement(body, "geom", self.contact | shape, type=kind, material=material.name, mass=_numbers(mass_g / 1000))

    def _joint(self, body: Element, name: str, *axis: int) -> None:
        servo, (low, high) = self.servos[name], self.ranges[name]
        # Damping stands for the motor's back EMF: at the no-load speed it cancels the stall torque.
        damping = servo["stall_torque_nm"] / (servo["no_load_rpm"] * math.tau / 60)
        SubElement(
            body, "joint", name=f"{self.prefix}.{name}", axis=_numbers(*axis), damping=_numbers(damping),
            armature=_numbers(servo["rotor_inertia_kg_m2"]),
            range=_numbers(math.radians(low - _STOP_MARGIN_DEG), math.radians(high + _STOP_MARGIN_DEG)),
        )  # fmt: skip

    def _add_head(self, trunk: Element) -> None:
        shape = self.robot.head
        neck = SubElement(trunk, "body", pos=_metres(shape.neck_mm[0], 0, shape.neck_mm[1]))
        self._joint(neck, "tilt", 0, -1, 0)
        span = _metres(0, 0, 0, 0, 0, shape.neck_length_mm)
        self._part(
            neck, "capsule", Material.WHITE, shape.mass_g[0], fromto=span, size=_metres(self.robot.limb_radius_mm)
        )
        head = SubElement(neck, "body", name=f"{self.prefix}.head", pos=_metres(0, 0, shape.neck_length_mm))
        self._joint(head, "pan", 0, 0, 1)
        self._joint(head, "nod", 0, -1, 0)
        size = _metres(*(side / 2 for side in shape.size_mm))
        centre = _metres(shape.camera_mm[0] - shape.size_mm[0] / 2, 0, shape.camera_mm[1] / 2)
        self._part(head, "box", Material.WHITE, shape.mass_g[1], size=size, pos=centre)
        SubElement(head, "site", name=f"{self.prefix}.camera", pos=_metres(shape.camera_mm[0], 0, shape.camera_mm[1]))

    def _add_leg(self, trunk: Element, name: str, end: int, side: int) -> None:
        shape = self.robot.front_leg if end > 0 else self.robot.hind_leg
        radius = self.robot.limb_radius_mm
        upper = SubElement(trunk, "body", pos=_metres(end * shape.shoulder_mm[0], side * shape.shoulder_mm[1], 0))
        self._joint(upper, f"{name}_swing", 0, -end, 0)
        self._joint(upper, f"{name}_abduction", side, 0, 0)
        self._part(upper, "sphere", Material.WHITE, shape.mass_g[0], size=_metres(2 * radius))
        knee = (end * shape.knee_mm[0], side * shape.knee_mm[1], -shape.knee_mm[2])
        self._part(upper, "capsule", self.jersey, shape.mass_g[1], fromto=_metres(0, 0, 0, *knee), size=_metres(radius))
        lower = SubElement(upper, "body", pos=_metres(*knee))
        self._joint(lower, f"{name}_knee", 0, -end, 0)
        paw = (end * shape.paw_mm[0], 0, -shape.paw_mm[1])
        # The shin stops short, so that an upright leg stands on its paw alone.
        shin = _metres(0, 0, 0, *(0.8 * value for value in paw))
        self._part(lower, "capsule", Material.WHITE, 0.8 * shape.mass_g[2], fromto=shin, size=_metres(radius))
        self._part(
            lower, "sphere", Material.PAW, 0.2 * shape.mass_g[2], name=f"{self.prefix}.{name}_paw",
            pos=_metres(*paw), size=_metres(self.robot.paw_radius_mm),
        )  # fmt: skip
