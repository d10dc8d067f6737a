"""The real drivers on the modelled devices. This file, and the tests that use no fixtures, run on MicroPython too."""

# ruff: noqa: B905 - MicroPython's zip has no `strict`
import json
import sys
from array import array

from board.deployed import MemoryStore
from board.models.rig import Rig
from board.openmv_rt1062.drivers import OpenMVBoard
from pitchdog.core.joints import JOINTS, joint_array
from pitchdog.core.ticks import TICK_US, ticks_add, ticks_diff

if sys.implementation.name != "micropython":  # there, test_on_micropython.py defines it
    from pitchdog_host.formats.hardware import read_hardware
    from pitchdog_host.workspace import Workspace

    HARDWARE_JSON = read_hardware(Workspace()).model_dump_json()

STANCE = array("h", [-300, 200, 100] + [-400, 150, 1400] * 4)
KNEE = JOINTS.index("left_front_knee")


def hardware():
    return json.loads(HARDWARE_JSON)


class ModelledRobot:
    """Calls the board as the jobs do: frame out, readings in, and a look at the camera."""

    def __init__(self, rig=None, description=None, **store):
        self.hardware = description or hardware()
        self.rig = rig or Rig(self.hardware)
        self.board = OpenMVBoard(self.hardware, MemoryStore(**store), self.rig)
        self.lines = []
        self.board.on_log = self.lines.append
        self.wanted = STANCE[:]
        self.joints = joint_array()
        self.frames = []
        self.is_looking = False
        self.board.begin()
        self._due = self.board.now_us()

    def tick(self):
        board = self.board
        board.write_joints(self.wanted)
        board.read_joints(self.joints)
        if self.is_looking and (frame := board.poll_frame()) is not None:
            self.frames.append(bytes(frame[:4]))
        while ticks_diff(self._due, board.now_us()) <= 0:
            self._due = ticks_add(self._due, TICK_US)
        board.sleep_until(self._due)

    def run(self, duration_ms):
        for _ in range(duration_ms // 8):
            self.tick()

    def run_until(self, state, patience_ms=4000):
        """Returns the milliseconds that it took."""
        for ticks in range(patience_ms // 8):
            if self.board.safety.state == state:
                return 8 * ticks
            self.tick()
        raise AssertionError(f"not {state}: {self.board.health()}")

    def hold_button(self, duration_ms):
        self.rig.button_down = True
        self.run(duration_ms)
        self.rig.button_down = False

    @property
    def reason(self):
        return self.board.health()["reason"]

    @property
    def powered(self):
        return sum([servo.has_torque for servo in self.rig.servos])

    def error_from(self, angles):
        return max([abs(one - other) for one, other in zip(self.joints, angles)])

    def error_from_rest(self):
        return self.error_from([17.453 * self.hardware["servos"][name]["rest_deg"] for name in JOINTS])

    def red_flashes(self):
        """In one group."""
        lights = ""
        for _ in range(1100):
            self.tick()
            assert not self.rig.leds["LED_GREEN"] + self.rig.leds["LED_BLUE"]
            lights += "r" if self.rig.leds["LED_RED"] else " "
        return len([group for group in lights.split(" " * 100)[1:] if group.strip()][0].split())  # noqa: RUF015


def playing(rig=None, description=None, **store):
    robot = ModelledRobot(rig, description, **store)
    robot.run_until("playing")
    robot.run(80)
    return robot
