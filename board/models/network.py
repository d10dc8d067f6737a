"""The `network`, `socket` and `select` modules, over an access point in memory. Nothing reaches a real network."""

from pitchdog.core.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from typing import Any

    from board.models.clock import Clock

_JOINING_US = const(3_000_000)
_QUEUE = const(4)  # lwIP drops what comes to a full socket
_EAGAIN = const(11)
_EADDRINUSE = const(98)
_EHOSTUNREACH = const(113)


class AccessPoint:
    def __init__(self, name: str = "pitchdog", key: str | None = None) -> None:
        self.name, self.key = name, key
        self.is_up = True
        self.stations: list[Station] = []

    def carry(self, data: bytes, sender: tuple[str, int], host: str, port: int) -> None:
        for station in self.stations:
            is_broadcast = host.endswith(".255") and station.address != sender[0]
            if station.isconnected() and (host == station.address or (is_broadcast and not station.is_dozing)):
                if port in station.sockets and len(station.sockets[port].queue) < _QUEUE:
                    station.sockets[port].queue.append((data, sender))


class Station:
    """All three modules, and the `WLAN` object. A link that is lost stays lost until `connect` is called again."""

    STA_IF = PM_NONE = 0
    SOL_SOCKET = POLLIN = 1
    AF_INET = SOCK_DGRAM = 2
    SO_REUSEADDR = 4
    SO_BROADCAST = 32

    def __init__(self, clock: "Clock", access_point: AccessPoint) -> None:
        self._clock = clock
        self.access_point = access_point
        access_point.stations.append(self)
        self.address = f"192.0.2.{10 + len(access_point.stations)}"
        self.sockets: dict[int, Socket] = {}
        self.is_dozing = True  # saving power; at worst, broadcasts are then missed
        self.is_active = False
        self._joined_at: int | None = None

    def WLAN(self, interface: int = 0) -> "Station":
        return self

    def active(self, is_on: bool) -> None:
        self.is_active = is_on

    def config(self, *, pm: int) -> None:
        self.is_dozing = pm != self.PM_NONE

    def connect(self, name: str, key: str | None = None) -> None:
        if not self.is_active:
            raise OSError(1)
        point = self.access_point
        is_welcome = point.is_up and (name, key) == (point.name, point.key)
        self._joined_at = self._clock.now() + _JOINING_US if is_welcome else None

    def isconnected(self) -> bool:
        if not self.access_point.is_up:
            self._joined_at = None
        return self._joined_at is not None and self._clock.now() >= self._joined_at

    def ipconfig(self, name: str) -> tuple[str, str]:
        return {"addr4": (self.address, "255.255.255.0") if self.isconnected() else ("0.0.0.0", "0.0.0.0")}[name]

    def socket(self, family: int, kind: int) -> "Socket":
        return Socket(self)

    def poll(self) -> "Poller":
        return Poller()


class Socket:
    def __init__(self, station: Station) -> None:
        self._station = station
        self._port = self._options = 0
        self._is_blocking = True
        self.queue: list[tuple[bytes, tuple[str, int]]] = []

    def setsockopt(self, level: int, option: int, value: int) -> None:
        self._options = self._options | option if value else self._options & ~option

    def setblocking(self, is_blocking: bool) -> None:
        self._is_blocking = is_blocking

    def bind(self, address: tuple[str, int]) -> None:
        if address[1] in self._station.sockets:
            raise OSError(_EADDRINUSE)
        self._port = address[1]
        self._station.sockets[self._port] = self

    def close(self) -> None:
        self._station.sockets.pop(self._port, None)

    def sendto(self, data: bytes, address: tuple[str, int]) -> int:
        station = self._station
        if not station.isconnected() or (address[0].endswith(".255") and not self._options & station.SO_BROADCAST):
            raise OSError(_EHOSTUNREACH)
        station.access_point.carry(bytes(data), (station.address, self._port), address[0], address[1])
        return len(data)

    def recvfrom(self, size: int) -> tuple[bytes, tuple[str, int]]:
        if not self.queue:
            raise RuntimeError("this would wait for ever") if self._is_blocking else OSError(_EAGAIN)
        data, sender = self.queue.pop(0)
        return data[:size], sender


class Poller:
    def __init__(self) -> None:
        self._sockets: list[Socket] = []

    def register(self, socket: Socket, events: int) -> None:
        self._sockets.append(socket)

    def poll(self, timeout_ms: int) -> "list[Any]":
        return [(socket, Station.POLLIN) for socket in self._sockets if socket.queue]
