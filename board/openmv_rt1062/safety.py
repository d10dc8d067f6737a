"""Decides when the servos may follow the joint frames: the soft start, and the stops.

    CHECKING -> STARTING -> PLAYING -> LOWERING -> RELEASED -> (resume) -> CHECKING

`step` runs once a tick, after the exchange, and queues commands for the next. Everything but play is a generator that
gives way once a tick. Play allocates nothing until it finds a fault.
"""

from array import array

from board.openmv_rt1062 import registers
from board.openmv_rt1062.bus import CONDITION_BYTES, EVERY_JOINT, ServoBus
from board.openmv_rt1062.sensors import Accelerometer, Battery
from pitchdog.core.fixed import milliradians
from pitchdog.core.joints import JOINT_COUNT, JOINTS, joint_array
from pitchdog.core.native import TYPE_CHECKING, const, micropython
from pitchdog.core.ticks import TICK_MS

if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator
    from typing import Any

CHECKING = "checking"
STARTING = "starting"
PLAYING = "playing"
LOWERING = "lowering"
RELEASED = "released"

# The kinds of stop. The LED flashes red this many times.
ASKED = const(0)
BATTERY = const(1)
HEAT = const(2)
SILENCE = const(3)
SERVO_FAULT = const(4)
SET_UP = const(5)
SENSOR = const(6)

MOST_SENSOR_FAILURES = const(8)
_ROUND = const(16)  # ticks from one look at the battery and the temperatures to the next
_CHECK_TICKS = const(512)  # between checks of torque and watchdog that nothing has prompted
_TORQUE_CHECK = const(1)
_WATCHDOG_CHECK = const(2)
_PATIENCE_TICKS = const(190)  # for the servos to boot
_FADE_TICKS = const(32)
_GENTLE_PWM = const(220)
_RECHARGED_MV = const(300)  # a spent battery recovers about this much at rest
_COOLED_C = const(10)
_RANGE_MARGIN_MRAD = const(440)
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
        limits, servos = hardware["safety"], [hardware["servos"][name] for name in JOINTS]
        self._bus = bus
        self._battery = battery
        self._accelerometer = accelerometer
        self._log = log
        self._low_mv = round(1000 * hardware["battery"]["low_v"])
        self._low_rounds = limits["low_battery_ms"] // (_ROUND * TICK_MS)
        self._hot_c = limits["hot_c"]
        self._most_misses = limits["most_missed_replies"]
        self._watchdog = limits["bus_watchdog_ms"] // 20
        self._start_ticks = limits["soft_start_ms"] // TICK_MS
        self._lower_ticks = limits["lowering_ms"] // TICK_MS
        self._rest = array("h", [milliradians(servo["rest_deg"]) for servo in servos])
        self._ranges = array("h", [milliradians(end) for name in JOINTS for end in hardware["ranges_deg"][name]])
        self._gains = array("H", [hardware["position_gains"][name] for name in JOINTS])
        self._pose = joint_array()
        self._ticks = self._rounds_low = self._checks_due = self._stalls = self._were_hot = 0
        self.wanted = self._rest[:]  # the newest joint frame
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
            self.stop(SERVO_FAULT, "a fault in " + self._names(bus.alerts))
        elif bus.longest_silence >= self._most_misses:
            self._stop_for_silence()
        elif self._rounds_low > self._low_rounds:
            self._stop_for_battery(self._low_mv)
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
                self._stop_for_heat(self._hot_c)
            self._were_hot = hot
        elif bus.has_heard(registers.TORQUE, 1):
            self._checks_due &= ~_TORQUE_CHECK  # only now: an answer can be lost in a long collection
            if limp := bus.answers_within(0, 0, 0):
                self.stop(SERVO_FAULT, "no torque in " + self._names(limp) + "; the supply may have dipped")
        elif bus.has_heard(registers.BUS_WATCHDOG, 1):
            if bus.answers_within(0, self._watchdog, self._watchdog) == bus.answered:
                self._checks_due &= ~_WATCHDOG_CHECK
            else:
                self.watchdog_trips += 1
                bus.arm_watchdog(self._watchdog)

    def _start(self, may_reboot: bool) -> "Iterator[None]":
        bus = self._bus
        self._accelerometer.failures_in_a_row = bus.alerts = 0
        if not (yield from self._hear_all(registers.POSITION, CONDITION_BYTES)):
            return
        if bus.alerts and may_reboot:
            yield from self._reboot(bus.alerts)
            if not (yield from self._hear_all(registers.POSITION, CONDITION_BYTES)):
                return
        if self._is_fit() and (yield from self._is_set_up()) and (yield from self._power_up()):
            yield from self._rise()

    def _hear_all(self, address: int, size: int) -> "Generator[None, None, bool]":
        """Asks until every servo answers in one exchange, or else stops."""
        bus = self._bus
        unheard = EVERY_JOINT
        for _ in range(_PATIENCE_TICKS):
            bus.ask(address, size)
            yield
            if bus.has_heard(address, size):
                if bus.answered == EVERY_JOINT:
                    return True
                unheard &= ~bus.answered
        self._stop_for_silence(unheard)
        return False

    def _reboot(self, servos: int) -> "Iterator[None]":
        """Nothing else gives a servo its torque back after a fault."""
        for joint in range(JOINT_COUNT):
            if servos >> joint & 1:
                self._log("rebooting " + self._names(1 << joint))
                self._bus.reboot(joint)
                yield
                yield
        self._bus.alerts = 0

    def _is_fit(self) -> bool:
        """After a stop, the cause must have gone by a margin."""
        least_mv = self._low_mv + (_RECHARGED_MV if self.kind == BATTERY else 0)
        too_hot_c = self._hot_c - (_COOLED_C if self.kind == HEAT else 0)
        if self._bus.alerts:
            self.stop(SERVO_FAULT, "a fault in " + self._names(self._bus.alerts))
        elif self._battery.millivolts < least_mv:
            self._stop_for_battery(least_mv)
        elif max(self.temperatures) >= too_hot_c:
            self._stop_for_heat(too_hot_c)
        return self.state == CHECKING

    def _is_set_up(self) -> "Generator[None, None, bool]":
        bus = self._bus
        if not (yield from self._hear_all(registers.REPLY_DELAY, 3)):
            return False
        right = bus.answers_within(0, 0, 0) & bus.answers_within(1, 0, 0)
        right &= bus.answers_within(2, registers.POSITION_MODE, registers.POSITION_MODE)
        if right != EVERY_JOINT:
            self.stop(SET_UP, f"wrong mode or reply delay in {self._names(~right)}; run `pitchdog servos setup`")
        elif (yield from self._hear_all(registers.POSITION, 4)):
            for joint, angle in enumerate(bus.angles):
                low, high = self._ranges[2 * joint], self._ranges[2 * joint + 1]
                if not low - _RANGE_MARGIN_MRAD <= angle <= high + _RANGE_MARGIN_MRAD:
                    where = f"{self._names(1 << joint)} reads {round(angle * 0.0573)} degrees, far outside its range"
                    self.stop(SET_UP, where + "; move it back, or run `pitchdog calibrate joints`")
        return self.state == CHECKING

    def _power_up(self) -> "Generator[None, None, bool]":
        """Weakly, and with each goal where the joint is, so that nothing jumps."""
        bus = self._bus
        for _ in range(3):  # nobody acknowledges these writes
            self._pose[:] = bus.angles
            self.goals = self._pose
            bus.tell_each(registers.POSITION_GAIN, self._gains)
            bus.arm_watchdog(self._watchdog)
            bus.tell_all(registers.GOAL_PWM, 2, _GENTLE_PWM)
            yield
        # Torque comes only once every servo is known to have a goal that is not left from before.
        if not (yield from self._confirm(registers.GOAL_PWM, _GENTLE_PWM)):
            return False
        for _ in range(3):
            bus.tell_all(registers.TORQUE, 1, 1)
            yield
        return (yield from self._confirm(registers.TORQUE, 1))

    def _confirm(self, address: int, value: int) -> "Generator[None, None, bool]":
        if (yield from self._hear_all(address, 2)):
            if wrong := EVERY_JOINT & ~self._bus.answers_within(0, value, value):
                self.stop(SERVO_FAULT, f"register {address} was not taken by {self._names(wrong)}")
        return self.state == CHECKING

    def _rise(self) -> "Iterator[None]":
        """By way of the rest pose: straight from a heap, with paws tucked under, the robot may roll over."""
        self.state, self.kind, self.reason = STARTING, ASKED, ""
        self._were_hot = 0
        start, ticks = self._pose[:], self._start_ticks // 2
        for tick in range(1, ticks + 1):
            strength = _GENTLE_PWM + (registers.FULL_PWM - _GENTLE_PWM) * tick // ticks
            self._bus.tell_all(registers.GOAL_PWM, 2, strength)
            self._blend(start, self._rest, tick, ticks)
            yield
        for tick in range(1, ticks + 1):
            self._bus.tell_all(registers.GOAL_PWM, 2, registers.FULL_PWM)
            self._blend(self._rest, self.wanted, tick, ticks)
            yield
        self.goals = self.wanted
        self.state = PLAYING

    def _lower_and_release(self) -> "Iterator[None]":
        bus = self._bus
        if self.goals is not None:
            start = self.goals[:]
            self.goals = self._pose
            for tick in range(1, self._lower_ticks + 1):
                self._blend(start, self._rest, tick, self._lower_ticks)
                self._ask_about_faults()
                yield
            for tick in range(_FADE_TICKS, 0, -1):
                bus.tell_all(registers.GOAL_PWM, 2, tick * 2 * _GENTLE_PWM // _FADE_TICKS)
                yield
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
        if not self.reason.startswith("a fault in "):
            return
        if not bus.has_heard(registers.FAULTS, 1) or not bus.alerts & bus.answered:
            bus.ask(registers.FAULTS, 1)
            return
        faults = bytearray(JOINT_COUNT)
        bus.take_bytes(0, faults)
        faulty = [joint for joint in range(JOINT_COUNT) if (bus.alerts & bus.answered) >> joint & 1]
        self.reason = "; ".join(
            [f"{registers.describe_faults(faults[joint])} fault in {self._names(1 << joint)}" for joint in faulty]
        )
        self._log(self.reason + "; resuming reboots the servo")

    @micropython.native
    def _blend(self, start: "array[int]", end: "array[int]", tick: int, ticks: int) -> None:
        part = (tick << 10) // ticks
        eased = (part * part >> 8) * (3072 - 2 * part) >> 10  # of 4096, starting and ending at rest
        pose = self._pose
        for joint in range(JOINT_COUNT):
            pose[joint] = start[joint] + ((end[joint] - start[joint]) * eased >> 12)

    def _stop_for_silence(self, silent: int = 0) -> None:
        bus = self._bus
        if not silent:
            silent = sum([(run > 0 and run == bus.longest_silence) << j for j, run in enumerate(bus.missed_in_a_row)])
        if silent == EVERY_JOINT:
            self.stop(SILENCE, "no servo answers; check their power, the adapter and `pitchdog servos check`")
        elif silent:
            self.stop(
                SILENCE, f"no answer from {self._names(silent)}; check the cables, or run `pitchdog servos check`"
            )
        else:
            self.stop(SILENCE, "too many of the servos' replies are lost; check the cables")

    def _stop_for_battery(self, least_mv: int) -> None:
        volts = self._battery.millivolts / 1000
        self.stop(BATTERY, f"the battery has {volts:.2f} V, and needs {least_mv / 1000:.2f} V")

    def _stop_for_heat(self, too_hot_c: int) -> None:
        hottest = max(self.temperatures)
        name = self._names(1 << list(self.temperatures).index(hottest))
        self.stop(HEAT, f"{name} is at {hottest} C, and must be below {too_hot_c} C")

    def _names(self, servos: int) -> str:
        ids = self._bus.ids
        return ", ".join([f"{name} (ID {ids[joint]})" for joint, name in enumerate(JOINTS) if servos >> joint & 1])
