"""Boots the newest image that is whole and has not failed, or the one before it, or safe mode.

Ctrl-C is never caught for good: it always ends at MicroPython's prompt.
"""

import io
import sys

import machine
import vfs

from pitchdog_loader.storage import TYPE_CHECKING, open_storage
from pitchdog_loader.store import GOOD, NEW, RAISED, TRIED, Store

if TYPE_CHECKING:
    from typing import Any

ROOT = "/image"
_FIRST_BOOT_MS = 60_000
_LONGEST_CRASH = 1500
_IN_FILES = "on the heap, for want of a ROM partition: collections are slow"


def main() -> None:
    loader = None
    try:
        loader = Loader(Store(open_storage()))
        if loader.run():
            machine.reset()
        report = loader.store.report
    except MemoryError:
        report = {"reason": "memory has run out"}
    except Exception as error:
        report = {"reason": f"the flash memory cannot be used: {error}"}
    from pitchdog_loader import safe_mode

    safe_mode.serve(report, loader and loader.watchdog)


class Loader:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.watchdog: Any = None
        self._images = store.images()
        self._mounted: list[Any] = []  # interned names point into an image for ever, even one that failed
        self._refusals: list[str] = []

    def run(self) -> bool:
        """Returns True for a reboot, and False for safe mode."""
        report = self.store.report
        report["crash"] = self.store.load("crash").get("text", "")
        if machine.reset_cause() == getattr(machine, "WDT_RESET", None):
            self._keep_crash("the watchdog reset the board")
        if hasattr(machine, "Pin") and not machine.Pin("SW", machine.Pin.IN).value():
            report["reason"] = "the button was held at boot"
            return False
        # An error may have been the hardware's, so such an image is still the last resort.
        for image in sorted(self._images, key=lambda image: (image["state"] == RAISED, self._images.index(image))):
            was_new = image["state"] == NEW
            robot = self._build(image)
            if robot is not None:
                return self._play(robot, image, was_new)
        report["reason"] = "; ".join(self._refusals) or "no image has been flashed"
        return False

    def _build(self, image: "dict[str, Any]") -> "Any":
        name, state = "image " + image["sha256"][:12], image["state"]
        if state == TRIED:
            self._refusals.append(name + " never finished its first boot")
            return None
        contents = self.store.whole_image(image)
        if contents is None:
            self._refusals.append(name + " is damaged")
            return None
        modules, path = set(sys.modules), list(sys.path)
        self._mounted.append(contents)
        try:
            if state == NEW:
                self._mark(image, TRIED)
                if hasattr(machine, "WDT"):
                    self.watchdog = machine.WDT(timeout=_FIRST_BOOT_MS)
            vfs.mount(vfs.VfsRom(contents), ROOT)  # type: ignore[attr-defined, unused-ignore]
            sys.path.insert(0, ROOT)
            robot = __import__("main").build(ROOT, self.store)
            self._mark(image, GOOD)
            return robot
        except KeyboardInterrupt:
            self._mark(image, state)
            raise
        except BaseException as error:
            self._refusals.append(f"{name} failed to boot: {type(error).__name__}: {error}")
            self._keep_crash(name + " failed to boot", error)
            self._mark(image, GOOD if state == GOOD else RAISED)
        for module in set(sys.modules) - modules:
            del sys.modules[module]
        sys.path[:] = path
        try:
            vfs.umount(ROOT)
        except OSError:
            pass
        return None

    def _play(self, robot: "Any", image: "dict[str, Any]", was_new: bool) -> bool:
        report, newest = self.store.report, self._images[0]
        report["image"] = image["sha256"][:12]
        report["tables"] = "in ROM" if self.store.storage.kind == "rom" else _IN_FILES
        if image is not newest:
            report["fell back"] = "; ".join(self._refusals) or f"image {newest['sha256'][:12]} failed; see `crash`"
        try:
            robot.run()
        except Exception as error:
            # The run has released the servos, so there is no play left to disturb.
            self._keep_crash(f"image {report['image']} crashed", error)
            report["reason"] = f"image {report.pop('image')} crashed; see `crash`"
            if was_new:
                self._mark(image, RAISED)
            return was_new
        return True

    def _mark(self, image: "dict[str, Any]", state: str) -> None:
        image["state"] = state
        self.store.save("boot", {"images": self._images})

    def _keep_crash(self, text: str, error: BaseException | None = None) -> None:
        if error is not None:
            trace = io.StringIO()
            sys.print_exception(error, trace)  # type: ignore[arg-type, unused-ignore]
            text += "\n" + trace.getvalue().strip()[-_LONGEST_CRASH:]
        self.store.report["crash"] = text
        self.store.save("crash", {"text": text})
