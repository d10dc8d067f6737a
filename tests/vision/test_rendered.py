"""Vision on single rendered frames, whose truth is known."""

import math

import numpy as np
import pytest

from pitchdog.core.geometry import Pose, wrap
from pitchdog.core.percepts import CornerPercept, GoalPercept, Sighting
from pitchdog.vision.camera import CameraMatrix, focal_length
from pitchdog.vision.colors import GREEN
from pitchdog.vision.corners import _narrow_by_goal, field_corners
from pitchdog.vision.pipeline import Pipeline
from pitchdog_host.sim.camera import Lighting, Sensor
from pitchdog_host.sim.physics import Physics
from pitchdog_host.sim.raycast import Hall, RayCaster, axes_towards
from pitchdog_host.workspace import Workspace

HEIGHT_MM = 170


class Studio:
    def __init__(self, tables, field_name="2005"):
        workspace = Workspace(field_name=field_name)
        self.physics = Physics(workspace.robot, workspace.field, ["red", "blue"])
        for index, body in enumerate(self.physics.robots):
            body.place(Pose(1000 * index, 30_000, 0))
        self.physics.place_ball(0, -30_000)
        self.focal = focal_length(workspace.robot.model_dump())
        self.caster = RayCaster(self.physics, Hall.random(np.random.default_rng(1)), 208, 160, self.focal)
        self.pipeline = Pipeline(tables.for_firmware(), workspace.field.model_dump())

    def look(self, pose, pitch=-0.17, roll=0.0, solution="blobs", gains=(1, 1, 1), with_pose=True):
        turn = np.array([[1, 0, 0], [0, math.cos(roll), -math.sin(roll)], [0, math.sin(roll), math.cos(roll)]])
        view = self.caster.cast(np.array([pose.x, pose.y, HEIGHT_MM]) / 1000, axes_towards(pose.heading, pitch) @ turn)
        frame = Sensor(Lighting(gains), np.random.default_rng(0)).expose(view)
        camera = CameraMatrix((0, 0, HEIGHT_MM), *(axes_towards(0, pitch) @ turn).T.tolist(), self.focal)
        list(self.pipeline.process(frame, camera if with_pose else None, solution))
        return self.pipeline.findings


@pytest.fixture
def studio(tables):
    return Studio(tables)


def assert_placed(sighting, pose, place, share):
    x, y = pose.to_inner(*place)
    assert sighting.distance == pytest.approx(math.hypot(x, y), rel=share)
    assert abs(wrap(sighting.bearing - math.atan2(y, x))) < 0.025


@pytest.mark.parametrize("solution", ["blobs", "grid"])
@pytest.mark.parametrize(("ball", "roll"), [((400, 60), 0), ((1000, -300), 0.4), ((1700, 200), -0.3)])
def test_the_ball_is_placed(studio, solution, ball, roll):
    studio.physics.place_ball(*ball)
    found = studio.look(Pose(), roll=roll, solution=solution).ball
    assert_placed(found.sighting, Pose(), ball, 0.06)
    assert 0 < found.confidence <= 1


def test_a_ball_cut_by_the_frame_keeps_its_size(studio):
    studio.physics.place_ball(400, 225)
    ball = studio.look(Pose()).ball
    assert ball.x < 5
    assert_placed(ball.sighting, Pose(), (400, 225), 0.08)


def test_a_ball_half_behind_a_beacon_keeps_its_size(studio):
    pose = Pose(1350, 1500, math.pi / 2)
    studio.physics.place_ball(1422, 2050)
    whole = 42 * studio.focal / 570
    ball = studio.look(pose, with_pose=False).ball
    assert ball.radius == pytest.approx(whole, rel=0.12)
    assert ball.sighting is None


@pytest.mark.parametrize("roll", [0, 0.5])
def test_each_beacon_is_named_and_placed(studio, field, roll):
    for beacon in field["beacons"]:
        pose = Pose(0, 0, math.atan2(*beacon["position_mm"][::-1]) + 0.15)
        (found,) = studio.look(pose, roll=roll).beacons
        assert (found.top, found.bottom) == (beacon["top"], beacon["bottom"])
        assert_placed(found.sighting, pose, beacon["position_mm"], 0.1)


@pytest.mark.parametrize(("name", "line", "post"), [("2005", 2700, 400), ("2008", 3450, 450)])
@pytest.mark.parametrize(("color", "end"), [("blue", 1), ("yellow", -1)])
def test_both_posts_of_either_style_of_goal(tables, name, line, post, color, end):
    pose = Pose(end * (line - 1800), 200, 0 if end > 0 else math.pi)
    (goal,) = Studio(tables, name).look(pose).goals
    assert goal.color == color
    assert [found.side for found in goal.posts] == ["left", "right"]
    for found, side in zip(goal.posts, (1, -1), strict=True):
        assert_placed(found.sighting, pose, (end * line, end * side * post), 0.2)


@pytest.mark.parametrize(("heading", "side"), [(0.6, "left"), (-0.6, "right")])
def test_a_lone_post_is_told_by_its_crossbar(tables, heading, side):
    (goal,) = Studio(tables, "2008").look(Pose(1900, 0, heading)).goals
    assert [post.side for post in goal.posts] == [side]


def test_the_opening_is_beside_the_keeper(studio):
    studio.physics.robots[1].place(Pose(2550, 170, math.pi / 2))
    (goal,) = studio.look(Pose(1400, 0, 0)).goals
    left, right = goal.open_bearings
    assert -0.12 < left < math.atan2(170 - 75, 1150)  # the keeper's hind legs
    assert right == pytest.approx(math.atan2(-400, 1300), abs=0.04)


@pytest.mark.parametrize("aside", [-330, -150, 0, 200])
def test_robots_before_the_goal_do_not_move_its_posts(studio, aside):
    studio.physics.robots[0].place(Pose(2550, 0, math.pi))
    studio.physics.robots[1].place(Pose(1700, aside, 1.2))
    (goal,) = studio.look(Pose(300, 0, 0)).goals
    for post, y in zip(goal.posts, (400, -400), strict=True):
        assert post.sighting.distance == pytest.approx(2430, rel=0.15)
        assert abs(post.sighting.bearing - math.atan2(y, 2400)) < 1.5 * post.sighting.bearing_error


def test_robots_are_told_by_their_jerseys(studio):
    places = {"red": (900, 250), "blue": (1300, -350)}
    for body, place in zip(studio.physics.robots, places.values(), strict=True):
        body.place(Pose(*place, 1.2))
    found = {obstacle.team: obstacle for obstacle in studio.look(Pose()).obstacles if obstacle.team}
    assert set(found) == set(places)
    for team, place in places.items():
        assert found[team].sighting.distance == pytest.approx(math.hypot(*place), rel=0.4)
        assert found[team].sighting.bearing == pytest.approx(math.atan2(place[1], place[0]), abs=0.1)


def test_an_unknown_obstacle_is_placed_by_its_footprint(studio):
    (obstacle,) = studio.look(Pose(1350, 1450, math.pi / 2), pitch=-0.4).obstacles
    assert obstacle.team is None
    assert obstacle.sighting.distance == pytest.approx(450, abs=30)


def test_a_line_across_the_view_is_found_at_two_metres(studio):
    lines = studio.look(Pose(-2000, 900, 0), pitch=-0.1).lines
    assert any(line.ground and all(abs(x - 2000) < 200 for x, _ in line.ground) for line in lines)


@pytest.mark.parametrize(
    ("name", "pose"),
    [
        ("blue_corner_left", Pose(2100, 1200, 0.8)),
        ("halfway_right", Pose(-600, -1200, -0.8)),
        ("yellow_box_left", Pose(-1500, -1200, 2.4)),
    ],
)
def test_corners_have_their_kind_and_identity(studio, field, name, pose):
    kind, x, y = field_corners(field)[name]
    corner = min(studio.look(pose, pitch=-0.3).corners, key=lambda corner: corner.sighting.distance)
    assert corner.kind == kind
    assert name in corner.candidates
    assert_placed(corner.sighting, pose, (x, y), 0.08)


@pytest.mark.parametrize("distance", [450, 700, 1100])
def test_the_centre_circle_gives_no_corner(studio, distance):
    for angle in np.linspace(0, math.pi, 9):
        pose = Pose(-distance * math.cos(angle), -distance * math.sin(angle), angle + 0.2)
        for corner in studio.look(pose, pitch=-0.3).corners:
            seen = corner.sighting
            place = pose.to_outer(seen.distance * math.cos(seen.bearing), seen.distance * math.sin(seen.bearing))
            assert math.hypot(*place) > 800


def test_a_slow_change_of_light_is_followed(studio):
    studio.physics.place_ball(900, 0)
    dusk = np.array([0.36, 0.38, 0.46])

    def carpet_share():
        return np.mean(np.frombuffer(studio.pipeline.scene.classes, np.uint8)[208 * 100 :] == GREEN)

    studio.look(Pose(), gains=dusk)
    assert carpet_share() < 0.7
    for share in np.minimum(np.linspace(0, 1.4, 45), 1):
        findings = studio.look(Pose(), gains=1 + share * (dusk - 1))
        studio.pipeline.light.follow(studio.pipeline.scene)
    assert carpet_share() > 0.9  # the noise is amplified too
    assert findings.ball is not None


@pytest.mark.parametrize("solution", ["blobs", "grid"])
@pytest.mark.parametrize("value", [0, 128, 255, None])
def test_blank_and_noise_frames_show_no_ball(studio, solution, value):
    frame = np.random.default_rng(0).bytes(66560) if value is None else bytes([value]) * 66560
    list(studio.pipeline.process(frame, None, solution))
    assert studio.pipeline.findings.ball is None


def test_a_misjudged_post_leaves_a_corner_its_candidates():
    corner, goal = CornerPercept("T", 0, 0, ["halfway_left", "halfway_right"], 1), GoalPercept("blue", (0,) * 4, 1)
    corner.sighting = Sighting(1000, 0, 50, 0.03)
    goal.add_post("left", 0, 0, Sighting(1500, 0, 300, 0.03))
    _narrow_by_goal(corner, [goal])
    assert corner.candidates == ["halfway_left", "halfway_right"]
