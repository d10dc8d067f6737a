"""Dynamixel Protocol 2.0, in buffers that the caller owns. Nothing here allocates.

A packet is FF FF FD 00, the ID, a length, the instruction, its parameters, and a CRC. Numbers are little-endian.
"""

from array import array

from pitchdog.core.native import const, micropython, ptr8, ptr16

BROADCAST = const(0xFE)
PING = const(0x01)
READ = const(0x02)
WRITE = const(0x03)
REBOOT = const(0x08)
SYNC_READ = const(0x82)
SYNC_WRITE = const(0x83)

BODY = const(7)  # where in a packet the instruction stands
STATUS_BYTES = const(11)  # of a reply that has no data
NO_SLOT = const(255)
ROW_BYTES = const(16)  # of a reply as `parse_replies` stores it: the error byte, then the data
_STATUS = const(0x55)
_HEADER_CRC = const(0x0E28)  # of FF FF FD 00


def _crc_of_byte(byte: int) -> int:
    crc = byte << 8
    for _ in range(8):
        crc = (crc << 1 ^ (0x8005 if crc & 0x8000 else 0)) & 0xFFFF
    return crc


_CRC_TABLE = array("H", [_crc_of_byte(byte) for byte in range(256)])


# A call costs as much as the CRC of 25 bytes, so both functions work it out themselves.
@micropython.viper
def seal(data: ptr8, start: int, servo_id: int, end: int) -> int:
    """Makes a packet of the instruction and parameters in `start + BODY` to `end`, and returns where it ends.

    The buffer needs room for the CRC, and for a third more parameters in case they must be stuffed.
    """
    at = start + BODY + 2
    while at < end:
        if data[at] == 0xFD and data[at - 1] == 0xFF and data[at - 2] == 0xFF:
            moved = end
            while moved > at:
                data[moved] = data[moved - 1]
                moved -= 1
            end += 1
        at += 1
    length = end + 2 - start - BODY
    data[start] = 0xFF
    data[start + 1] = 0xFF
    data[start + 2] = 0xFD
    data[start + 3] = 0
    data[start + 4] = servo_id
    data[start + 5] = length & 255
    data[start + 6] = length >> 8
    table = ptr16(_CRC_TABLE)
    crc = _HEADER_CRC
    at = start + 4
    while at < end:
        crc = ((crc << 8) ^ table[(crc >> 8) ^ data[at]]) & 0xFFFF
        at += 1
    data[end] = crc & 255
    data[end + 1] = crc >> 8
    return end + 2


@micropython.viper
def parse_replies(data: ptr8, end: int, size: int, slots: ptr8, rows: ptr8) -> int:
    """Stores each whole reply that has `size` bytes of data in the row `slots[its ID]`. Returns a bit for each row.

    Echoed requests, noise and damaged replies are passed over. A servo that refuses sends its error byte and no
    data; that byte is stored, but the row's bit is not set.
    """
    table = ptr16(_CRC_TABLE)
    start = answered = 0
    while start + STATUS_BYTES <= end:
        if data[start] != 0xFF or data[start + 1] != 0xFF or data[start + 2] != 0xFD or data[start + 3] != 0:
            start += 1
            continue
        last = start + 5 + data[start + 5] + (data[start + 6] << 8)  # where the CRC begins
        at = start = start + 4
        slot = slots[data[at]]
        if last + 2 > end:
            continue
        if data[at] == BROADCAST:
            start = last + 2
        if slot == NO_SLOT or data[at + 3] != _STATUS or last < at + 5:
            continue
        crc = _HEADER_CRC
        while at < last:
            crc = ((crc << 8) ^ table[(crc >> 8) ^ data[at]]) & 0xFFFF
            at += 1
        if crc != data[last] + (data[last + 1] << 8):
            continue
        row = slot * ROW_BYTES
        count = 0
        at = start + 4
        while at < last:
            if count < ROW_BYTES:
                rows[row + count] = data[at]
            count += 1
            if data[at] == 0xFD and data[at - 1] == 0xFF and data[at - 2] == 0xFF:
                at += 1
            at += 1
        start = last + 2
        if count == size + 1 and rows[row] & 0x7F == 0:
            answered |= 1 << slot
    return answered
