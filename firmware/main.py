"""Boots the image that this file lies in: picks the code for this runtime, checks every file, and plays.

In the simulator it is run as `micropython main.py PORT`.
"""

import gc
import sys

# The architectures of MicroPython's .mpy format for which the image holds native code.
_NATIVE_VARIANTS = {2: "x64", 5: "armv7m", 6: "armv7m", 7: "armv7m", 8: "armv7m"}


def code_variant() -> str:
    if sys.implementation.name != "micropython":
        return "source"
    return _NATIVE_VARIANTS.get(getattr(sys.implementation, "_mpy", 0) >> 10 & 15, "bytecode")


def boot(root: str) -> None:
    variant = code_variant()
    if variant != "source":
        # Collecting often while booting packs what stays alive into the bottom of the heap.
        gc.threshold(12_000)
    sys.path.insert(0, f"{root}/code/{variant}")
    from pitchdog.core.errors import InputError
    from pitchdog.core.manifest import verify_image

    try:
        verify_image(root, variant)
        from board import open_board
        from pitchdog.robot import Robot, load_resources

        robot = Robot(load_resources(root, open_board()))
    except InputError as error:
        print("cannot boot:", error)
        sys.exit(2)
    robot.run()


if __name__ == "__main__":
    boot(__file__.replace("\\", "/").rpartition("/")[0] or ".")
