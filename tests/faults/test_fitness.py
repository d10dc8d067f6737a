"""What a robot finds wrong with itself, and what it must not."""

import json
from pathlib import Path

import numpy as np
import pytest

import modelled_robot
from helpers import FakeBoard, needs_micropython, on_unix_port
from pitchdog.core.records import JOB_FAULT
from pitchdog.core.supervisor import TableCheck
from pitchdog.robot import Robot, load_resources
from pitchdog.vision import picture
from pitchdog.vision.camera import focal_length
from pitchdog.vision.pipeline import Pipeline
from pitchdog_host.formats.frames import frames_in, pack, read_frame, to_robot_size
from pitchdog_host.formats.tables import read_vision_tables
from pitchdog_host.sim.camera import Lighting, Sensor, spoil
from pitchdog_host.sim.physics import Physics
from pitchdog_host.sim.raycast import Hall, RayCaster, axes_towards

LEAKING = """
from pitchdog.core.scheduler import Task
from pitchdog.robot import Robot, load_resources
rig = Rig(hardware())
board = OpenMVBoard(hardware(), MemoryStore(), rig)
robot = Robot(load_resources(IMAGE, board))
leaked, log = None, robot.wiring.modules["console", "serial"].log

def ask_too_much():
    bytearray(1 << 29)

def leak():
    global leaked
    size = 1 << 18
    while board.can_move:
        try:
            leaked = (leaked, bytearray(size))
        except MemoryError:
            if not size:
                raise
            size //= 2

robot.scheduler.add(Task("greedy", ask_too_much, 1_000_000, 5, 100))
robot.scheduler.add(Task("leaky", leak, 32_000, 5, 100))
try:
    robot.run()
except MemoryError:
    leaked = None
    print(json.dumps([sum([servo.has_torque for servo in rig.servos]), list(board.bus.angles), log]))
"""


def picture_check(tables, field):
    return picture.PictureCheck(Pipeline(tables.for_firmware(), field).segmenters["blobs"].tables)


def test_real_frames_raise_no_suspicion_until_their_chroma_is_swapped(data, field):
    check = picture_check(read_vision_tables(data / "tables_mtb" / "graz_field_c.mtb"), field)
    frames = [pack(to_robot_size(read_frame(path))) for path in frames_in(data / "frames_graz2009")[::4]]
    for frame in frames:
        check.look(frame)
        assert not check.suspicion
    verdicts = [check.look(spoil("swapped", frame, b"")) or check.fault for frame in frames]
    assert verdicts == [""] * 3 + [picture.SWAPPED] * (len(frames) - 3)


def test_a_look_into_the_shade_of_the_yellow_goal_is_no_fault(workspace, tables, field):
    random = np.random.default_rng(0)
    physics = Physics(workspace.robot, workspace.field, ["red"])
    physics.tick()  # puts the goals in their places
    caster = RayCaster(physics, Hall.random(random), 208, 160, focal_length(workspace.robot.model_dump()))
    suspicious = 0
    for _ in range(30):
        view = caster.cast(np.array([-2.8, 0, 0.17]), axes_towards(random.uniform(2, 4.3), random.uniform(-0.6, 0)))
        sensor, check = Sensor(Lighting.random(random, 0.2), random), picture_check(tables, field)
        for _ in range(8):
            check.look(sensor.expose(view))
            assert not check.fault
        suspicious += check.suspicion == picture.SWAPPED
    assert suspicious


def test_a_covered_lens_is_black_for_all_its_noise(tables, field):
    check, random = picture_check(tables, field), np.random.default_rng(1)
    for _ in range(4):
        check.look(random.normal([16, 128], 3, (208 * 160, 2)).astype(np.uint8).tobytes())
    assert check.fault == picture.BLACK


@pytest.mark.parametrize(("kind", "at"), [("first", 0), ("second", 16384), ("second", 39_999)])
def test_one_changed_bit_of_any_table_is_found_in_one_round(kind, at):
    tables = {"first": memoryview(bytearray(3)), "second": memoryview(bytearray(40_000))}
    check = TableCheck(tables)
    for _ in range(8):
        check.advance()
    assert not check.damaged
    tables[kind][at] ^= 1
    for _ in range(4):
        check.advance()
    assert check.damaged == kind


@pytest.mark.parametrize("job", ["servos", "sensors", "motion", "roles"])
def test_a_robot_stands_while_a_vital_job_fails_and_then_plays_again(workspace, job):
    board = FakeBoard()
    board.settings = lambda: {"autoplay": True, "players": 1, "solutions": {"vision": "off"}}
    robot = Robot(load_resources(str(workspace.image), board))
    condition, request, task = *map(robot.wiring.records.get, ("condition", "motion_request")), robot.wiring.task(job)

    def is_walking_after(milliseconds):
        board.run_us = board.elapsed_us + 1000 * milliseconds
        robot.scheduler.run()
        return any((request.forward, request.left, request.turn))

    assert is_walking_after(2500)
    work, task.work = task.work, lambda: 1 / 0
    assert not is_walking_after(1300)
    assert (condition.can_play, condition.fault) == (False, JOB_FAULT)
    assert f"out of play: the job {job} keeps failing: ZeroDivisionError: division by zero" in board.lines
    task.work = work
    assert is_walking_after(3500)
    assert board.lines[-1] == "back in play"


@needs_micropython
def test_with_its_memory_gone_the_real_board_lies_down_and_lets_go(workspace, tmp_path):
    script = f"HARDWARE_JSON = {modelled_robot.HARDWARE_JSON!r}\nIMAGE = {str(workspace.image)!r}\n"
    script += Path(modelled_robot.__file__).read_text() + LEAKING
    powered, angles, log = json.loads(on_unix_port(workspace.image, script, tmp_path))
    rest = [17.453 * servo["rest_deg"] for servo in modelled_robot.hardware()["servos"].values()]
    assert powered == 0
    assert angles == pytest.approx(rest, abs=20)
    assert any("greedy failed (2 so far) and was restarted: MemoryError" in line for line in log)
    assert log[-2].endswith("out of play: memory has run out")
