"""Servos spoken to one at a time, with the firmware's packets, waiting for each answer."""

import struct
from dataclasses import dataclass

from board.openmv_rt1062 import protocol, registers
from pitchdog_host.workshop.dialogue import TryAgain
from pitchdog_host.workshop.links import Link

# In the order in which they are likely, with their values in the BAUD register.
BAUD_CODES = {57_600: 1, 1_000_000: 3, 2_000_000: 4, 4_000_000: 6, 3_000_000: 5, 115_200: 2, 9600: 0}
_IDS = range(253)
_PING_MS = 3 * len(_IDS)  # after a broadcast, each ID has a turn of 3 ms
_ANSWER_MS = 3
_EEPROM_MS = 30
_TRIES = 3


def exchange(link: Link, baud: int, servo_id: int, body: bytes, wait_ms: int) -> bytes:
    packet = bytearray(protocol.BODY) + body + bytearray(len(body) + 2)
    end = protocol.seal(packet, 0, servo_id, protocol.BODY + len(body))
    return link(baud, bytes(packet[:end]), wait_ms + (end + 32) * 10_000 // baud)


def replies(heard: bytes, size: int) -> dict[int, bytes]:
    """The data of each reply, by ID."""
    rows = bytearray(len(_IDS) * protocol.ROW_BYTES)
    answered = protocol.parse_replies(heard, len(heard), size, bytes(_IDS) + bytes([protocol.NO_SLOT] * 3), rows)
    return {row: bytes(rows[row * protocol.ROW_BYTES + 1 :][:size]) for row in _IDS if answered >> row & 1}


@dataclass(frozen=True)
class Servo:
    link: Link
    baud: int
    id: int

    def read(self, address: int, size: int = 1) -> int:
        body = struct.pack("<BHH", protocol.READ, address, size)
        for _ in range(_TRIES):
            heard = exchange(self.link, self.baud, self.id, body, _ANSWER_MS)
            if data := replies(heard, size).get(self.id):
                return int.from_bytes(data, "little", signed=size == 4)
        if len(heard) > protocol.BODY + len(body) + 2 or (heard and body not in heard):
            raise TryAgain(f"the answers from ID {self.id} are garbled; two servos may have that ID")
        raise TryAgain(f"ID {self.id} does not answer at {self.baud} baud")

    def write(self, address: int, size: int, value: int) -> None:
        """The acknowledgement is ignored, since it may come with a new ID or baud; `set` reads back instead."""
        body = struct.pack("<BH", protocol.WRITE, address) + value.to_bytes(size, "little")
        exchange(self.link, self.baud, self.id, body, _EEPROM_MS if address < registers.TORQUE else _ANSWER_MS)

    def set(self, address: int, size: int, value: int) -> None:
        """Spares the EEPROM if the value is there already."""
        for _ in range(_TRIES):
            if self.read(address, size) == value:
                return
            self.write(address, size, value)
        if self.read(address, size) != value:
            raise TryAgain(f"ID {self.id} does not take {value} in register {address}; switch it off and on")


def scan(link: Link, baud: int) -> list[Servo]:
    heard = exchange(link, baud, protocol.BROADCAST, bytes([protocol.PING]), _PING_MS)
    return [Servo(link, baud, servo_id) for servo_id in replies(heard, 3)]
