"""Boots the image that this file lies in: picks the code for this runtime, builds the robot, and plays.

In the simulator it is run as `micropython main.py PORT`. On a board, `pitchdog_loader` picks the image and calls
`build`, whose arguments must therefore never change.
"""

import gc
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from pitchdog.robot import Robot

# The architectures of MicroPython's .mpy format for which the image holds native code.
_NATIVE_VARIANTS = {2: "x64", 5: "armv7m", 6: "armv7m", 7: "armv7m", 8: "armv7m"}


def code_variant() -> str:
    if sys.implementation.name != "micropython":
        return "source"
    return _NATIVE_VARIANTS.get(getattr(sys.implementation, "_mpy", 0) >> 10 & 15, "bytecode")


def build(root: str, store: "Any" = None) -> "Robot":
    """A loader gives the robot's `store`, and has checked the image already."""
    variant = code_variant()
    if variant == "armv7m" or (variant != "source" and store is None):
        # Collecting often while booting packs what stays alive into the bottom of the heap.
        gc.threshold(12_000)
    sys.path.insert(0, f"{root}/code/{variant}")
    if store is None:
        from pitchdog.core.manifest import verify_image

        verify_image(root, variant)
    from board import open_board
    from pitchdog.robot import Robot, load_resources

    return Robot(load_resources(root, open_board(root, store)))


def boot(root: str) -> None:
    try:
        robot = build(root)
    except Exception as error:
        if type(error).__name__ != "InputError":  # it is the image's class, which may not have loaded
            raise
        print("cannot boot:", error)
        sys.exit(2)
    try:
        robot.run()
    except MemoryError:
        print("cannot go on: memory has run out")
        sys.exit(1)


if __name__ == "__main__":
    boot(__file__.replace("\\", "/").rpartition("/")[0] or ".")
