"""The servo bus: one exchange a tick, which never waits and never allocates.

An exchange takes in the replies to the last one, and then sends queued commands, the goals and one request in a
single write. The replies arrive while the processor does other work. Two requests would make their replies collide.
"""

from array import array

from board.openmv_rt1062.bus_kernels import (
    begin_body,
    count_misses,
    put_goals,
    put_ids,
    rows_with,
    take_angles,
    take_column,
)
from board.openmv_rt1062.protocol import (
    BODY,
    BROADCAST,
    NO_SLOT,
    REBOOT,
    ROW_BYTES,
    STATUS_BYTES,
    SYNC_READ,
    SYNC_WRITE,
    WRITE,
    parse_replies,
    seal,
)
from board.openmv_rt1062.registers import ALERT, BUS_WATCHDOG, GOAL, POSITION, TORQUE
from pitchdog.core.joints import joint_array
from pitchdog.core.native import TYPE_CHECKING, const, micropython
from pitchdog.core.ticks import ticks_diff

if TYPE_CHECKING:
    from machine import UART

EVERY_JOINT = const(0x7FFF)
CONDITION_BYTES = const(15)  # from the position up to the temperature
RECEIVE_BYTES = const(640)  # the longest exchange with its echo
_JOINTS = const(15)
_SEND_BYTES = const(256)
_QUEUE_BYTES = const(128)
_GAP_US = const(40)  # allowed between one servo's reply and the next
_STALL_US = const(50_000)


class ServoBus:
    def __init__(self, uart: "UART", baud: int, ids: bytes, zeros: "array[int]", reversals: int) -> None:
        """`zeros` are the servos' counts at a joint angle of zero. `reversals`, like every mask, has a bit a joint."""
        self._uart = uart
        self._byte_ns = 10_000_000 // (baud // 1000)
        self.ids = ids
        self._zeros = zeros
        self._reversals = reversals
        self._slots = bytearray([ids.find(bytes([number])) & NO_SLOT for number in range(256)])
        self._order = bytearray(range(_JOINTS))
        self._outbox = bytearray(_SEND_BYTES)
        self._queued = 0
        self._inbox = bytearray(RECEIVE_BYTES)
        self._rows = bytearray(_JOINTS * ROW_BYTES)
        self._next = self._asked = 0  # requests, each as address + 256 * size; 0 for none
        self._rebooting = -1
        self._sent_us = self._busy_us = 0
        self._watchdog = 0
        self.angles = joint_array()  # each joint's last reading, mrad
        self.heard = 0  # the request whose replies the last exchange took in
        self.answered = 0  # and who gave them
        self.alerts = 0  # who has ever flagged a fault, until somebody clears this
        self.missed_in_a_row = bytearray(_JOINTS)
        self.longest_silence = 0
        self.missed = array("i", [0] * _JOINTS)  # in all, charged to the first of each exchange that was missing
        self.stalls = 0

    @micropython.native
    def exchange(self, goals: "array[int] | None", now_us: int) -> bool:
        """Does nothing, and returns False, while the last exchange may still be on the wire."""
        elapsed = ticks_diff(now_us, self._sent_us)
        if 0 <= elapsed < self._busy_us:
            return False
        self._collect()
        if self._watchdog and elapsed > _STALL_US:
            self.stalls += 1
            self.arm_watchdog(self._watchdog)
        outbox, end, ids = self._outbox, self._queued, self.ids
        if goals is not None:
            at = begin_body(outbox, end, SYNC_WRITE, GOAL, 4)
            at = put_goals(outbox, at, goals, ids, self._zeros, self._reversals)
            end = seal(outbox, end, BROADCAST, at)
        if self._rebooting >= 0:
            outbox[end + BODY] = REBOOT
            end = seal(outbox, end, ids[self._rebooting], end + BODY + 1)
            self._rebooting = -1
            asked = 0
        else:
            asked = self._next or POSITION + (4 << 8)
            at = begin_body(outbox, end, SYNC_READ, asked & 255, asked >> 8)
            end = seal(outbox, end, BROADCAST, put_ids(outbox, at, ids, self._order))
        self._asked = asked
        self._queued = self._next = 0
        self._uart.write(outbox, end)  # type: ignore[call-arg]
        self._sent_us = now_us
        on_wire = end + _JOINTS * (STATUS_BYTES + (asked >> 8))
        self._busy_us = on_wire * self._byte_ns // 1000 + _JOINTS * _GAP_US
        return True

    @micropython.native
    def _collect(self) -> None:
        rows, asked = self._rows, self._asked
        # Asking for more than has arrived would wait for it.
        count = self._uart.any()
        if count:
            count = self._uart.readinto(self._inbox, count) or 0
        answered = 0
        if asked:
            answered = parse_replies(self._inbox, count, asked >> 8, self._slots, rows)
            self.alerts |= answered & rows_with(rows, 0, ALERT, 1, 255)
            if answered != EVERY_JOINT or self.longest_silence:
                self.longest_silence = count_misses(answered, self._order, self.missed_in_a_row, self.missed)
            if asked & 255 == POSITION:
                take_angles(rows, answered, self.angles, self._zeros, self._reversals)
        self.heard, self.answered = asked, answered

    def ask(self, address: int, size: int) -> None:
        """The next exchange requests this of every servo, in place of the positions. The one after has the answer."""
        self._next = address + (size << 8)

    def has_heard(self, address: int, size: int) -> bool:
        return self.heard == address + (size << 8)

    def take_bytes(self, offset: int, values: bytearray) -> None:
        """Copies one byte of the data from each servo that answered the last request."""
        take_column(self._rows, 1 + offset, self.answered, values)

    def answers_within(self, offset: int, least: int, most: int) -> int:
        """Who answered the last request with such a byte."""
        return self.answered & rows_with(self._rows, 1 + offset, 255, least, most)

    @micropython.native
    def tell_all(self, address: int, size: int, value: int) -> None:
        """Queues a write of one or two bytes to every servo. Nobody acknowledges it."""
        if self._queued < _QUEUE_BYTES:
            end = begin_body(self._outbox, self._queued, WRITE, address, value) - 2 + size
            self._queued = seal(self._outbox, self._queued, BROADCAST, end)

    def tell_each(self, address: int, values: "array[int]") -> None:
        """Queues a write of two bytes, in place of all that is queued."""
        outbox = self._outbox
        at = begin_body(outbox, 0, SYNC_WRITE, address, 2)
        for joint in range(_JOINTS):
            outbox[at], outbox[at + 1], outbox[at + 2] = self.ids[joint], values[joint] & 255, values[joint] >> 8
            at += 3
        self._queued = seal(outbox, 0, BROADCAST, at)

    @micropython.native
    def arm_watchdog(self, units: int) -> None:
        """In 20 ms; 0 for none. A servo whose watchdog has tripped ignores goals, silently, until it is given 0."""
        self._watchdog = units
        self.tell_all(BUS_WATCHDOG, 1, 0)
        if units:
            self.tell_all(BUS_WATCHDOG, 1, units)

    def release(self) -> None:
        """Takes the place of all that is queued, which may be half-built if Ctrl-C has struck."""
        self._queued = 0
        self.tell_all(TORQUE, 1, 0)
        self.arm_watchdog(0)

    def reboot(self, joint: int) -> None:
        """With the next exchange, which then reads nothing."""
        self._rebooting = joint
