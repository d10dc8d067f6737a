"""Starts PyPI's MicroPython on a script, with an image's tables mapped into memory. It is run as a file.

All robots then share one copy of the tables, and their collectors do not scan it, which saves a quarter of a match.
"""

import ctypes
import json
import mmap
import os
import sys


def launch(script: str, arguments: list[str]) -> None:
    from micropython_unix import run_main

    folder, views = os.path.join(os.path.dirname(script), "tables"), {}
    for name in os.listdir(folder):
        with open(os.path.join(folder, name), "rb") as file:
            if os.fstat(file.fileno()).st_size:
                views[name] = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)
    places = {name: (ctypes.addressof(ctypes.c_char.from_buffer(view)), len(view)) for name, view in views.items()}
    os.environ["PITCHDOG_MAPPED"] = json.dumps(places)
    run_main(["micropython", "-X", "heapsize=4M", script, *arguments])


if __name__ == "__main__":
    launch(sys.argv[1], sys.argv[2:])
