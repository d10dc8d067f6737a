"""The real drivers on the modelled devices, whose shafts, accelerometer and camera are in the physics simulator.

The simulator's setting "rig" holds what lies outside the firmware: the hardware description, the robot's
calibration, and how each horn is really fitted. Datagrams and telemetry go straight to the simulator.
"""

from array import array

from board.deployed import MemoryStore
from board.interface import BLUE_LED, GREEN_LED, RED_LED
from board.models.rig import Rig
from board.openmv_rt1062.drivers import OpenMVBoard
from pitchdog.core.joints import JOINT_COUNT, joint_array
from pitchdog.core.native import TYPE_CHECKING
from pitchdog.core.ticks import TICK_US, ticks_add

if TYPE_CHECKING:
    from typing import Any

    from board.sim.drivers import SimulatedBoard
    from pitchdog.robot import Robot

_COUNTS_PER_MRAD = 0.6518986


class RiggedBoard(OpenMVBoard):
    def __init__(self, simulator: "SimulatedBoard") -> None:
        self._simulator = simulator
        settings = dict(simulator.settings())
        outside = settings.pop("rig")
        self._rig = Rig(outside["hardware"])
        self._rig.camera.frame_at = 1 << 29  # not until the simulator has one
        self._horns = outside["horns"]  # for each joint, the shaft's count at angle zero, and 1 or -1
        self._angles, self._axes = joint_array(), array("h", [0, 0, 0])
        for servo in self._rig.servos:
            servo.is_carried = True
        super().__init__(
            outside["hardware"], MemoryStore(settings=settings, calibration=outside["calibration"]), self._rig
        )

    def map_file(self, path: str) -> memoryview:
        return self._simulator.map_file(path)

    def random_bits(self) -> int:
        return self._simulator.random_bits()

    def listen(self, port: int) -> None:
        self._simulator.listen(port)

    def receive_datagram(self, port: int) -> "tuple[bytes, Any] | None":
        return self._simulator.receive_datagram(port)

    def send_datagram(self, port: int, data: bytes, address: "Any" = None) -> None:
        self._simulator.send_datagram(port, data, address)

    def log(self, text: str) -> None:
        self._simulator.log(text)

    def report(self, values: "dict[str, Any]") -> None:
        self._simulator.report(values)

    def attach(self, robot: "Robot") -> None:
        self._simulator.attach(robot)

    def begin(self) -> None:
        super().begin()
        self._simulator.begin()
        self._next_us = self._rig.time.now() + TICK_US
        self._rig.time.on_sleep = self._pass_time
        self._rig.blocked_us = 0
        self._feel(self._rig.time.now())

    def end(self) -> None:
        wire = self._rig.wire
        bus = {"bytes": wire.bytes_carried, "collisions": wire.collisions, "blocked_us": self._rig.blocked_us}
        self._simulator.outbox.update({"health": self.health(), "bus": bus})
        self._simulator.end()

    def _pass_time(self, until_us: int) -> None:
        simulator = self._simulator
        while self.running and until_us >= self._next_us:
            self._drive()
            simulator.sleep_until(ticks_add(simulator.now_us(), TICK_US))
            self.running, self.is_watched = simulator.running, simulator.is_watched
            self._feel(self._next_us)
            self._next_us += TICK_US

    def _drive(self) -> None:
        """All that reaches the physics comes from the servos' registers."""
        servos = self._rig.servos
        for joint in range(JOINT_COUNT):
            servos[joint].advance(self._next_us)
            zero, sign = self._horns[joint]
            self._angles[joint] = round(sign * (servos[joint].goal_shaft - zero) / _COUNTS_PER_MRAD)
        self._simulator.write_joints(self._angles)
        motors = [(servo.get(84), abs(servo.get(100)) * servo.has_torque) for servo in servos]
        self._simulator.outbox.update({"motors": motors, "safety": self.safety.state})
        leds = self._rig.leds
        self._simulator.set_leds(
            RED_LED * leds["LED_RED"] + GREEN_LED * leds["LED_GREEN"] + BLUE_LED * leds["LED_BLUE"]
        )

    def _feel(self, now_us: int) -> None:
        simulator, rig = self._simulator, self._rig
        simulator.read_joints(self._angles)
        for joint in range(JOINT_COUNT):
            zero, sign = self._horns[joint]
            rig.servos[joint].shaft = zero + round(sign * self._angles[joint] * _COUNTS_PER_MRAD)
        simulator.read_acceleration(self._axes)
        rig.feel(*self._axes)
        if (frame := simulator.poll_frame()) is not None:
            rig.camera.scene, rig.camera.frame_at = frame, now_us
        while simulator.device_faults:
            self._suffer(simulator.device_faults.pop(0))

    def _suffer(self, fault: "dict[str, Any]") -> None:
        rig, servo = self._rig, self._rig.servos[fault["joint"]]
        rig.battery_mv = fault.get("battery_mv", rig.battery_mv)
        servo.temperature_c = fault.get("temperature_c", servo.temperature_c)
        servo.is_connected = fault.get("is_connected", servo.is_connected)
        servo.fail(fault.get("faults", 0))
