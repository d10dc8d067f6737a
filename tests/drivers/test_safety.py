# ruff: noqa: B905 - MicroPython's zip has no `strict`
from board.interface import BLUE_LED
from board.models import x330
from board.models.rig import Rig
from modelled_robot import KNEE, STANCE, ModelledRobot, hardware, playing
from pitchdog.core.ticks import ticks_add


def assert_lies_down_for(robot, flashes, *words):
    robot.board.set_leds(BLUE_LED)
    robot.run_until("released")
    assert not robot.board.can_move
    robot.run(48)
    assert not any(servo.has_torque and servo.is_connected for servo in robot.rig.servos)
    assert all(word in robot.reason for word in words), robot.reason
    assert any(robot.reason in line for line in robot.lines)
    assert robot.red_flashes() == flashes


def test_the_start_is_soft_even_with_stale_goals():
    robot = ModelledRobot()
    servos = robot.rig.servos
    for servo in servos[3:]:
        servo.shaft = 2048 + 200 * (-1) ** servo.id  # the goals are still 2048
    fastest, first_pwm = 0, None
    while not robot.board.can_move:
        before = [servo.shaft for servo in servos]
        robot.tick()
        fastest = max([fastest] + [abs(servo.shaft - shaft) for servo, shaft in zip(servos, before)])
        if first_pwm is None and robot.powered:
            first_pwm = max([servo.get(100) for servo in servos])
            assert all(servo.get(116) == servo.shaft for servo in servos)
    assert first_pwm <= 885 // 4
    assert 0 < fastest <= 14  # counts a tick: 150 degrees a second
    assert [servo.get(100) for servo in servos] == [885] * 15
    assert (servos[0].get(84), servos[KNEE].get(84), servos[KNEE].get(98)) == (1337, 1495, 5)


def test_a_low_battery_stops_play_but_a_dip_does_not():
    robot = playing()
    robot.rig.battery_mv = 6000
    robot.run(800)
    robot.rig.battery_mv = 7000
    robot.run(3000)
    assert robot.board.can_move
    robot.rig.battery_mv = 6400
    assert 2000 < robot.run_until("lowering") < 3500
    assert_lies_down_for(robot, 1, "battery", "6.60 V")
    assert robot.error_from_rest() < 3
    for battery_mv, state in ((6800, "released"), (8200, "playing")):  # at rest it recovers a little by itself
        robot.rig.battery_mv = battery_mv
        robot.run(3000)
        robot.board.resume()
        robot.run(3000)
        assert robot.board.health()["state"] == state


def test_heat_stops_play_until_the_servo_has_cooled():
    robot = playing()
    robot.rig.servos[KNEE].temperature_c = 66
    assert_lies_down_for(robot, 2, "left_front_knee (ID 13)", "66 C")
    for temperature_c, powered in ((60, 0), (50, 15)):
        robot.rig.servos[KNEE].temperature_c = temperature_c
        robot.board.resume()
        robot.run(400)
        assert robot.powered == powered


def test_a_run_of_missed_replies_names_the_servos_behind_the_broken_cable():
    robot = playing()
    robot.rig.servos[KNEE - 1].is_connected = robot.rig.servos[KNEE].is_connected = False
    assert 190 < robot.run_until("lowering") < 230
    assert_lies_down_for(robot, 3, "no answer from left_front_abduction (ID 12), left_front_knee (ID 13);")
    assert robot.powered == 2
    robot.rig.servos[KNEE - 1].is_connected = robot.rig.servos[KNEE].is_connected = True
    robot.run(200)
    assert robot.powered == 0


def test_a_latched_fault_is_named_and_only_resuming_reboots_the_servo():
    robot = playing()
    servo = robot.rig.servos[KNEE]
    servo.supply_dv = 32
    robot.tick()
    servo.supply_dv = 50
    assert robot.run_until("lowering") <= 16
    assert_lies_down_for(robot, 4, "supply voltage fault in left_front_knee (ID 13)")
    assert servo.get(70) == x330.VOLTAGE_FAULT
    robot.hold_button(1000)
    robot.run(100)
    assert robot.board.health()["state"] == "released"
    robot.rig.button_down = True
    robot.run_until("playing", 6000)
    assert not robot.board.is_button_down()  # that press was not meant for the team code
    robot.run(80)
    assert (servo.get(70), robot.powered, robot.reason) == (0, 15, "")
    assert robot.error_from(STANCE) <= 1


def test_a_fault_from_before_the_boot_is_reported():
    robot = ModelledRobot()
    robot.rig.servos[2].fail(x330.OVERLOAD_FAULT)
    assert_lies_down_for(robot, 4, "overload fault in nod")


def test_a_servo_that_restarts_unseen_is_found_limp():
    robot = playing()
    robot.rig.servos[KNEE].reboot()
    robot.rig.time.sleep_ms(400)
    assert robot.run_until("lowering") < 200
    assert_lies_down_for(robot, 4, "no torque in left_front_knee")


def test_a_check_whose_answer_falls_into_a_long_collection_is_made_again():
    robot = playing()
    bus = robot.board.bus
    robot.rig.servos[KNEE].set(64, 0)
    robot.rig.time.sleep_ms(60)
    while not bus.has_heard(64, 1):  # an interrupt sends frames, and nothing reads
        robot.board.read_joints(robot.joints)
        for _ in range(2):
            robot.rig.time.sleep_us(8000)
            robot.board.write_joints(robot.wanted)
    robot.rig.time.sleep_us(8000)
    assert robot.board.can_move
    assert robot.run_until("lowering") < 200


def test_servos_that_are_not_fit_for_play_never_get_torque():
    def unpowered(rig):
        rig.wire.servos = []

    def slow_to_reply(rig):
        rig.servos[KNEE].set(9, 250)

    def wheel(rig):
        rig.servos[KNEE].set(11, 1)

    def horn_half_a_turn_out(rig):
        rig.servos[KNEE].shaft = 3900

    def on_usb_alone(rig):
        rig.battery_mv = 0

    for spoil, flashes, words in (
        (unpowered, 3, "no servo answers"),
        (slow_to_reply, 5, "left_front_knee (ID 13); run `pitchdog servos setup`"),
        (wheel, 5, "left_front_knee (ID 13); run `pitchdog servos setup`"),
        (horn_half_a_turn_out, 5, "left_front_knee (ID 13) reads -163 degrees"),
        (on_usb_alone, 1, "0.00 V"),
    ):
        rig = Rig(hardware())
        spoil(rig)
        robot = ModelledRobot(rig)
        while robot.board.safety.state != "released":
            robot.tick()
            assert robot.powered == 0
        assert_lies_down_for(robot, flashes, words)


def test_servos_that_boot_later_than_the_board_are_waited_for():
    robot = ModelledRobot()
    for servo in robot.rig.servos:
        servo.reboot()
    assert robot.run_until("playing") >= 300 + 2400


def test_a_dead_accelerometer_stops_play():
    robot = playing()
    robot.rig.acceleration = None
    robot.run(80)
    robot.rig.feel(0, 0, 1000)
    robot.run(400)
    assert robot.board.can_move
    robot.rig.acceleration = None
    assert_lies_down_for(robot, 6, "accelerometer")
    robot.rig.feel(0, 0, 1000)
    robot.board.resume()
    robot.run_until("playing")


def test_resuming_while_it_lies_down_waits_for_that():
    robot = playing()
    robot.board.rest()
    robot.run(80)
    robot.board.resume()
    robot.run_until("released")
    robot.run_until("playing")
    robot.board.rest()
    robot.run(2000)
    assert robot.powered == 0


def test_safety_goes_on_with_every_job_switched_off():
    robot = playing()
    robot.rig.servos[0].temperature_c = 68
    robot.board.sleep_until(ticks_add(robot.board.now_us(), 7_000_000))
    assert (robot.powered, robot.rig.watchdog_has_fired()) == (0, False)
    assert "tilt" in robot.reason


def test_the_end_lowers_releases_and_keeps_the_board_from_restarting():
    robot = playing()
    rig, start = robot.rig, robot.rig.time.now()
    robot.board.end()
    assert rig.time.now() - start < 1_400_000
    assert (robot.powered, rig.uart, rig.cut_short) == (0, None, 0)
    assert abs(rig.servos[0].shaft - 2048 + robot.hardware["servos"]["tilt"]["rest_deg"] * 4096 / 360) < 2
    rig.time.sleep_ms(300_000)
    assert not rig.watchdog_has_fired()


def test_more_ctrl_cs_at_any_time_still_release_the_servos():
    for first in (1, 60, 140, 158, 160):
        robot = playing()
        sleeps = [0]

        def interrupt(_, first=first, sleeps=sleeps):
            sleeps[0] += 1
            if sleeps[0] in (first, first + 1, first + 3):
                raise KeyboardInterrupt

        robot.rig.time.on_sleep = interrupt
        try:  # noqa: SIM105 - MicroPython has no contextlib
            robot.board.end()
        except KeyboardInterrupt:
            pass
        assert sleeps[0] > first
        assert (robot.powered, robot.rig.uart, robot.rig.cut_short) == (0, None, 0)


def test_a_hung_program_is_restarted_and_the_robot_does_not_drop():
    robot = playing()
    robot.rig.time.sleep_ms(2100)
    assert robot.rig.watchdog_has_fired()
    again = ModelledRobot(robot.rig)
    while not again.board.can_move:
        again.tick()
        assert again.powered == 15
    again.wanted[KNEE] += 100
    again.run(40)
    assert again.error_from(again.wanted) <= 1
