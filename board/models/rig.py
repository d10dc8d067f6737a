"""A whole modelled robot: the board, and what is wired to it. It can stand in for the drivers' `Platform`."""

import sys

from board.models.camera import Camera
from board.models.clock import Clock
from board.models.machine import Machine, Uart
from board.models.network import AccessPoint, Station
from board.models.wire import Wire
from board.models.x330 import X330, XC330_M288, XL330_M288
from pitchdog.core.joints import FIRST_LEG_JOINT, JOINTS
from pitchdog.core.native import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_BAUD_CODES = {1_000_000: 3, 2_000_000: 4, 4_000_000: 6}


class Rig:
    def __init__(
        self,
        hardware: "dict[str, Any]",
        clock: "Any" = None,
        factory: bool = False,
        access_point: AccessPoint | None = None,
    ) -> None:
        """Built as `hardware` describes, with the servos set up, or else as from the `factory`.

        `clock` has `ticks_us` and `sleep_us`; without one, time passes only in sleeps.
        """
        self.time = Clock(clock)
        self.servos = [X330(XL330_M288 if joint < FIRST_LEG_JOINT else XC330_M288) for joint in range(len(JOINTS))]
        if not factory:
            for name, servo in zip(JOINTS, self.servos):
                servo.table[7:10] = bytes([hardware["servos"][name]["id"], _BAUD_CODES[hardware["bus"]["baud"]], 0])
        self.wire = Wire(self.servos)
        self.uart: Uart | None = None
        self.blocked_us = 0  # spent waiting inside calls
        self.cut_short = 0  # times that the UART was closed while it was sending
        self.button_down = False
        self.leds = {"LED_RED": False, "LED_GREEN": False, "LED_BLUE": False}
        self.battery_mv = 7900
        self.divider = hardware["battery"]["divider_kohm"][1] / sum(hardware["battery"]["divider_kohm"])
        self._axes = hardware["accelerometer"]["axes"]
        self.acceleration: list[int] | None = None  # thousandths of g along the chip's axes; None if it is dead
        self.feel(0, 0, 1000)
        self.machine = Machine(self)
        self.camera = self.csi = Camera(self)
        self.network = self.socket = self.select = Station(self.time, access_point or AccessPoint())

    def install(self) -> None:
        """For code that imports the board's modules itself."""
        modules: Any = sys.modules
        modules.update({"machine": self.machine, "csi": self.csi, "network": self.network})

    def feel(self, forward: int, left: int, up: int) -> None:
        """Sets the acceleration, in the axes of the part that carries the board."""
        self.acceleration = [0, 0, 0]
        for name, value in zip(self._axes, (forward, left, up)):
            self.acceleration["xyz".index(name[-1])] = -value if name[0] == "-" else value

    def block(self, duration_us: int) -> None:
        if duration_us > 0:
            self.blocked_us += duration_us
            self.time.sleep_us(duration_us)

    def urandom(self, size: int) -> bytes:
        try:
            from os import urandom
        except ImportError:  # the emulator has no source of chance
            return bytes([self.time.ticks_us() >> (8 * place) & 255 for place in range(size)])
        return urandom(size)

    def watchdog_has_fired(self) -> bool:
        self.time.catch_up()
        return self.time.watchdog_has_fired

    @property
    def on_reset(self) -> "Callable[[], None] | None":
        """Called by the watchdog and by `machine.reset`."""
        return self.time.on_reset

    @on_reset.setter
    def on_reset(self, callback: "Callable[[], None]") -> None:
        self.time.on_reset = callback
