"""The steps from limp servos to ones that hold. Each gives way once a tick, and raises `Unfit` if it cannot go on."""

from array import array

from board.openmv_rt1062 import registers, stops
from board.openmv_rt1062.bus import CONDITION_BYTES, EVERY_JOINT, ServoBus
from board.openmv_rt1062.ramps import GENTLE_PWM
from board.openmv_rt1062.stops import SERVO_FAULT, SET_UP, Unfit, names
from pitchdog.core.fixed import milliradians
from pitchdog.core.joints import JOINT_COUNT, JOINTS
from pitchdog.core.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

_PATIENCE_TICKS = const(190)  # for the servos to boot
_RANGE_MARGIN_MRAD = const(440)


class PowerUp:
    def __init__(self, bus: ServoBus, hardware: "dict[str, Any]", log: "Callable[[str], None]") -> None:
        self._bus = bus
        self._log = log
        self._ranges = array("h", [milliradians(end) for name in JOINTS for end in hardware["ranges_deg"][name]])
        self._gains = array("H", [hardware["position_gains"][name] for name in JOINTS])

    def hear_condition(self, may_reboot: bool) -> "Iterator[None]":
        bus = self._bus
        bus.alerts = 0
        yield from self._hear_all(registers.POSITION, CONDITION_BYTES)
        if bus.alerts and may_reboot:
            yield from self._reboot(bus.alerts)
            yield from self._hear_all(registers.POSITION, CONDITION_BYTES)
        if bus.alerts:
            raise Unfit(*stops.alert(bus))

    def check_set_up(self) -> "Iterator[None]":
        bus = self._bus
        yield from self._hear_all(registers.REPLY_DELAY, 3)
        right = bus.answers_within(0, 0, 0) & bus.answers_within(1, 0, 0)
        right &= bus.answers_within(2, registers.POSITION_MODE, registers.POSITION_MODE)
        if right != EVERY_JOINT:
            raise Unfit(SET_UP, f"wrong mode or reply delay in {names(bus, ~right)}; run `pitchdog servos setup`")
        yield from self._hear_all(registers.POSITION, 4)
        for joint, angle in enumerate(bus.angles):
            low, high = self._ranges[2 * joint], self._ranges[2 * joint + 1]
            if not low - _RANGE_MARGIN_MRAD <= angle <= high + _RANGE_MARGIN_MRAD:
                where = f"{names(bus, 1 << joint)} reads {round(angle * 0.0573)} degrees, far outside its range"
                raise Unfit(SET_UP, where + "; move it back, or run `pitchdog calibrate joints`")

    def give_torque(self, goals: "array[int]", watchdog: int) -> "Iterator[None]":
        """Weakly, and with each of the `goals` that are being sent put where its joint is, so that nothing jumps."""
        bus = self._bus
        for _ in range(3):  # nobody acknowledges these writes
            goals[:] = bus.angles
            bus.tell_each(registers.POSITION_GAIN, self._gains)
            bus.arm_watchdog(watchdog)
            bus.tell_all(registers.GOAL_PWM, 2, GENTLE_PWM)
            yield
        # Torque comes only once every servo is known to have a goal that is not left from before.
        yield from self._confirm(registers.GOAL_PWM, GENTLE_PWM)
        for _ in range(3):
            bus.tell_all(registers.TORQUE, 1, 1)
            yield
        yield from self._confirm(registers.TORQUE, 1)

    def _hear_all(self, address: int, size: int) -> "Iterator[None]":
        """Asks until every servo answers in one exchange."""
        bus = self._bus
        unheard = EVERY_JOINT
        for _ in range(_PATIENCE_TICKS):
            bus.ask(address, size)
            yield
            if bus.has_heard(address, size):
                if bus.answered == EVERY_JOINT:
                    return
                unheard &= ~bus.answered
        raise Unfit(*stops.silence(bus, unheard))

    def _reboot(self, servos: int) -> "Iterator[None]":
        """Nothing else gives a servo its torque back after a fault."""
        for joint in range(JOINT_COUNT):
            if servos >> joint & 1:
                self._log("rebooting " + names(self._bus, 1 << joint))
                self._bus.reboot(joint)
                yield
                yield
        self._bus.alerts = 0

    def _confirm(self, address: int, value: int) -> "Iterator[None]":
        yield from self._hear_all(address, 2)
        if wrong := EVERY_JOINT & ~self._bus.answers_within(0, value, value):
            raise Unfit(SERVO_FAULT, f"register {address} was not taken by {names(self._bus, wrong)}")
