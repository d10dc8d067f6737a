"""What all boards share that boot through the loader: the serial port, the robot's store, and the hard timer."""

from board.interface import Board
from pitchdog.core.native import TYPE_CHECKING
from pitchdog.core.settings import SETTINGS

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


class MemoryStore:
    """Stands in for the loader's store, where there is no flash memory."""

    def __init__(self, **sections: "dict[str, Any]") -> None:
        self._sections = sections
        self.report: dict[str, str] = {}

    def read(self, section: str) -> "dict[str, Any]":
        return dict(self._sections.get(section, {}))

    def write(self, section: str, values: "dict[str, Any]") -> None:
        self._sections[section] = values


class DeployedBoard(Board):
    can_restart = True

    def __init__(self, store: "Any", machine: "Any") -> None:
        self.store = store
        self._timers = machine.Timer
        self._alarm = machine.Timer(-1)
        self._port: Any = None

    def open_serial(self) -> None:
        """Until this is called the console is cut off, as tests of the drivers want it."""
        from board.serial_port import SerialPort

        self._port = SerialPort(self.now_us)

    def read_serial(self, buffer: memoryview) -> int:
        return 0 if self._port is None else self._port.read(buffer)

    def write_serial(self, data: memoryview, is_awaited: bool = False) -> int:
        return len(data) if self._port is None else self._port.write(data, is_awaited)

    def set_alarm(self, period_ms: int, callback: "Callable[[Any], None]") -> None:
        self._alarm.init(mode=self._timers.PERIODIC, period=period_ms, callback=callback, hard=True)

    def cancel_alarm(self) -> None:
        self._alarm.deinit()

    def settings(self) -> "dict[str, Any]":
        """Those of a newer image stay in the store, and do not keep this one from booting."""
        stored = self.store.read("settings")
        return {row[0]: stored[row[0]] for row in SETTINGS if row[0] in stored}

    def save_settings(self, changes: "dict[str, Any]") -> None:
        settings = self.store.read("settings")
        settings.update(changes)
        self.store.write("settings", settings)

    def boot_report(self) -> dict[str, str]:
        return self.store.report

    def restart(self) -> None:
        """The loader resets the board when the robot's run ends."""
        self.running = False

    def map_file(self, path: str) -> memoryview:
        with open(path, "rb") as file:
            mapped: Any = file
            try:
                return memoryview(mapped)
            except TypeError:  # only a ROM file system's files lie in memory
                return memoryview(file.read())
