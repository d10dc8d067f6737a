"""Lines to and from the serial port, in pieces small enough to fit between two ticks."""

from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.core.ticks import ticks_diff

if TYPE_CHECKING:
    from collections.abc import Callable

    from board.interface import Board
    from pitchdog.core.module import Resources

LONGEST_LINE = const(600)
_READ_BYTES = const(64)
_DROP_ABOVE_BYTES = const(1024)
_STALLED_US = const(1_000_000)


def shared_link(resources: "Resources") -> "Link":
    return resources.share("link", lambda: Link(resources.board))


class Link:
    def __init__(self, board: "Board") -> None:
        # By first word. Each is given the rest of such a line, which the console does not answer.
        self.listeners: dict[str, Callable[[str], None]] = {}
        self.waiting_bytes = 0
        self.dropped_lines = 0
        self.has_heard = False  # until somebody clears it
        self._board = board
        self._chunk = memoryview(bytearray(_READ_BYTES))
        self._received = b""
        self._lines: list[memoryview] = []
        self._is_claimed = False
        self._moved_us = 0

    def receive(self) -> bytes | None:
        """The next whole line. One that is too long comes cut, but still longer than LONGEST_LINE."""
        if b"\n" not in self._received:
            count = self._board.read_serial(self._chunk)
            if not count:
                return None
            self.has_heard = True
            typed = bytes(self._chunk[:count]).replace(b"\r", b"\n").replace(b"\t", b" ")
            self._received = self._received[: LONGEST_LINE + 1] + typed
        end = self._received.find(b"\n")
        if end < 0:
            return None
        line, self._received = self._received[:end], self._received[end:].lstrip(b"\n")
        return line

    def send(self, text: str) -> None:
        data = (text + "\r\n").encode()
        if not self._lines:
            self._moved_us = self._board.now_us()
        self._lines.append(memoryview(data))
        self.waiting_bytes += len(data)

    def offer(self, text: str) -> bool:
        """Sends a line, unless the port is too slow for it."""
        if self.waiting_bytes > _DROP_ABOVE_BYTES or len(self._lines) > 16:
            self.dropped_lines += 1
            return False
        self.send(text)
        return True

    def claim(self) -> bool:
        """Asks for the port, to write to it directly. Lines then wait until `release`."""
        self._is_claimed = self._is_claimed or not self._lines
        return self._is_claimed

    def release(self) -> None:
        self._is_claimed = False

    def flush(self) -> bool:
        """Writes a little. False if nothing has moved for a second: nobody reads, and all that waited is dropped."""
        now = self._board.now_us()
        taken = 0 if self._is_claimed else self._board.write_serial(self._lines[0])
        if taken:
            self._moved_us = now
            self.waiting_bytes -= taken
            self._lines[0] = self._lines[0][taken:]
            if not len(self._lines[0]):
                self._lines.pop(0)
        elif ticks_diff(now, self._moved_us) > _STALLED_US:
            self.dropped_lines += len(self._lines)
            self._lines.clear()
            self.waiting_bytes = 0
            return False
        return True
