"""All that the firmware asks of a board. No call may block, except `sleep_until`."""

from pitchdog.core.errors import InputError
from pitchdog.core.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable
    from typing import Any

    from pitchdog.robot import Robot

RED_LED = const(1)
GREEN_LED = const(2)
BLUE_LED = const(4)


class Board:
    running = True  # the scheduler returns when this turns False
    is_watched = False  # somebody reads what `report` is given
    can_restart = False
    can_move = True  # False while a soft start or a safety stop keeps the joints from following `write_joints`
    on_log: "Callable[[str], None] | None" = None  # the console's, which keeps the lines and does not block
    frame_us = 0  # when the frame that `poll_frame` last gave was taken

    def now_us(self) -> int:
        """A counter that wraps at 2**30; see `pitchdog.core.ticks`."""
        raise NotImplementedError

    def sleep_until(self, ticks_us: int) -> None:
        raise NotImplementedError

    def write_joints(self, angles: "array[int]") -> None:
        """Sends the servos their targets, in milliradians."""
        raise NotImplementedError

    def read_joints(self, angles: "array[int]") -> None:
        raise NotImplementedError

    def read_acceleration(self, axes: "array[int]") -> None:
        """Thousandths of g along the body's x, y and z; z reads +1000 when standing."""
        raise NotImplementedError

    def poll_frame(self) -> memoryview | None:
        """A new 208x160 frame as Y0 Cb Y1 Cr, if there is one. It stays intact until the next call."""
        raise NotImplementedError

    def set_leds(self, lit: int) -> None:
        """A sum of RED_LED, GREEN_LED and BLUE_LED."""

    def is_button_down(self) -> bool:
        return False

    def listen(self, port: int) -> None:
        """Opens a UDP port at boot. Datagrams arrive once the network is up, which may be never."""

    def receive_datagram(self, port: int) -> "tuple[bytes, Any] | None":
        """The oldest datagram that waits at a port, with its sender's address. A port holds four."""
        return None

    def send_datagram(self, port: int, data: bytes, address: "Any" = None) -> None:
        """To that port of a sender's host, or else of every host. It is lost silently if the network is down."""

    def random_bits(self) -> int:
        """30 bits that differ from one boot to the next."""
        return 0

    def health(self) -> "dict[str, Any]":
        """For people: the safety state with its reason, and what the devices report. It may allocate."""
        return {}

    def stop_reason(self) -> str:
        """For people: why the servos have been stopped, if they have."""
        return ""

    def rest(self) -> None:
        """Lowers the robot and releases the servos, until `resume`."""

    def resume(self) -> None:
        """Ends a safety stop with a soft start, if its cause has gone."""

    def settings(self) -> "dict[str, Any]":
        """This robot's settings, where they are not the defaults."""
        return {}

    def save_settings(self, changes: "dict[str, Any]") -> None:
        """Keeps them for later boots. It blocks for many ticks, so it is only for a robot at rest."""
        raise InputError("this board has nowhere to keep settings")

    def boot_report(self) -> dict[str, str]:
        """For people: which image runs, why, and the last crash."""
        return {}

    def restart(self) -> None:
        """Ends the run, after which the board boots anew. Only for a board that `can_restart`."""

    def map_file(self, path: str) -> memoryview:
        """A file's bytes. A board that can, gives them from outside the heap, which the collector scans."""
        with open(path, "rb") as file:
            return memoryview(file.read())

    def read_serial(self, buffer: memoryview) -> int:
        """Fills the buffer with bytes that wait at the console's port, and returns how many there were."""
        return 0

    def write_serial(self, data: memoryview, is_awaited: bool = False) -> int:
        """Returns how many bytes the port took. `is_awaited` says that the PC is reading, which allows large pieces."""
        return len(data)

    def set_alarm(self, period_ms: int, callback: "Callable[[Any], None]") -> None:
        """Has an interrupt make the call this often, even during a collection. The call must not allocate."""

    def cancel_alarm(self) -> None:
        """Ends those calls."""

    def log(self, text: str) -> None:
        (self.on_log or print)(text)

    def report(self, values: "dict[str, Any]") -> None:
        """Passes telemetry on."""

    def attach(self, robot: "Robot") -> None:
        """Called when the robot has been built, while there is still time to allocate."""

    def begin(self) -> None:
        """Called just before the first tick."""

    def end(self) -> None:
        """Called after the last tick."""
