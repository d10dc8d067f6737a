"""Asks a board what it is, and refuses one that cannot run an image."""

from dataclasses import dataclass

from pitchdog.core.errors import InputError
from pitchdog_host.flash.session import Session

_OLDEST = [1, 25]  # the first with a ROM file system
_MPY_FORMAT = (6, 3)
_ASK = """
import binascii, machine, os, sys
def _has(module, name):
    try:
        return hasattr(__import__(module), name)
    except ImportError:
        return False
"""
_FACTS = """dict(
    version=sys.implementation.version[:3], mpy=getattr(sys.implementation, "_mpy", 0), platform=sys.platform,
    identity=binascii.hexlify(machine.unique_id()).decode() if hasattr(machine, "unique_id") else "",
    has_camera=_has("csi", "CSI"), has_romfs=_has("vfs", "VfsRom"), has_deflate=_has("deflate", "DeflateIO"),
    has_flash="flash" in os.listdir("/"))"""


@dataclass(frozen=True)
class Survey:
    version: list[int]
    mpy: int
    platform: str
    identity: str
    has_camera: bool
    has_romfs: bool
    has_deflate: bool
    has_flash: bool

    @property
    def variant(self) -> str:
        """As the image's main.py will choose."""
        architecture = self.mpy >> 10 & 15
        return "x64" if architecture == 2 else "armv7m" if 5 <= architecture <= 8 else "bytecode"

    def check(self, port: str) -> None:
        remedy = "install OpenMV's firmware 5.0 with its IDE"
        mpy_format = (self.mpy & 255, self.mpy >> 8 & 3)
        if self.platform not in ("mimxrt", "qemu", "linux", "darwin") or not self.has_flash:
            raise InputError(f"{port}: this {self.platform} board is no OpenMV Cam RT1062")
        if self.version[:2] < _OLDEST or not self.has_romfs:
            version = ".".join(map(str, self.version))
            raise InputError(f"{port}: MicroPython {version} has no ROM file system; {remedy}")
        if mpy_format != _MPY_FORMAT:
            raise InputError(f"{port}: it loads .mpy format {mpy_format[0]}.{mpy_format[1]}, not 6.3; {remedy}")
        if self.platform == "mimxrt" and self.variant != "armv7m":
            raise InputError(f"{port}: its MicroPython cannot run native ARMv7-M code; {remedy}")
        if self.platform == "mimxrt" and not self.has_camera:
            raise InputError(f"{port}: it has no module csi; {remedy}")


def survey(session: Session) -> Survey:
    session.run(_ASK)
    facts = Survey(**session.evaluate(_FACTS))
    facts.check(session.port)
    return facts
