"""The servos' one data wire, after the manual of Dynamixel Protocol 2.0, with the time that each byte takes."""

from board.models.x330 import X330
from pitchdog.core.native import TYPE_CHECKING, const, micropython, ptr8

if TYPE_CHECKING:
    from collections.abc import Callable

_HEADER = b"\xff\xff\xfd\x00"
_BROADCAST = const(0xFE)
_INSTRUCTION_ERROR = const(2)
_CRC_ERROR = const(3)
_TURN_AROUND_US = const(20)  # not in the manual
_PING_SLOT_US = const(3000)  # for each ID, after a broadcast ping; the maker's SDK waits this long


@micropython.viper
def crc16(data: ptr8, size: int) -> int:
    """The polynomial 0x8005, a byte at a time: as it is (x + 1)(x^15 + x + 1), the byte's parity does for a table."""
    crc = 0
    for index in range(size):
        top = (crc >> 8) ^ data[index]
        parity = top ^ (top >> 4)
        parity = (0x6996 >> (parity & 15)) & 1
        crc = ((crc << 8) ^ (top << 1) ^ (top << 2) ^ (parity * 0x8003)) & 0xFFFF
    return crc


def status_packet(servo_id: int, error: int, data: bytes) -> bytes:
    body = (bytes([0x55, error]) + data).replace(b"\xff\xff\xfd", b"\xff\xff\xfd\xfd")
    packet = _HEADER + bytes([servo_id, (len(body) + 2) & 255, (len(body) + 2) >> 8]) + body
    return packet + crc16(packet, len(packet)).to_bytes(2, "little")


class Wire:
    """Times are microseconds that do not wrap. Whatever is sent at once with something else is garbled."""

    def __init__(self, servos: list[X330]) -> None:
        self.servos = servos
        self.has_echo = True  # the adapter lets the board hear itself
        self.tamper: Callable[[bytes], bytes] | None = None  # changes or drops each reply
        self.collisions = 0
        self.bytes_carried = 0
        self.busy_until = 0
        self._baud = 0
        self._arriving: list[tuple[int, bytes]] = []  # each with its start

    def duration(self, size: int) -> int:
        return size * (10_000_000 // (self._baud // 100)) // 100

    def transmit(self, data: bytes, baud: int, now: int) -> None:
        self._baud = baud
        garbled_until = self.busy_until
        if now < garbled_until:
            self.collisions += 1
            self._arriving = [(start, self._garble(start, sent, now)) for start, sent in self._arriving]
        self.busy_until = now + self.duration(len(data))
        self.bytes_carried += len(data)
        if self.has_echo:
            self._arriving.append((now, data))
        sent_until = self.busy_until
        at = data.find(_HEADER)
        while 0 <= at <= len(data) - 10:
            end = at + 7 + data[at + 5] + 256 * data[at + 6]
            if end <= len(data) and now + self.duration(at) >= garbled_until:
                replies = self._deliver(data[at:end], now + self.duration(end))
                if replies and replies[0][0] < sent_until:
                    self.collisions += 1
                    return
                self._schedule(replies)
            at = data.find(_HEADER, end)

    def arrived(self, now: int) -> bytes:
        """What has reached the board since the last call."""
        whole = []
        while self._arriving and self._arriving[0][0] <= now:
            start, data = self._arriving[0]
            if start + self.duration(len(data)) > now:
                count = (now - start) * len(data) // self.duration(len(data))
                whole.append(data[:count])
                self._arriving[0] = start + self.duration(count), data[count:]
                break
            whole.append(self._arriving.pop(0)[1])
        return b"".join(whole)

    def _garble(self, start: int, data: bytes, now: int) -> bytes:
        return bytes(len(data)) if start + self.duration(len(data)) > now else data

    def _schedule(self, replies: list[tuple[int, bytes]]) -> None:
        for start, packet in replies:
            self.busy_until = max(self.busy_until, start + self.duration(len(packet)))
            self.bytes_carried += len(packet)
            self._arriving.append((start, packet if self.tamper is None else self.tamper(packet)))

    def _deliver(self, packet: bytes, now: int) -> list[tuple[int, bytes]]:
        target, instruction = packet[4], packet[7]
        parameters = packet[7:-2].replace(b"\xff\xff\xfd\xfd", b"\xff\xff\xfd")[1:]
        by_id: dict[int, list[X330]] = {}
        for servo in self.servos:
            if servo.is_listening(self._baud, now):
                by_id.setdefault(servo.table[7], []).append(servo)
        if crc16(packet, len(packet) - 2) != packet[-2] + 256 * packet[-1]:
            return self._answer(by_id.get(target, []), now, lambda _: (_CRC_ERROR, b""), 0)
        for number, servos in by_id.items():
            if target in (number, _BROADCAST):
                for servo in servos:
                    servo.hear(now)
        if target == _BROADCAST:
            return self._obey_broadcast(by_id, instruction, parameters, now)
        return self._obey(by_id.get(target, []), instruction, parameters, now)

    def _obey(self, servos: list[X330], instruction: int, parameters: bytes, now: int) -> list[tuple[int, bytes]]:
        address, size = int.from_bytes(parameters[:2], "little"), int.from_bytes(parameters[2:4], "little")
        if instruction == 0x01:
            return self._answer(servos, now, lambda servo: (0, bytes(servo.table[:2] + servo.table[6:7])), 0)
        if instruction == 0x02:
            return self._answer(servos, now, lambda servo: servo.read(address, size), 1)
        if instruction == 0x03:
            return self._answer(servos, now, lambda servo: (servo.write(address, parameters[2:]), b""), 2)
        replies = self._answer(servos, now, lambda _: (0 if instruction == 0x08 else _INSTRUCTION_ERROR, b""), 2)
        if instruction == 0x08:
            for servo in servos:
                servo.reboot()
        return replies

    def _obey_broadcast(
        self, by_id: dict[int, list[X330]], instruction: int, parameters: bytes, now: int
    ) -> list[tuple[int, bytes]]:
        address, size = int.from_bytes(parameters[:2], "little"), int.from_bytes(parameters[2:4], "little")
        replies: list[tuple[int, bytes]] = []
        if instruction == 0x01:
            for number in sorted(by_id):
                replies += self._obey(by_id[number], instruction, b"", now + number * _PING_SLOT_US)
        elif instruction == 0x03:
            for servos in by_id.values():
                self._obey(servos, instruction, parameters, now)
        elif instruction == 0x83:
            for at in range(4, len(parameters) - size, size + 1):
                for servo in by_id.get(parameters[at], ()):
                    servo.write(address, parameters[at + 1 : at + 1 + size])
        elif instruction == 0x82:
            for number in parameters[4:]:
                # Each waits for the reply of the one before it.
                reply = self._answer(by_id.get(number, []), now, lambda servo: servo.read(address, size), 1)
                if not reply:
                    break
                replies += reply
                now = reply[0][0] + self.duration(len(reply[0][1]))
        return replies

    def _answer(
        self, servos: list[X330], now: int, act: "Callable[[X330], tuple[int, bytes]]", least_level: int
    ) -> list[tuple[int, bytes]]:
        """Servos that share an ID all answer at once, and a low bit wins."""
        merged, start = b"", now
        for servo in servos:
            number, start = servo.table[7], now + _TURN_AROUND_US + 2 * servo.table[9]
            error, data = act(servo)
            if servo.table[68] >= least_level:
                packet = status_packet(number, error | (0x80 if servo.table[70] else 0), data)
                merged = bytes([one & other for one, other in zip(merged, packet)]) if merged else packet
        return [(start, merged)] if merged else []
