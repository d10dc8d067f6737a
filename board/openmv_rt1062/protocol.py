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


def _crc_of_byte(byte: int) -> int:
    crc = byte << 8
    for _ in range(8):
        crc = (crc << 1 ^ (0x8005 if crc & 0x8000 else 0)) & 0xFFFF
    return crc


_CRC_TABLE = array("H", [_crc_of_byte(byte) for byte in range(256)])


@micropython.viper
def checksum(data: ptr8, start: int, end: int) -> int:
    table = ptr16(_CRC_TABLE)
    crc = 0
    while start < end:
        crc = ((crc << 8) ^ table[(crc >> 8) ^ data[start]]) & 0xFFFF
        start += 1
    return crc


@micropython.viper
def seal(buffer: object, start: int, servo_id: int, end: int) -> int:
    """Makes a packet of the instruction and parameters in `start + BODY` to `end`, and returns where it ends.

    The buffer needs room for the CRC, and for a third more parameters in case they must be stuffed.
    """
    data = ptr8(buffer)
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
    crc = int(checksum(buffer, start, end))
    data[end] = crc & 255
    data[end + 1] = crc >> 8
    return end + 2


@micropython.viper
def parse_replies(buffer: object, end: int, size: int, slots: ptr8, rows: ptr8) -> int:
    """Stores each whole reply that has `size` bytes of data in the row `slots[its ID]`. Returns a bit for each row.

    Echoed requests, noise and damaged replies are passed over. A servo that refuses sends its error byte and no
    data; that byte is stored, but the row's bit is not set.
    """
    data = ptr8(buffer)
    at = 0
    answered = 0
    while at + STATUS_BYTES <= end:
        if data[at] != 0xFF or data[at + 1] != 0xFF or data[at + 2] != 0xFD or data[at + 3] != 0:
            at += 1
            continue
        last = at + 5 + data[at + 5] + (data[at + 6] << 8)  # where the CRC begins
        slot = slots[data[at + 4]]
        is_reply = data[at + BODY] == _STATUS and slot != NO_SLOT and last >= at + 9 and last + 2 <= end
        if not is_reply or int(checksum(buffer, at, last)) != data[last] + (data[last + 1] << 8):
            at += 4
            continue
        row = slot * ROW_BYTES
        count = 0
        at += BODY + 1
        while at < last:
            if count < ROW_BYTES:
                rows[row + count] = data[at]
            count += 1
            if data[at] == 0xFD and data[at - 1] == 0xFF and data[at - 2] == 0xFF:
                at += 1
            at += 1
        at = last + 2
        if count == size + 1 and rows[row] & 0x7F == 0:
            answered |= 1 << slot
    return answered
