"""Decides when the servos may follow the joint frames: the soft start, and the stops.

    CHECKING -> STARTING -> PLAYING -> LOWERING -> RELEASED -> (resume) -> CHECKING

`step` runs once a tick, after the exchange, and queues commands for the next. Everything but play is a generator that
gives way once a tick. Play allocates nothing until it finds a fault.
"""

from board.openmv_rt1062 import registers, stops
from board.openmv_rt1062.bus import CONDITION_BYTES, ServoBus
from board.openmv_rt1062.power_up import PowerUp
from board.openmv_rt1062.ramps import Ramps
from board.openmv_rt1062.sensors import Accelerometer, Battery
from board.openmv_rt1062.stops import ASKED, BATTERY, HEAT, SENSOR, SERVO_FAULT, Unfit, names
from pitchdog.core.joints import JOINT_COUNT
from pitchdog.core.native import TYPE_CHECKING, const, micropython
from pitchdog.core.ticks import TICK_MS

if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable, Iterator
    from typing import Any

CHECKING = "checking"
STARTING = "starting"
PLAYING = "playing"
LOWERING = "lowering"
RELEASED = "released"

MOST_SENSOR_FAILURES = const(8)
_ROUND = const(16)  # ticks from one look at the battery and the temperatures to the next
_CHECK_TICKS = const(512)  # between checks of torque and watchdog that nothing has prompted
_TORQUE_CHECK = const(1)
_WATCHDOG_CHECK = const(2)
_RECHARGED_MV = const(300)  # a spent battery recovers about this much at rest
_COOLED_C = const(10)
_VOLTAGE = const(12)  # in a reply of CONDITION_BYTES
_TEMPERATURE = const(14)


class Safety:
    def __init__(
        self,
        bus: ServoBus,
        battery: Battery,
        accelerometer: Accelerometer,
        hardware: "dict[str, Any]",
        log: "Callable[[str], None]",
    ) -> None:
        limits = hardware["safety"]
        self._bus = bus
        self._battery = battery
        self._accelerometer = accelerometer
        self._log = log
        self._low_mv = round(1000 * hardware["battery"]["low_v"])
        self._low_rounds = limits["low_battery_ms"] // (_ROUND * TICK_MS)
        self._hot_c = limits["hot_c"]
        self._most_misses = limits["most_missed_replies"]
        self._watchdog = limits["bus_watchdog_ms"] // 20
        self._power_up = PowerUp(bus, hardware, log)
        self._ramps = Ramps(bus, hardware)
        self._ticks = self._rounds_low = self._checks_due = self._stalls = self._were_hot = 0
        self.wanted = self._ramps.rest[:]  # the newest joint frame
        self.goals: array[int] | None = None  # what the servos are sent
        self.temperatures = bytearray(JOINT_COUNT)
        self.supply_dv = bytearray(JOINT_COUNT)  # tenths of a volt, at each servo
        self.watchdog_trips = 0
        self._may_resume = False
        self.state = CHECKING
        self.kind = ASKED
        self.reason = ""
        self._procedure: Iterator[None] | None = self._start(False)

    def stop(self, kind: int, reason: str) -> None:
        """Lowers the robot and releases the servos. The first reason stands."""
        self._may_resume = False
        if self.state in (LOWERING, RELEASED):
            return
        self.kind, self.reason = kind, reason
        self.lower()
        self._log("servos stopped: " + reason)

    def lower(self) -> None:
        """From wherever the last goals were. It also takes up a lowering that an exception has broken off."""
        self.state = RELEASED if self.goals is None else LOWERING
        self._procedure = self._lower_and_release()

    def resume(self) -> None:
        """A lowering is finished first."""
        self._may_resume = self.state == LOWERING
        if self.state == RELEASED:
            self.state = CHECKING
            self._procedure = self._start(True)

    @micropython.native
    def step(self) -> None:
        bus = self._bus
        self._ticks = ticks = (self._ticks + 1) % _CHECK_TICKS
        if ticks % _ROUND == 0:
            self._battery.sample()
            self._rounds_low = self._rounds_low + 1 if self._battery.millivolts < self._low_mv else 0
        if bus.heard >> 8 == CONDITION_BYTES:
            bus.take_bytes(_VOLTAGE, self.supply_dv)
            bus.take_bytes(_TEMPERATURE, self.temperatures)
        if self.state == PLAYING or self.state == STARTING:
            self._watch(ticks)
        if self._procedure is not None:
            self._proceed(self._procedure)

    def _proceed(self, procedure: "Iterator[None]") -> None:
        for _ in procedure:
            return
        if self._procedure is procedure:
            self._procedure = None
            if self.state != PLAYING:  # it has died of an exception
                self.lower()

    @micropython.native
    def _watch(self, ticks: int) -> None:
        bus = self._bus
        if bus.alerts:
            self.stop(*stops.alert(bus))
        elif bus.longest_silence >= self._most_misses:
            self.stop(*stops.silence(bus))
        elif self._rounds_low > self._low_rounds:
            self.stop(*stops.low_battery(self._battery.millivolts, self._low_mv))
        elif self._accelerometer.failures_in_a_row >= MOST_SENSOR_FAILURES:
            self.stop(SENSOR, "the accelerometer does not answer")
        elif bus.heard >> 8 != 4:
            self._judge_answers()
        # A servo cannot restart, nor its watchdog trip, without a silence on one side or the other.
        if bus.longest_silence > 1 or bus.stalls != self._stalls or ticks == 0:
            self._stalls = bus.stalls
            self._checks_due = _TORQUE_CHECK | _WATCHDOG_CHECK
        if ticks % _ROUND == 0:
            bus.ask(registers.POSITION, CONDITION_BYTES)
        elif ticks % _ROUND == 4 and self._checks_due & _WATCHDOG_CHECK:
            bus.ask(registers.BUS_WATCHDOG, 1)
        elif ticks % _ROUND == 12 and self._checks_due & _TORQUE_CHECK:
            bus.ask(registers.TORQUE, 1)

    def _judge_answers(self) -> None:
        bus = self._bus
        if bus.has_heard(registers.POSITION, CONDITION_BYTES):
            hot = bus.answers_within(_TEMPERATURE, self._hot_c, 255)
            if hot & self._were_hot:
                self.stop(*stops.heat(bus, self.temperatures, self._hot_c))
            self._were_hot = hot
        elif bus.has_heard(registers.TORQUE, 1):
            self._checks_due &= ~_TORQUE_CHECK  # only now: an answer can be lost in a long collection
            if limp := bus.answers_within(0, 0, 0):
                self.stop(SERVO_FAULT, "no torque in " + names(bus, limp) + "; the supply may have dipped")
        elif bus.has_heard(registers.BUS_WATCHDOG, 1):
            if bus.answers_within(0, self._watchdog, self._watchdog) == bus.answered:
                self._checks_due &= ~_WATCHDOG_CHECK
            else:
                self.watchdog_trips += 1
                bus.arm_watchdog(self._watchdog)

    def _start(self, may_reboot: bool) -> "Iterator[None]":
        self._accelerometer.failures_in_a_row = 0
        try:
            yield from self._power_up.hear_condition(may_reboot)
            self._require_margins()
            yield from self._power_up.check_set_up()
            self._take_over(self._bus.angles)
            yield from self._power_up.give_torque(self._ramps.pose, self._watchdog)
        except Unfit as unfit:
            self.stop(*unfit.args)
            return
        self.state, self.kind, self.reason = STARTING, ASKED, ""
        self._were_hot = 0
        yield from self._ramps.rise(self.wanted)
        self.goals = self.wanted
        self.state = PLAYING

    def _require_margins(self) -> None:
        """After a stop, the cause must have gone by a margin."""
        least_mv = self._low_mv + (_RECHARGED_MV if self.kind == BATTERY else 0)
        too_hot_c = self._hot_c - (_COOLED_C if self.kind == HEAT else 0)
        if self._battery.millivolts < least_mv:
            raise Unfit(*stops.low_battery(self._battery.millivolts, least_mv))
        if max(self.temperatures) >= too_hot_c:
            raise Unfit(*stops.heat(self._bus, self.temperatures, too_hot_c))

    def _take_over(self, pose: "array[int]") -> None:
        """From now on the servos are sent the ramps' pose, which begins as this one."""
        self._ramps.pose[:] = pose
        self.goals = self._ramps.pose

    def _lower_and_release(self) -> "Iterator[None]":
        bus = self._bus
        if self.goals is not None:
            self._take_over(self.goals)
            for _ in self._ramps.sink():
                self._ask_about_faults()
                yield
            yield from self._ramps.fade()
        self.goals = None
        self.state = RELEASED
        while True:
            # Again and again, for a servo whose cable was out.
            bus.release()
            bus.ask(registers.POSITION, CONDITION_BYTES)
            for _ in range(_ROUND):
                yield
                self._ask_about_faults()
            if self._may_resume:
                self.resume()
                return

    def _ask_about_faults(self) -> None:
        """Until the reason says which fault each alert stands for."""
        bus = self._bus
        if not self.reason.startswith(stops.UNNAMED_FAULT):
            return
        if not bus.has_heard(registers.FAULTS, 1) or not bus.alerts & bus.answered:
            bus.ask(registers.FAULTS, 1)
            return
        faults = bytearray(JOINT_COUNT)
        bus.take_bytes(0, faults)
        faulty = [joint for joint in range(JOINT_COUNT) if (bus.alerts & bus.answered) >> joint & 1]
        self.reason = "; ".join(
            [f"{registers.describe_faults(faults[joint])} fault in {names(bus, 1 << joint)}" for joint in faulty]
        )
        self._log(self.reason + "; resuming reboots the servo")
