"""A Dynamixel X330 servo, after ROBOTIS's e-Manual: its control table and what writing to it does."""

import struct

from pitchdog.core.native import const

XL330_M288 = const(1200)
XC330_M288 = const(1240)

DATA_RANGE_ERROR = const(4)
DATA_LENGTH_ERROR = const(5)
DATA_LIMIT_ERROR = const(6)
ACCESS_ERROR = const(7)

VOLTAGE_FAULT = const(1)
HEAT_FAULT = const(4)
OVERLOAD_FAULT = const(32)

_BAUDS = (9600, 57600, 115200, 1_000_000, 2_000_000, 3_000_000, 4_000_000)
_BOOT_US = const(300_000)  # not in the manual
_TABLE_BYTES = const(148)
_FIRST_RAM = const(64)
# Each item is its address, size, initial value, and the least and most that may be written; a most of -1 is read-only.
_ITEMS = (
    b"0 2 0 0 -1,2 4 0 0 -1,6 1 52 0 -1,7 1 1 0 252,8 1 1 0 6,9 1 250 0 254,10 1 0 0 5,11 1 3 0 16,12 1 255 0 255,"
    b"13 1 2 2 22,20 4 0 -1044479 1044479,24 4 10 0 1023,31 1 70 0 100,32 2 70 31 70,34 2 35 31 70,36 2 885 0 885,"
    b"38 2 1750 0 1750,44 4 445 0 2047,48 4 4095 0 4095,52 4 0 0 4095,60 1 0 0 3,62 1 140 1 255,63 1 53 0 255,"
    b"64 1 0 0 1,65 1 0 0 1,68 1 2 0 2,69 1 0 0 -1,70 1 0 0 -1,76 2 1600 0 16383,78 2 180 0 16383,80 2 0 0 16383,"
    b"82 2 0 0 16383,84 2 400 0 16383,88 2 0 0 16383,90 2 0 0 16383,98 1 0 0 127,100 2 885 -885 885,"
    b"102 2 1750 -1750 1750,104 4 0 -2047 2047,108 4 0 0 32767,112 4 0 0 32767,116 4 0 0 4095,120 2 0 0 -1,"
    b"122 1 0 0 -1,123 1 0 0 -1,124 2 0 0 -1,126 2 0 0 -1,128 4 0 0 -1,132 4 0 0 -1,136 4 0 0 -1,140 4 0 0 -1,"
    b"144 2 0 0 -1,146 1 0 0 -1,147 1 0 0 -1"
)
_FORMATS = {1: "<B", 2: "<h", 4: "<i"}


def _read_items() -> dict[int, tuple[int, ...]]:
    rows = [[int(word) for word in item.decode().split()] for item in _ITEMS.split(b",")]
    return {row[0]: tuple(row[1:]) for row in rows}


_TABLE = _read_items()
_DEFINED = bytes([any([0 <= at - first < item[0] for first, item in _TABLE.items()]) for at in range(_TABLE_BYTES)])


class X330:
    """Times are microseconds that do not wrap. Unless `is_carried`, the shaft turns to its goal with no load."""

    def __init__(self, model: int = XC330_M288) -> None:
        self.table = bytearray(_TABLE_BYTES)
        for address, item in _TABLE.items():
            self.set(address, item[1])
        self.set(0, model)
        self._counts_per_s = (103 if model == XL330_M288 else 81) * 4096 // 60
        self.shaft = 2048  # counts, anticlockwise; it may pass a whole turn
        self.is_carried = False  # something else moves the shaft: physics, or a hand
        self.temperature_c = 30
        self.supply_dv = 50
        self.is_connected = True
        self.eeprom_writes = 0
        self._now = self._heard = self._ready = 0
        self._turns = 0
        self.set(116, self.shaft)

    def get(self, address: int) -> int:
        return struct.unpack_from(_FORMATS[_TABLE[address][0]], self.table, address)[0]

    def set(self, address: int, value: int) -> None:
        """From inside, with no checks."""
        struct.pack_into(_FORMATS[_TABLE[address][0]], self.table, address, value)

    @property
    def id(self) -> int:
        return self.table[7]

    @property
    def baud(self) -> int:
        return _BAUDS[self.table[8]]

    @property
    def has_torque(self) -> bool:
        return self.table[64] == 1

    @property
    def goal_shaft(self) -> int:
        """Where the shaft is being driven."""
        counts = self.get(116) - self._homing_offset()
        return (4096 - counts if self.table[10] & 1 else counts) + self._turns

    def is_listening(self, baud: int, now: int) -> bool:
        return self.is_connected and now >= self._ready and abs(baud - self.baud) * 100 <= 3 * self.baud

    def advance(self, now: int) -> None:
        table = self.table
        if table[64]:
            if 0 < table[98] < 128 and now - self._heard > 20_000 * table[98]:
                self._turn_until(self._heard + 20_000 * table[98])
                table[98] = 255
                self.set(116, self._position())
            self._turn_until(now)
        self._now = max(self._now, now)
        if self.temperature_c > table[31]:
            self.fail(HEAT_FAULT)
        if not table[34] <= self.supply_dv <= table[32]:
            self.fail(VOLTAGE_FAULT)

    def hear(self, now: int) -> None:
        """Any instruction packet feeds the bus watchdog."""
        self.advance(now)
        self._heard = now

    def fail(self, fault: int) -> None:
        self.table[70] |= fault
        if self.table[70] & self.table[63]:
            self.table[64] = 0

    def reboot(self) -> None:
        """As after a dip in the supply: RAM starts afresh."""
        for address, item in _TABLE.items():
            if address >= _FIRST_RAM:
                self.set(address, item[1])
        self._count_from_this_turn()
        self.set(100, self.get(36))
        self.set(116, self._position())
        self.table[64] = self.table[60] & 1
        self._ready = self._now + _BOOT_US

    def read(self, address: int, size: int) -> tuple[int, bytes]:
        """An error number, and the data."""
        if address + size > _TABLE_BYTES or b"\0" in _DEFINED[address : address + size]:
            return ACCESS_ERROR, b""
        struct.pack_into("<i", self.table, 132, self._position())
        struct.pack_into("<hB", self.table, 144, self.supply_dv, self.temperature_c)
        return 0, bytes(self.table[address : address + size])

    def write(self, address: int, data: bytes) -> int:
        """Returns an error number. A write that is refused changes nothing."""
        changes, at = [], 0
        while at < len(data):
            item = _TABLE.get(address + at)
            if item is None or item[3] < 0 or (address + at < _FIRST_RAM and self.table[64]):
                return ACCESS_ERROR
            if at + item[0] > len(data):
                return DATA_LENGTH_ERROR
            value = struct.unpack_from(_FORMATS[item[0]], data, at)[0]
            if error := self._refusal(address + at, value, item):
                return error
            changes.append((address + at, value))
            at += item[0]
        for address, value in changes:
            self._change(address, value)
        return 0

    def _refusal(self, address: int, value: int, item: tuple[int, ...]) -> int:
        is_tripped = self.table[98] == 255
        if not item[2] <= value <= item[3] or (is_tripped and address in (100, 102, 104, 116)):
            return DATA_RANGE_ERROR
        if address == 116 and not self.get(52) <= value <= self.get(48):
            return DATA_LIMIT_ERROR
        return DATA_LIMIT_ERROR if address == 100 and abs(value) > self.get(36) else 0

    def _change(self, address: int, value: int) -> None:
        table = self.table
        if (address == 98 and table[98] == 255 and value) or (address == 64 and table[70] & table[63]):
            return
        if address == 64 and value and not table[64]:
            self._count_from_this_turn()  # the goal stays as it was, so a stale one makes the shaft jump
        self.eeprom_writes += address < _FIRST_RAM
        self.set(address, value)

    def _count_from_this_turn(self) -> None:
        self._turns = self.shaft // 4096 * 4096

    def _homing_offset(self) -> int:
        offset = self.get(20) if self.table[20] or self.table[21] else 0
        return offset if abs(offset) <= 1024 else 0  # position control ignores a larger one

    def _position(self) -> int:
        counts = self.shaft - self._turns
        return (4096 - counts if self.table[10] & 1 else counts) + self._homing_offset()

    def _turn_until(self, now: int) -> None:
        if not self.is_carried and now > self._now and self.table[11] == 3:
            reach = min(now - self._now, 1_000_000) // 100 * self._counts_per_s // 10_000 * abs(self.get(100)) // 885
            self.shaft += max(-reach, min(reach, self.goal_shaft - self.shaft))
