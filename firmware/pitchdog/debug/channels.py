"""The two ways to the PC. Each cuts a message into packets, and its `send` yields True while it has to wait."""

import struct

from pitchdog.console.link import shared_link
from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.team.signing import TAG_BYTES, Signer

if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from pitchdog.core.module import Resources

MAGIC = b"\0PD1"  # the digit is the protocol's version
# Magic, the lengths of the topic and of the piece that follow, time_ms, the piece's offset in its message, the
# message's length, and the count of all bytes sent, which the PC gives back to show how far it has got.
PACKET = "<4sBHIIII"
POSITION_MASK = const(0xFFFFFFF)

PORT = const(10300)
REQUEST = "<4sIIH"  # magic, the robot's challenge, a rising count, the port to answer to; then text and a tag
_REQUEST_BYTES = const(14)
_LONGEST_REQUEST = const(640)


class Channel:
    piece_bytes = 0

    def __init__(self, resources: "Resources") -> None:
        self.position = 0
        self._board = resources.board

    def send(self, topic: str, time_ms: int, parts: "list[Any]") -> "Iterator[bool]":
        """The message is its parts, one after the other."""
        name, offset, total = topic.encode(), 0, sum(map(len, parts))
        for part in parts:
            for start in range(0, len(part), self.piece_bytes):
                piece = memoryview(part)[start : start + self.piece_bytes]
                self.position = (self.position + len(piece)) & POSITION_MASK
                header = struct.pack(PACKET, MAGIC, len(name), len(piece), time_ms, offset, total, self.position)
                offset += len(piece)
                yield from self._send_packet(header + name, piece)

    def close(self) -> None:
        """Gives up a packet that is under way."""

    def _send_packet(self, header: bytes, piece: memoryview) -> "Iterator[bool]":
        raise NotImplementedError


class SerialChannel(Channel):
    """Packets go between the console's lines."""

    piece_bytes = 32768

    def __init__(self, resources: "Resources") -> None:
        super().__init__(resources)
        self._link = shared_link(resources)

    def close(self) -> None:
        self._link.release()

    def _send_packet(self, header: bytes, piece: memoryview) -> "Iterator[bool]":
        while not self._link.claim():
            yield True
        for rest in (memoryview(header), piece):
            while len(rest):
                taken = self._board.write_serial(rest, True)
                rest = rest[taken:]
                yield not taken
        self._link.release()


class WifiChannel(Channel):
    """Obeys only requests that are signed with the team's key, are meant for this boot, and are newer than the last."""

    piece_bytes = 1400  # with its header, one Ethernet frame

    def __init__(self, resources: "Resources") -> None:
        super().__init__(resources)
        self._signer = Signer(resources.settings["team_key"])
        self._challenge = self._board.random_bits() | 1
        self._count = 0
        self._peer: Any = None
        self._board.listen(PORT)

    def receive(self) -> str | None:
        datagram = self._board.receive_datagram(PORT)
        if datagram is None:
            return None
        data, address = datagram
        is_plausible = _REQUEST_BYTES + TAG_BYTES <= len(data) <= _LONGEST_REQUEST and data.startswith(MAGIC)
        if not (is_plausible and self._signer.is_genuine(data)):
            return None
        _, challenge, count, port = struct.unpack_from(REQUEST, data)
        if challenge != self._challenge or count <= self._count:
            # This is how a PC learns the two numbers. It does not disturb the one that is watching.
            hello = f'{{"challenge":{self._challenge},"count":{self._count}}}'.encode()
            header = struct.pack(PACKET, MAGIC, 5, len(hello), 0, 0, len(hello), 0)
            self._board.send_datagram(port, header + b"hello" + hello, address)
            return None
        self._count, self._peer = count, (port, address)
        try:
            return data[_REQUEST_BYTES:-TAG_BYTES].decode()
        except UnicodeError:
            return None

    def _send_packet(self, header: bytes, piece: memoryview) -> "Iterator[bool]":
        self._board.send_datagram(self._peer[0], header + piece, self._peer[1])
        yield False
