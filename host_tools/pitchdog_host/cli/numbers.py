"""One check for every numeric option. A range alone lets NaN through, since no comparison with it is true."""

from typing import Any

from pitchdog.core.errors import InputError
from pitchdog_host import limits

_LARGEST_WHOLE = 2**64 - 1  # for seeds


def guard_numbers(command: Any) -> Any:
    """Takes what `typer.main.get_command` gives, and returns it."""
    for parameter in command.params:
        if parameter.callback is None:
            parameter.callback = _checked
    for subcommand in getattr(command, "commands", {}).values():
        guard_numbers(subcommand)
    return command


def _checked(_: Any, parameter: Any, value: Any) -> Any:
    most = limits.LARGEST_NUMBER if isinstance(value, float) else _LARGEST_WHOLE
    if isinstance(value, int | float) and not abs(value) <= most:
        raise InputError(f"{parameter.opts[0]}: must be a finite number within the limit of {most:.2g}")
    return value
