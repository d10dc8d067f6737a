"""Films a simulation: the field, the robot from behind, and what its camera sees."""

import io
import math
from collections import deque
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from pitchdog.core.geometry import Pose
from pitchdog.core.tables import HEIGHT, WIDTH
from pitchdog_host.drawing import mark_findings
from pitchdog_host.files import write_atomically
from pitchdog_host.formats.frames import to_picture, unpack
from pitchdog_host.sim.markings import ground_map
from pitchdog_host.sim.materials import JERSEYS, RGB, Material
from pitchdog_host.sim.raycast import RayCaster, axes_towards
from pitchdog_host.sim.referee import attack_direction
from pitchdog_host.sim.simulation import SimulatedRobot, Simulation

_MOST_PICTURES = 1500  # 650 MB while they are kept
_TRAIL_PICTURES = 40
_MM_PER_PIXEL = 11
_MAP_SIZE = (600, 440)
_VIEW_SCALE = 1.5
_VIEW_SIZE = (round(WIDTH * _VIEW_SCALE), round(HEIGHT * _VIEW_SCALE))
_CAPTION_HEIGHT = 40
_BACKGROUND = (30, 32, 36)


def _paint(material: Material) -> tuple[int, ...]:
    return tuple(int(value) for value in RGB[material])


def save_gif(pictures: list[Image.Image], picture_ms: int, path: Path) -> None:
    """It rests on the last picture before it starts again."""
    buffer = io.BytesIO()
    durations = [picture_ms] * (len(pictures) - 1) + [2000]
    pictures[0].save(buffer, "GIF", append_images=pictures[1:], save_all=True, duration=durations, loop=0)
    write_atomically(path, buffer.getvalue())


class Animation:
    """An observer of a simulation. A long one is filmed at ever fewer pictures a second."""

    picture_ms = 120

    def __init__(self) -> None:
        self.robot: SimulatedRobot | None = None  # that the cameras follow
        self._pictures: list[Image.Image] = []
        self._stride = 1
        self._frames: deque[tuple[int, bytes]] = deque(maxlen=8)
        self._trail: deque[tuple[float, float]] = deque(maxlen=_TRAIL_PICTURES)

    def subject(self, simulation: Simulation) -> SimulatedRobot:
        return simulation.robots[0]

    def caption(self, simulation: Simulation) -> str:
        goal = "blue" if simulation.robots[0].team == "red" else "yellow"
        return f"Simulated, {simulation.time_ms / 1000:.1f} s. Attacking the {goal} goal"

    def annotate(self, pen: ImageDraw.ImageDraw) -> None:
        """Draws on the map."""

    def __call__(self, simulation: Simulation) -> None:
        robot = self.subject(simulation)
        if self.robot is None:
            self._map = self._draw_field(simulation)
            self._chaser = RayCaster(simulation.physics, simulation.hall, *_VIEW_SIZE, focal=300)
        if robot is not self.robot:
            self.robot, self._chase_heading = robot, robot.body.pose.heading
            self._frames.clear()
        if not self._frames or self._frames[-1][0] != robot.frame_ms:
            self._frames.append((robot.frame_ms, robot.frame))
        # Telemetry is slow, so it is asked for only just before each picture.
        wait_ms = -simulation.time_ms % (self._stride * self.picture_ms)
        simulation.is_watched = 0 < wait_ms <= 40
        if wait_ms == 0 and robot.process.telemetry:
            self._pictures.append(self._compose(simulation).quantize(256, Image.Quantize.FASTOCTREE))
            if len(self._pictures) > _MOST_PICTURES:
                self._pictures, self._stride = self._pictures[::2], 2 * self._stride

    def save(self, path: Path) -> None:
        save_gif(self._pictures, self.picture_ms, path)

    def _compose(self, simulation: Simulation) -> Image.Image:
        robot = self.subject(simulation)
        telemetry = robot.process.telemetry
        picture = Image.new("RGB", (_MAP_SIZE[0] + _VIEW_SIZE[0], 2 * _VIEW_SIZE[1]), _BACKGROUND)
        picture.paste(self._draw_play(simulation), (0, _CAPTION_HEIGHT))
        # Show the frame that the percepts came from, not a newer one.
        frame = min(self._frames, key=lambda entry: abs(entry[0] - telemetry["frame_ms"]))[1]
        view = to_picture(unpack(frame)).resize(_VIEW_SIZE)
        mark_findings(view, telemetry["percepts"], _VIEW_SCALE)
        picture.paste(view, (_MAP_SIZE[0], 0))
        picture.paste(self._chase(simulation), (_MAP_SIZE[0], _VIEW_SIZE[1]))
        pen = ImageDraw.Draw(picture)
        pen.text((12, 6), self.caption(simulation), font_size=15)
        pen.text((12, 28), telemetry["state"], font_size=12, fill=(170, 175, 185))
        pen.text((12, picture.height - 22), "Outline: where a robot believes it is", font_size=13)
        for row, title in enumerate(("The robot's camera", "From behind")):
            place = _MAP_SIZE[0] + 6, (row + 1) * _VIEW_SIZE[1] - 22
            pen.text(place, title, font_size=13, stroke_width=2, stroke_fill="black")
        return picture

    def _chase(self, simulation: Simulation) -> Image.Image:
        pose = self.subject(simulation).body.pose
        self._chase_heading += 0.15 * math.sin(pose.heading - self._chase_heading)
        x, y = Pose(pose.x, pose.y, self._chase_heading + 0.5).to_outer(-650, 0)
        view = self._chaser.cast(np.array([x, y, 430]) / 1000, axes_towards(self._chase_heading + 0.4, -0.36))
        return view.to_picture()

    def _draw_field(self, simulation: Simulation) -> Image.Image:
        field = simulation.physics.field
        picture = Image.new("RGB", _MAP_SIZE, _BACKGROUND)
        ground = ground_map(field)
        inside = np.ix_((ground != Material.FLOOR).any(axis=1), (ground != Material.FLOOR).any(axis=0))
        size = [round(side / _MM_PER_PIXEL) for side in field.carpet_mm]
        carpet = Image.fromarray(RGB[ground[inside]].astype(np.uint8)).resize((size[0], size[1]), Image.Resampling.BOX)
        picture.paste(carpet, ((_MAP_SIZE[0] - size[0]) // 2, (_MAP_SIZE[1] - size[1]) // 2))
        pen = ImageDraw.Draw(picture)
        line, half_width = field.size_mm[0] / 2, field.goal.width_mm / 2
        for end, material in ((1, Material.BLUE), (-1, Material.YELLOW)):
            outline = [(line, 1), (line + field.goal.depth_mm, 1), (line + field.goal.depth_mm, -1), (line, -1)]
            pen.line([on_map(end * x, side * half_width) for x, side in outline], fill=_paint(material), width=4)
        for beacon in field.beacons:
            pen.circle(on_map(*beacon.position_mm), 8, fill=_paint(Material[beacon.bottom.upper()]))
            pen.circle(on_map(*beacon.position_mm), 4, fill=_paint(Material[beacon.top.upper()]))
        return picture

    def _draw_play(self, simulation: Simulation) -> Image.Image:
        picture = self._map.copy()
        pen = ImageDraw.Draw(picture)
        place = on_map(*simulation.physics.ball)
        if self._trail and math.dist(place, self._trail[-1]) > 500 / _MM_PER_PIXEL:
            self._trail.clear()  # the referee has moved it
        self._trail.append(place)
        pen.line(list(self._trail), fill=(190, 150, 70))
        for robot in simulation.robots:
            pen.polygon(_arrow(robot.body.pose), fill=_paint(JERSEYS[robot.team]))
            if robot.process.telemetry:
                # A robot's field frame points at the goal that it attacks.
                side = Pose(0, 0, 0 if attack_direction(robot.team) > 0 else math.pi)
                pen.polygon(_arrow(side.moved(Pose(*robot.process.telemetry["pose"]))), outline="white")
        self.annotate(pen)
        pen.circle(self._trail[-1], 5, fill=_paint(Material.ORANGE), outline="black")
        return picture


def on_map(x: float, y: float) -> tuple[float, float]:
    return _MAP_SIZE[0] / 2 + x / _MM_PER_PIXEL, _MAP_SIZE[1] / 2 - y / _MM_PER_PIXEL


def _arrow(pose: Pose) -> list[tuple[float, float]]:
    return [on_map(*pose.to_outer(x, y)) for x, y in ((170, 0), (70, 90), (-120, 90), (-120, -90), (70, -90))]
