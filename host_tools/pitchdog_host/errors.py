"""The counterpart of `pitchdog.core.errors.InputError`, for what is not the input's fault."""


class ToolFailure(Exception):
    """A program that we run (a robot, the emulator, a compiler) is missing or has failed."""
