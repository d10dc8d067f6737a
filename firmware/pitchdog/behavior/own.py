"""Finds the behaviours that a team has put in its folder behaviors/."""

import os

from pitchdog.behavior.machine import Machine
from pitchdog.behavior.mind import solution
from pitchdog.core.errors import InputError, describe
from pitchdog.core.module import Module


def own_behaviors() -> tuple[tuple[str, type[Module]], ...]:
    """Each file is a solution of the job `behavior` under its own name, and gives its top machine as BEHAVIOR."""
    try:
        package = __import__("behaviors")
    except ImportError:
        return ()
    folder = package.__path__ if isinstance(package.__path__, str) else package.__path__[0]
    names = sorted([file.partition(".")[0] for file in os.listdir(folder) if file[0] not in "_." and file[-2:] == "py"])
    return tuple([(name, solution(_top_machine(name))) for name in names])


def _top_machine(name: str) -> type[Machine]:
    try:
        machine = getattr(getattr(__import__("behaviors." + name), name), "BEHAVIOR", None)
    except Exception as error:
        raise InputError(f"behaviors/{name}.py: {describe(error)}")
    if not isinstance(machine, type) or not issubclass(machine, Machine) or not hasattr(machine, machine.initial):
        raise InputError(f"behaviors/{name}.py: BEHAVIOR must be a Machine whose `initial` names one of its states")
    return machine
