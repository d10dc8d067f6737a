"""Errors whose message is written for the user."""


class InputError(Exception):
    """A file, setting or wiring is wrong. The message names it and gives the cause."""


def describe(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"
