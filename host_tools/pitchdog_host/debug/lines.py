"""The lines to a real robot. Each raises OSError when it breaks."""

import re
import socket
import struct
from contextlib import suppress
from pathlib import Path

from pitchdog.core.errors import InputError
from pitchdog.debug.channels import MAGIC, PACKET, PORT, REQUEST
from pitchdog.team.signing import Signer
from pitchdog_host.debug.packets import Unpacker
from pitchdog_host.flash.ports import open_port

_WAIT_S = 0.005


class SerialLine:
    silence = "does not answer; is Pitchdog running on it, and no other program using the port?"

    def __init__(self, port: str) -> None:
        self.name = port
        if not (re.fullmatch(r"COM\d+", port) or Path(port).is_char_device()):
            raise InputError(f"{port}: no such serial port")
        self._port = open_port(port)
        self._port.timeout = _WAIT_S

    def send(self, request: str) -> None:
        self._port.write(f"debug {request}\n".encode())

    def receive(self) -> bytes:
        return self._port.read(1 << 16)

    def close(self) -> None:
        self._port.close()


class WifiLine:
    silence = "does not answer; check its address, the team key, and that its setting debug_wifi is true"

    def __init__(self, address: str, key: str) -> None:
        """`address` is HOST or HOST:PORT. The socket takes datagrams from that robot alone."""
        self.name = address
        host, _, port = address.partition(":")
        if not (host and key):
            raise InputError("Wi-Fi needs the robot's address and the team key")
        self._signer = Signer(key)
        self._challenge = self._count = 0
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            self._socket.connect((host, int(port or PORT)))
        except (OSError, ValueError, OverflowError, TypeError) as error:
            self._socket.close()
            raise InputError(f"{address}: not an address that can be reached: {error}") from None
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
        self._socket.settimeout(_WAIT_S)

    def send(self, request: str) -> None:
        self._count += 1
        header = struct.pack(REQUEST, MAGIC, self._challenge, self._count, self._socket.getsockname()[1])
        with suppress(OSError):  # the network may come back
            self._socket.send(self._signer.sign(header + request.encode()))

    def receive(self) -> bytes:
        try:
            data = self._socket.recv(2048)
        except (TimeoutError, ConnectionError):
            return b""
        if not (data.startswith(MAGIC) and data.startswith(b"hello", struct.calcsize(PACKET))):
            return data
        for hello in Unpacker("").feed(data):
            numbers = hello.value.get("challenge"), hello.value.get("count")
            if all(isinstance(number, int) and 0 <= number < 1 << 30 for number in numbers):
                self._challenge, self._count = numbers[0], max(self._count, numbers[1])
        return b""

    def close(self) -> None:
        self._socket.close()
