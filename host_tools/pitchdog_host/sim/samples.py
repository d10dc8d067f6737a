"""Takes in the simulator the pictures that a person would take at a venue: plain pages and labelled frames."""

import math
from pathlib import Path

import numpy as np
from scipy.ndimage import maximum_filter, minimum_filter

from pitchdog.core.geometry import Pose
from pitchdog.core.tables import HEIGHT, WIDTH
from pitchdog.vision.camera import focal_length
from pitchdog_host.files import write_atomically
from pitchdog_host.formats.documents import Document, read_document
from pitchdog_host.formats.masks import UNLABELLED, mask_path, write_mask
from pitchdog_host.progress import track
from pitchdog_host.sim.camera import Lighting, Sensor
from pitchdog_host.sim.materials import COLOR_CLASSES
from pitchdog_host.sim.physics import Physics
from pitchdog_host.sim.raycast import Hall, RayCaster, axes_towards
from pitchdog_host.workspace import Workspace

_FRAMES_PER_HALL = 10


class SamplePlan(Document):
    seed: int
    frames: int
    light_variation: float
    pages: list[tuple[int, int, int]]


def render_samples(workspace: Workspace, folder: Path) -> None:
    """Fills `folder`/pages and `folder`/frames."""
    plan = read_document(workspace.table_sources.place("samples.toml"), SamplePlan)
    random = np.random.default_rng(plan.seed)
    sensor = Sensor(Lighting(), random)
    for number, rgb in enumerate(plan.pages):
        write_atomically(folder / "pages" / f"page{number:02}.yuv", sensor.expose_picture(np.array(rgb, np.uint8)))
    field = workspace.field
    physics = Physics(workspace.robot, field, ["red", "blue"])
    half_field = np.array(field.size_mm) / 2
    fixtures = [(half_field[0], 0), (-half_field[0], 0)] + [beacon.position_mm for beacon in field.beacons]
    for number in track(range(plan.frames), "Rendering sample frames"):
        if number % _FRAMES_PER_HALL == 0:
            caster = RayCaster(physics, Hall.random(random), WIDTH, HEIGHT, focal_length(workspace.robot.model_dump()))
        # Face each goal and beacon in turn, with the ball and two robots somewhere in between.
        target = np.array(fixtures[number % len(fixtures)])
        place = (target + random.uniform(-1800, 1800, 2)).clip(200 - half_field, half_field - 200)
        heading = math.atan2(*(target - place)[::-1]) + random.uniform(-0.3, 0.3)
        viewer = Pose(place[0], place[1], heading)
        physics.place_ball(*viewer.to_outer(random.uniform(250, 900), random.uniform(-150, 150)))
        for side, body in zip((1, -1), physics.robots, strict=True):
            body.place(viewer.moved(Pose(random.uniform(700, 1500), side * 400, random.uniform(-3, 3))))
        view = caster.cast(np.array([*place / 1000, 0.17]), axes_towards(heading, random.uniform(-0.25, 0)))
        path = folder / "frames" / f"frame{number:03}.yuv"
        write_atomically(path, Sensor(Lighting.random(random, plan.light_variation), random).expose(view))
        # Like a person, label the insides of things and leave their blurred edges.
        materials = view.materials
        is_inside = minimum_filter(materials, 3) == maximum_filter(materials, 3)
        write_mask(mask_path(path), np.where(is_inside, COLOR_CLASSES[materials].astype(np.int16), UNLABELLED))
