"""Wi-Fi and UDP. Nothing waits for the network, and nothing that the network does raises."""

from pitchdog.core.errors import describe
from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.core.ticks import ticks_diff

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from board.openmv_rt1062.platform import Platform

_LONGEST_DATAGRAM = const(1472)
_LOOK_US = const(1_000_000)
_LOOKS_PER_TRY = const(15)  # joining and DHCP may take this many seconds
_EVERY_HOST = "255.255.255.255"


class Wifi:
    def __init__(self, platform: "Platform", name: str, key: str, log: "Callable[[str], None]") -> None:
        """With no network's name the radio stays off."""
        self._platform = platform
        self._name, self._key = name, key
        self._log = log
        self._wlan: Any = None
        self._ports: dict[int, tuple[Any, Any]] = {}  # a socket, and what polls it
        self._looked_us = platform.time.ticks_us()
        self._looks_down = 0
        self.address = ""
        self.unsent = 0
        if name:
            try:
                wlan = platform.network.WLAN(platform.network.STA_IF)
                wlan.active(True)
                wlan.config(pm=wlan.PM_NONE)  # a dozing radio gets broadcasts late, or not at all
                self._wlan = wlan
            except OSError as error:
                log("Wi-Fi cannot be switched on: " + describe(error))
            else:
                self._join()

    def listen(self, port: int) -> None:
        if self._wlan is None or port in self._ports:
            return
        socket, select = self._platform.socket, self._platform.select
        channel = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        channel.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        channel.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        channel.bind(("0.0.0.0", port))
        channel.setblocking(False)
        poller = select.poll()
        poller.register(channel, select.POLLIN)
        self._ports[port] = channel, poller

    def receive(self, port: int) -> "tuple[bytes, Any] | None":
        self._look_after_link()
        # Reading an empty socket would allocate a whole datagram and an exception.
        if port not in self._ports or not self._ports[port][1].poll(0):
            return None
        try:
            return self._ports[port][0].recvfrom(_LONGEST_DATAGRAM)
        except OSError:
            return None

    def send(self, port: int, data: bytes, address: "Any") -> None:
        self._look_after_link()
        if not self.address or not self._ports:
            self.unsent += 1
            return
        channel = (self._ports.get(port) or self._ports[min(self._ports)])[0]
        try:
            channel.sendto(data, (address[0] if address else _EVERY_HOST, port))
        except OSError:
            self.unsent += 1

    def describe(self) -> str:
        self._look_after_link()
        return "off" if self._wlan is None else self.address or "joining " + self._name

    def close(self) -> None:
        while self._ports:
            self._ports.popitem()[1][0].close()

    def _look_after_link(self) -> None:
        """From the tasks that use the network, never from the tick: joining talks to the radio, and takes a while."""
        now_us = self._platform.time.ticks_us()
        if self._wlan is None or 0 <= ticks_diff(now_us, self._looked_us) < _LOOK_US:
            return
        self._looked_us = now_us
        address = self._wlan.ipconfig("addr4")[0] if self._wlan.isconnected() else ""
        if address != self.address:
            self.address = address
            self._log(f"Wi-Fi: joined {self._name} as {address}" if address else f"Wi-Fi: lost {self._name}")
        self._looks_down = 0 if address else self._looks_down + 1
        if self._looks_down and self._looks_down % _LOOKS_PER_TRY == 0:
            self._join()

    def _join(self) -> None:
        try:
            self._wlan.connect(self._name, self._key or None)
        except OSError as error:
            self._log(f"Wi-Fi: cannot join {self._name}: {describe(error)}")
