"""Finds an interpreter for simulated robots."""

import importlib.util
import shutil
import sys
from enum import StrEnum
from functools import cache
from pathlib import Path

from pitchdog.core.errors import InputError
from pitchdog_host.progress import note

_HEAP = ["-X", "heapsize=12M"]


class Runtime(StrEnum):
    AUTO = "auto"
    MICROPYTHON = "micropython"
    CPYTHON = "cpython"


@cache  # so that a match says its note once, and not for each robot
def interpreter(runtime: Runtime) -> list[str]:
    """The command that runs a script."""
    if runtime != Runtime.CPYTHON:
        if importlib.util.find_spec("micropython_unix"):
            return [sys.executable, "-m", "micropython_unix", *_HEAP]
        if program := shutil.which("micropython"):
            return [program, *_HEAP]
        if runtime == Runtime.MICROPYTHON:
            raise InputError("there is no MicroPython here: `pitchdog doctor` says how to get one")
        note("There is no MicroPython here, so the robots run on CPython, which is slower.")
    # No caches, so that the image stays as built. numpy is there, in place of ulab.
    return [sys.executable, "-I", "-B"]


def robot_interpreter(runtime: Runtime) -> list[str]:
    """The command that runs an image's main.py."""
    command = interpreter(runtime)
    return [sys.executable, "-P", str(Path(__file__).with_name("launcher.py"))] if "-m" in command else command
