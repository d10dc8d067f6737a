"""Fifteen faultless servos behind a UART, cheap enough to run inside the emulated processor's own time.

What they cost stands in for the interrupts of the real UART. `board.models` has the faithful ones.
"""

from board.openmv_rt1062 import protocol, registers
from board.openmv_rt1062.calibration import joint_mounting
from board.sim import link
from pitchdog.core.joints import JOINTS
from pitchdog.core.native import TYPE_CHECKING, const, micropython, ptr8, ptr16

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from board.qemu_m7.feed import Feed

_JOINTS = const(15)
_ROW = const(148)  # bytes of one servo's control table
_WRITE = const(0x03)
_SYNC_READ = const(0x82)
_SYNC_WRITE = const(0x83)
_STATUS = const(0x55)
_GOAL = const(116)
_POSITION = const(132)


@micropython.viper
def _obey(data: ptr8, end: int, tables: ptr8, request: ptr8):  # noqa: ANN202 - viper refuses `-> None`
    """Leaves a sync read's address, size and IDs in `request`. Goals come in the order of the joints."""
    at = 0
    request[1] = 0
    while at < end:
        instruction = data[at + 7]
        address = data[at + 8]
        following = at + 7 + data[at + 5]
        if instruction == _SYNC_READ:
            request[0] = address
            request[1] = data[at + 10]
            for place in range(_JOINTS):
                request[2 + place] = data[at + 12 + place]
        elif instruction == _WRITE:
            for joint in range(_JOINTS):
                for offset in range(following - at - 12):
                    tables[joint * _ROW + address + offset] = data[at + 10 + offset]
        elif instruction == _SYNC_WRITE and address == _GOAL:
            for joint in range(_JOINTS):
                tables[joint * _ROW + _POSITION] = data[at + 13 + 5 * joint]
                tables[joint * _ROW + _POSITION + 1] = data[at + 14 + 5 * joint]
        at = following


@micropython.viper
def _place(tables: ptr8, header: ptr16, zeros: ptr16, reversals: int):  # noqa: ANN202
    first = int(link.JOINTS)
    for joint in range(_JOINTS):
        counts = ((((header[first + joint] + 32768) & 65535) - 32768) * 10681 + 8192) >> 14
        counts = zeros[joint] - counts if reversals >> joint & 1 else zeros[joint] + counts
        tables[joint * _ROW + _POSITION] = counts & 255
        tables[joint * _ROW + _POSITION + 1] = counts >> 8 & 15


@micropython.viper
def _reply(buffer: object, tables: ptr8, request: ptr8, joints: ptr8) -> int:
    data = ptr8(buffer)
    seal = protocol.seal
    size = request[1]
    at = 0
    for place in range(_JOINTS):
        servo = request[2 + place]
        source = joints[servo] * _ROW + request[0]
        data[at + 7] = _STATUS
        data[at + 8] = 0
        for offset in range(size):
            data[at + 9 + offset] = tables[source + offset]
        at = int(seal(buffer, at, servo, at + 9 + size))
    return at


class ServoLine:
    def __init__(self, hardware: "dict[str, Any]", calibration: "dict[str, Any]", feed: "Feed") -> None:
        self.on_write: Callable[[], None] | None = None
        self._feed = feed
        self._zeros, self._reversals = joint_mounting(hardware, calibration)
        table = bytearray(_ROW)
        table[registers.OPERATING_MODE] = registers.POSITION_MODE
        table[registers.VOLTAGE], table[registers.TEMPERATURE] = 50, 35
        self._tables = bytearray(bytes(table) * _JOINTS)
        self._request = bytearray(2 + _JOINTS)
        self._joints = bytearray(256)
        for joint, name in enumerate(JOINTS):
            self._joints[hardware["servos"][name]["id"]] = joint
        _place(self._tables, feed.header, self._zeros, self._reversals)

    @micropython.native
    def write(self, data: bytearray, size: int) -> None:
        if self.on_write is not None:
            self.on_write()
        _obey(data, size, self._tables, self._request)

    @micropython.native
    def any(self) -> int:
        return self._request[1] and _JOINTS * (protocol.STATUS_BYTES + self._request[1])

    @micropython.native
    def readinto(self, buffer: bytearray, size: int) -> int:
        if self._feed.has_joints:
            _place(self._tables, self._feed.header, self._zeros, self._reversals)
        return _reply(buffer, self._tables, self._request, self._joints)

    def deinit(self) -> None:
        pass
