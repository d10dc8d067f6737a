"""Finds and opens a board's serial port."""

import errno
import os
import time
from pathlib import Path

import serial
from serial.tools import list_ports

from pitchdog.core.errors import InputError
from pitchdog_host.workspace import Workspace

BAUD = 115200  # USB ignores it, but at 921600 an OpenMV would speak its IDE's protocol
_OPENMV_VENDOR = 0x37C5
_BUSY_S = 1  # a lock can outlast its port's closing for a moment
_CAUSES = {
    errno.ENOENT: "no such port",
    errno.EAGAIN: "another program is using it",
    errno.EACCES: "no permission; join the group dialout",
}
_MOUNT_PLACES = ("/media/*", "/media/*/*", "/run/media/*/*", "/mnt/*", "/Volumes/*")


def virtual_folder() -> Path:
    return Workspace().build / "virtual"


def usb_ports() -> list[str]:
    return sorted(port.device for port in list_ports.comports() if port.vid == _OPENMV_VENDOR)


def board_ports() -> list[str]:
    """The OpenMV boards that are plugged in, and then the virtual board, if one is running."""
    folder = virtual_folder()
    return usb_ports() + ([str(folder / "port")] if is_running(folder) else [])


def choose_port(given: str | None) -> str:
    if given:
        return given
    ports = board_ports()
    if not ports:
        raise InputError("no OpenMV board is plugged in; give PORT= or --port, or start `pitchdog virtual`")
    if len(ports) > 1:
        raise InputError(f"there are several boards; choose with PORT= or --port: {', '.join(ports)}")
    return ports[0]


def open_port(name: str) -> serial.Serial:
    deadline = time.monotonic() + _BUSY_S
    while True:
        try:
            return serial.Serial(name, BAUD, timeout=0.1, write_timeout=5, exclusive=True)
        except serial.SerialException as error:
            if error.errno != errno.EAGAIN or time.monotonic() > deadline:
                raise InputError(f"{name}: {_CAUSES.get(error.errno, 'cannot be opened as a serial port')}") from None
        time.sleep(0.05)


def is_running(folder: Path) -> bool:
    """A virtual board locks its folder. The link alone could be stale, and lead to somebody's terminal."""
    if not (folder / "port").exists():
        return False
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except BlockingIOError:
        return True
    finally:
        os.close(descriptor)
    return False


def mounted_drives(port: str) -> list[Path]:
    """An OpenMV is a USB drive too. A PC that has it mounted may write its stale view back over new files."""
    if os.path.realpath(port) not in usb_ports():
        return []
    return [marker.parent for place in _MOUNT_PLACES for marker in Path("/").glob(place[1:] + "/.openmv_disk")]
