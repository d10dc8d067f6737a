# ruff: noqa: B905 - MicroPython's zip has no `strict`
from board.models.rig import Rig
from modelled_robot import KNEE, STANCE, ModelledRobot, hardware, playing
from pitchdog.core.joints import JOINTS


def test_joints_follow_the_frames_without_waiting_or_colliding():
    for has_echo in (True, False):
        rig = Rig(hardware())
        rig.wire.has_echo = has_echo
        robot = ModelledRobot(rig)
        rig.blocked_us = 0
        robot.run(4500)  # across the counter's wrap
        assert robot.error_from(STANCE) <= 1
        assert (rig.blocked_us, rig.wire.collisions, robot.board.health()["missed_replies"]) == (0, 0, 0)
        assert not any(servo.eeprom_writes for servo in rig.servos)
        assert not rig.watchdog_has_fired()


def test_ids_directions_offsets_and_baud_are_data():
    description = hardware()
    description["bus"]["baud"] = 2_000_000
    description["servos"]["pan"].update({"id": 252, "reversed": True, "centre_deg": 10})
    calibration = {"offsets_deg": {"tilt": 9, "pan": -4.5}, "reversed": {"nod": False}}
    robot = playing(None, description, calibration=calibration)
    degrees = [(servo.shaft - 2048) * 360 / 4096 for servo in robot.rig.servos[:3]]
    # The frame asks for -17.2, 11.5 and 5.7 degrees; tilt is reversed in the description.
    for turned, expected in zip(degrees, (9 + 17.19, -4.5 - (11.46 - 10), 5.73)):
        assert abs(turned - expected) < 0.1
    assert robot.error_from(STANCE) <= 1


def test_a_limp_joint_that_has_counted_whole_turns_reads_right():
    robot = ModelledRobot()
    robot.board.rest()
    # -196609 is FF FF FC FF, and -131073 is FF FF FD FF, which is stuffed.
    for shaft, angle in ((2048 + 652 + 8192, 1000), (2048 - 652 - 4096, -1000), (-196609, 3140), (-131073, 3140)):
        robot.rig.servos[1].shaft = shaft
        robot.run(24)
        assert robot.joints[1] == angle
    assert robot.board.health()["missed_replies"] == 0


def test_a_missing_reply_keeps_the_last_position_and_spares_the_servos_after_it():
    robot = playing()
    robot.rig.servos[KNEE].is_connected = False
    for joint in range(15):
        robot.wanted[joint] += 100
    robot.run(160)
    assert abs(robot.joints[KNEE] - STANCE[KNEE]) <= 1
    assert all(abs(robot.joints[joint] - robot.wanted[joint]) <= 1 for joint in range(15) if joint != KNEE)
    # Its bus watchdog has tripped meanwhile, after which a servo ignores goals and says nothing of it.
    robot.rig.servos[KNEE].is_connected = True
    robot.run(240)
    assert robot.error_from(robot.wanted) <= 1
    health = robot.board.health()
    assert (health["state"], health["missed_replies"], health["most_missed_joint"]) == ("playing", 20, JOINTS[KNEE])
    assert health["bus_watchdog_trips"] == 1


def test_damaged_replies_never_give_a_wrong_position():
    state = [1]

    def chance(limit):
        state[0] = state[0] * 75 % 65537
        return state[0] % limit

    def tamper(packet):
        kind, at = chance(40), chance(len(packet))
        if kind == 0:
            return packet[:at] + bytes([packet[at] ^ 1 << chance(8)]) + packet[at + 1 :]
        if kind == 1:
            return packet[:at]
        return b"\xff\xff\xfd\x00\x01"[: chance(6)] + packet if kind == 2 else packet

    robot = playing()
    robot.rig.wire.tamper = tamper
    for _ in range(500):
        robot.tick()
        assert robot.error_from(STANCE) <= 1
    assert robot.board.can_move
    assert robot.board.health()["missed_replies"] > 100


def test_a_late_tick_does_not_talk_over_the_replies():
    robot = playing()
    for lateness_us in range(0, 8000, 250):
        robot.rig.time.sleep_us(lateness_us)
        robot.run(24)
    assert (robot.rig.wire.collisions, robot.board.health()["missed_replies"]) == (0, 0)


def test_goals_are_taken_again_at_once_after_a_stall():
    robot = playing()
    robot.rig.time.sleep_ms(300)
    robot.wanted[KNEE] += 100
    robot.run(32)
    assert robot.error_from(robot.wanted) <= 1
    assert robot.board.health()["bus_stalls"] == 1


def test_frames_sent_from_an_interrupt_are_read_late_without_a_miss():
    robot = playing()
    for _ in range(40):
        robot.board.write_joints(robot.wanted)
        robot.rig.time.sleep_us(6000)
        robot.board.read_joints(robot.joints)
        robot.rig.time.sleep_us(2000)
        robot.run(16)
    assert (robot.rig.wire.collisions, robot.board.health()["missed_replies"], robot.board.can_move) == (0, 0, True)
