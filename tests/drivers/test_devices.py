# ruff: noqa: B905 - MicroPython's zip has no `strict`
from array import array

from board.interface import BLUE_LED, RED_LED
from board.models.network import AccessPoint
from board.models.rig import Rig
from modelled_robot import STANCE, ModelledRobot, hardware, playing
from pitchdog.core.ticks import ticks_diff

RED = bytes([80, 90, 82, 240])
WIFI = {"wifi_name": "pitch", "wifi_key": "secret"}


def looking(rig=None, description=None, **store):
    robot = playing(rig, description, **store)
    robot.rig.camera.scene = RED * 16640
    robot.is_looking = True
    return robot


def test_the_camera_gives_30_frames_a_second_at_a_fixed_exposure_without_waiting():
    robot = looking(calibration={"camera": {"exposure_us": 5000, "rgb_gain_db": [61, 60, 63]}})
    robot.run(200)
    robot.frames, robot.rig.blocked_us = [], 0
    robot.run(2000)
    assert (robot.frames, robot.rig.blocked_us) == ([RED] * 60, 0)
    assert robot.rig.camera.fixed == {"exposure_us": 5000, "gain_db": 18, "rgb_gain_db": (61, 60, 63)}


def test_a_frame_is_stamped_with_the_time_of_the_readings_that_match_it():
    robot = looking()
    robot.run(400)
    for wait_us in (1000, 4000, 7000):
        count, exposed = len(robot.frames), robot.board.now_us() + wait_us - 16_000
        robot.rig.camera.frame_at = robot.rig.time.now() + wait_us
        robot.run(16)
        assert len(robot.frames) == count + 1
        assert abs(ticks_diff(robot.board.frame_us, exposed) - 6500) <= 4000


def test_the_chroma_order_is_a_setting():
    robot = looking(calibration={"camera": {"chroma_order": "crcb"}})
    robot.rig.camera.sends_cr_first = True
    robot.is_looking = False
    while (frame := robot.board.poll_frame()) is None:
        robot.tick()
    assert bytes(frame) == RED * 16640


def test_a_stalled_camera_is_reset_while_the_robot_stands_and_the_legs_hold():
    robot = looking()
    robot.run(400)
    camera, standing_ms = robot.rig.camera, 0
    fixed, camera.is_stalled = dict(camera.fixed), True
    while camera.is_stalled:
        standing_ms += 0 if robot.board.can_move else 8
        robot.tick()
    assert 500 < standing_ms < 700
    robot.frames = []
    robot.wanted[3] += 100
    robot.run(400)
    assert (len(robot.frames), robot.board.can_move, robot.powered, camera.fixed) == (8, True, 15, fixed)
    assert robot.error_from(robot.wanted) <= 1
    assert robot.board.health()["camera_resets"] == 1


def test_a_missing_camera_is_tried_ever_more_seldom_until_it_is_back():
    rig = Rig(hardware())
    rig.camera.is_present = False
    robot = looking(rig)
    robot.run(8000)
    assert robot.board.health()["camera_resets"] == 2
    assert "detached" in robot.board.health()["camera"]
    assert robot.board.can_move
    rig.camera.is_present = True
    robot.run(5000)
    assert (robot.frames[-1], robot.board.health()["camera"]) == (RED, "working")


def test_frames_of_the_wrong_size_are_withheld_and_cropping_mends_them():
    description = hardware()
    for sizing in ("scaled", "cropped"):
        description["camera"]["sizing"] = sizing
        rig = Rig(description)
        rig.camera.can_scale = False
        robot = looking(rig, description)
        robot.run(400)
        assert bool(robot.frames) == (sizing == "cropped")
        assert ("cropped" in robot.board.health()["camera"]) == (sizing == "scaled")


def test_switching_vision_off_is_no_fault_of_the_camera():
    robot = looking()
    robot.rig.camera.is_stalled = True
    robot.run(700)
    assert not robot.board.can_move
    robot.is_looking = robot.rig.camera.is_stalled = False
    robot.run(2000)
    assert robot.board.can_move
    robot.is_looking = True
    robot.run(400)
    assert robot.board.health()["camera_resets"] == 0


def test_acceleration_comes_in_the_bodys_axes():
    description, axes = hardware(), array("h", [0, 0, 0])
    description["accelerometer"].update({"axes": ["-y", "z", "-x"], "mount": "trunk"})
    robot = playing(None, description)
    robot.rig.acceleration = [-1999, 300, -500]
    robot.run(32)
    robot.board.read_acceleration(axes)
    assert list(axes) == [-300, -500, 1999]
    # In a head that is tilted down by 30 degrees and panned a quarter turn left, gravity pulls to its right.
    robot = playing()
    robot.wanted[:3] = array("h", [-524, 1571, 0])
    robot.rig.feel(0, 500, 866)
    robot.run(400)
    robot.board.read_acceleration(axes)
    assert max([abs(one - other) for one, other in zip(axes, (0, 0, 1000))]) <= 3


def test_the_battery_is_measured_through_its_divider_and_scale():
    assert abs(ModelledRobot().board.health()["battery_mv"] - 7900) <= 5
    assert abs(ModelledRobot(calibration={"battery_scale": 1.05}).board.health()["battery_mv"] - 8295) <= 5


def test_the_led_and_the_button_are_the_team_codes_in_play():
    robot = playing()
    robot.board.set_leds(RED_LED + BLUE_LED)
    robot.rig.button_down = True
    robot.run(2500)
    assert robot.rig.leds == {"LED_RED": True, "LED_GREEN": False, "LED_BLUE": True}
    assert robot.board.is_button_down()
    assert robot.error_from(STANCE) <= 1
    robot.board.rest()
    assert not robot.board.is_button_down()


def on_the_air(point, count):
    boards = [ModelledRobot(Rig(hardware(), access_point=point), settings=WIFI) for _ in range(count)]
    for robot in boards:
        robot.board.listen(3838)
    return boards


def wait(robots, seconds):
    for robot in robots:
        for _ in range(seconds):
            robot.rig.time.sleep_ms(1000)
            assert robot.board.receive_datagram(3838) is None


def test_datagrams_reach_every_host_or_one():
    first, second, third = robots = on_the_air(AccessPoint("pitch", "secret"), 3)
    first.board.send_datagram(3838, b"too early")
    wait(robots, 4)
    for number in range(6):
        first.board.send_datagram(3838, bytes([number]) * 1000)
    heard = [second.board.receive_datagram(3838) for _ in range(5)]
    assert [one and one[0] for one in heard] == [bytes([number]) * 1000 for number in range(4)] + [None]
    third.board.listen(3939)
    first.board.listen(3939)
    second.board.send_datagram(3939, b"alive", heard[0][1])
    assert (first.board.receive_datagram(3939)[0], third.board.receive_datagram(3939)) == (b"alive", None)
    assert first.board.health()["unsent_datagrams"] == 1


def test_a_lost_network_is_joined_again():
    point = AccessPoint("pitch", "secret")
    first, second = robots = on_the_air(point, 2)
    wait(robots, 4)
    point.is_up = False
    first.board.send_datagram(3838, b"lost")
    wait(robots, 20)
    assert first.board.health()["wifi"] == "joining pitch"
    point.is_up = True
    wait(robots, 15)
    first.board.send_datagram(3838, b"back")
    assert second.board.receive_datagram(3838)[0] == b"back"
    assert not any("secret" in line for line in first.lines)


def test_without_a_networks_name_the_radio_stays_off():
    robot = ModelledRobot()
    robot.board.listen(3838)
    robot.board.send_datagram(3838, b"nobody")
    assert (robot.board.receive_datagram(3838), robot.rig.network.is_active) == (None, False)


def test_random_bits_fill_a_small_integer():
    robot = ModelledRobot()
    bits = {robot.board.random_bits() for _ in range(20)}
    assert len(bits) == 20
    assert 1 << 27 < max(bits) < 1 << 30
