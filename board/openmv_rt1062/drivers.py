"""Puts the devices together as a `Board`. Safety lies in here, so that no choice of jobs can switch it off."""

from board.deployed import DeployedBoard
from board.openmv_rt1062 import panel
from board.openmv_rt1062.bus import RECEIVE_BYTES, ServoBus
from board.openmv_rt1062.calibration import check_calibration, joint_mounting
from board.openmv_rt1062.camera import Camera
from board.openmv_rt1062.platform import Platform
from board.openmv_rt1062.safety import MOST_SENSOR_FAILURES, PLAYING, RELEASED, Safety
from board.openmv_rt1062.sensors import Accelerometer, Battery
from board.openmv_rt1062.stops import ASKED
from board.openmv_rt1062.wifi import Wifi
from pitchdog.core.joints import JOINTS
from pitchdog.core.native import TYPE_CHECKING, const, micropython, ptr16
from pitchdog.core.ticks import TICK_US, ticks_add, ticks_diff

if TYPE_CHECKING:
    from array import array
    from typing import Any

_JOINTS = const(15)
_NEGLECT_US = const(20_000)  # if no job has run the bus for this long, sleeping does
_READING_AGE_US = const(6500)  # the head's joints are read this long before `read_joints` gives them
_LONGEST_WATCHDOG_MS = const(128_000)
_RELEASES = const(3)


@micropython.viper
def _copy(source: ptr16, target: ptr16, count: int):  # noqa: ANN202
    for index in range(count):
        target[index] = ((source[index] + 32768) & 65535) - 32768


class OpenMVBoard(DeployedBoard):
    def __init__(self, hardware: "dict[str, Any]", store: "Any", platform: "Any" = None) -> None:
        """`hardware` is the image's hardware.json, and `store` holds this robot's calibration and settings."""
        self._platform: Platform = platform or Platform()
        machine = self._platform.machine
        super().__init__(store, machine)
        calibration, settings = store.read("calibration"), self.settings()
        check_calibration(calibration)
        self._is_calibrated = len(calibration.get("offsets_deg", ())) == len(JOINTS)
        self._ticks_us = self._platform.time.ticks_us
        self._watchdog_ms = hardware["watchdog_ms"]
        self._watchdog: Any = None
        wiring = hardware["bus"]
        self._uart = machine.UART(wiring["uart"], wiring["baud"], rxbuf=RECEIVE_BYTES)
        ids = bytes([hardware["servos"][name]["id"] for name in JOINTS])
        self.bus = ServoBus(self._uart, wiring["baud"], ids, *joint_mounting(hardware, calibration))
        wiring = hardware["battery"]
        ratio = sum(wiring["divider_kohm"]) / wiring["divider_kohm"][1] * calibration.get("battery_scale", 1)
        self._battery = Battery(machine.ADC(wiring["pin"]), ratio)
        wiring = hardware["accelerometer"]
        axes = calibration.get("accelerometer_axes", wiring["axes"])
        self._accelerometer = Accelerometer(machine.I2C(wiring["i2c"]), wiring, axes)
        self.safety = Safety(self.bus, self._battery, self._accelerometer, hardware, self.log)
        self._panel = panel.Panel(machine, hardware["panel"], self.safety)
        self._wifi = Wifi(self._platform, settings.get("wifi_name", ""), settings.get("wifi_key", ""), self.log)
        wiring = dict(hardware["camera"])
        wiring.update(calibration.get("camera", {}))
        self.camera = Camera(self._platform.csi, wiring, self.log)
        self.can_move = self._has_exchanged = False
        self.frame_us = self._steps = self._tended_us = 0

    @micropython.native
    def now_us(self) -> int:
        return self._ticks_us()

    def sleep_until(self, ticks_us: int) -> None:
        wait = TICK_US + 1
        while wait > TICK_US:
            if not 0 <= ticks_diff(self._ticks_us(), self._tended_us) < _NEGLECT_US:
                self._tend()
            wait = ticks_diff(ticks_us, self._ticks_us())
            if wait > 0:
                self._platform.time.sleep_us(min(wait, TICK_US))

    @micropython.native
    def write_joints(self, angles: "array[int]") -> None:
        """It neither allocates nor decides anything, so an interrupt may call it."""
        safety = self.safety
        _copy(angles, safety.wanted, _JOINTS)
        if self.bus.exchange(safety.goals, self._ticks_us()):
            self._has_exchanged = True

    @micropython.native
    def read_joints(self, angles: "array[int]") -> None:
        self._tend()
        _copy(self.bus.angles, angles, _JOINTS)

    @micropython.native
    def read_acceleration(self, axes: "array[int]") -> None:
        _copy(self._accelerometer.axes, axes, 3)

    @micropython.native
    def _tend(self) -> None:
        """All of a tick's work on the devices that `write_joints` has not done."""
        safety, accelerometer = self.safety, self._accelerometer
        self._tended_us = now = self._ticks_us()
        if self._watchdog is not None:
            self._watchdog.feed()
        if self._has_exchanged or self.bus.exchange(safety.goals, now):
            self._has_exchanged = False
            safety.step()
        self._steps = steps = (self._steps + 1) % panel.STEP_TICKS
        if steps == 0:
            self._panel.step()
        elif steps == 2 and accelerometer.failures_in_a_row < MOST_SENSOR_FAILURES:
            accelerometer.sample(self.bus.angles)
        camera = self.camera
        self.can_move = safety.state == PLAYING and not (camera.needs_standstill and camera.is_holding_up_play(now))

    def poll_frame(self) -> memoryview | None:
        frame = self.camera.poll(self._ticks_us())
        # The frame is matched with the joint readings by their time, and those are stamped late.
        self.frame_us = ticks_add(self.camera.taken_us, _READING_AGE_US)
        return frame

    def set_leds(self, lit: int) -> None:
        self._panel.wanted = lit

    def is_button_down(self) -> bool:
        return self._panel.is_button_down()

    def listen(self, port: int) -> None:
        self._wifi.listen(port)

    def receive_datagram(self, port: int) -> "tuple[bytes, Any] | None":
        return self._wifi.receive(port)

    def send_datagram(self, port: int, data: bytes, address: "Any" = None) -> None:
        self._wifi.send(port, data, address)

    def random_bits(self) -> int:
        return int.from_bytes(self._platform.urandom(4), "little") >> 2

    def health(self) -> "dict[str, Any]":
        safety, bus, camera = self.safety, self.bus, self.camera
        hottest_c = max(safety.temperatures)
        return {
            "state": safety.state,
            "reason": safety.reason,
            "calibrated": self._is_calibrated,
            "battery_mv": self._battery.millivolts,
            "servo_supply_mv": 100 * min(safety.supply_dv),
            "hottest_c": hottest_c,
            "hottest_joint": JOINTS[list(safety.temperatures).index(hottest_c)],
            "missed_replies": sum(bus.missed),
            "most_missed_joint": JOINTS[list(bus.missed).index(max(bus.missed))] if any(bus.missed) else "",
            "bus_stalls": bus.stalls,
            "bus_watchdog_trips": safety.watchdog_trips,
            "camera": camera.problem or "working",
            "camera_frames": camera.frames,
            "camera_resets": camera.resets,
            "wifi": self._wifi.describe(),
            "unsent_datagrams": self._wifi.unsent,
        }

    def stop_reason(self) -> str:
        return self.safety.reason

    def rest(self) -> None:
        self.safety.stop(ASKED, "asked to rest")

    def resume(self) -> None:
        self.safety.resume()

    def begin(self) -> None:
        self._watchdog = self._platform.machine.WDT(timeout=self._watchdog_ms)
        if not self._is_calibrated:
            self.log("not every joint has been calibrated; run `pitchdog calibrate joints`")

    def end(self) -> None:
        """Lowers the robot before it lets go. A second Ctrl-C lets go at once."""
        try:
            self.cancel_alarm()
            self.safety.stop(ASKED, "the program has ended")
            self.safety.lower()
            while self.safety.state != RELEASED:
                self._platform.time.sleep_us(TICK_US)
                self._tend()
        finally:
            self._release_for_good()

    def _release_for_good(self) -> None:
        """Even under more Ctrl-Cs, which tools send in a row."""
        self.can_move = False
        releases = 0
        while releases <= _RELEASES:  # the last turn only waits for the bytes to leave
            try:
                self._platform.time.sleep_us(TICK_US)
                if releases < _RELEASES:
                    self.bus.release()
                    self.bus.exchange(None, self._ticks_us())
                else:
                    self._leave_to_the_prompt()
                releases += 1
            except KeyboardInterrupt:
                pass

    def _leave_to_the_prompt(self) -> None:
        """The watchdog cannot be stopped, and would restart the robot under the hands of whoever has stopped it."""
        watchdog = self._watchdog
        if watchdog is not None:
            if hasattr(watchdog, "timeout_ms"):
                watchdog.timeout_ms(_LONGEST_WATCHDOG_MS)
            self._feeder = self._platform.machine.Timer(-1, period=200, callback=lambda _: watchdog.feed())
        self._uart.deinit()  # its interrupt would outlive its buffers, which a soft reset frees
        self._wifi.close()
        self._panel.show(0)
