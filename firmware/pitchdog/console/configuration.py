"""Commands that change settings and solutions."""

from pitchdog.console.waiting import wait
from pitchdog.core.errors import InputError
from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.core.settings import LIVE, SETTINGS, describe_limits, find_setting, parse_setting, show_setting

if TYPE_CHECKING:
    from pitchdog.console.job import Console, Reply

_LONGEST_VALUE = const(100)
_MOST_QUOTES = const(16)


def get(console: "Console", wanted: str) -> "Reply":
    resources = console.resources
    for name, _, _, kind, purpose in (find_setting(wanted),) if wanted else SETTINGS:
        line = f"{name} = {show_setting(name, resources.settings[name])}"
        if name in console.unsaved and kind != LIVE:
            line += f", and {show_setting(name, console.unsaved[name])} after `save` and `reboot`"
        yield None
        limits = describe_limits(name, resources.motions)
        yield None
        yield f"{line:<28} ({limits}) {purpose}"


def change(console: "Console", rest: str) -> "Reply":
    name, text = rest.split(None, 1)
    if len(text) > _LONGEST_VALUE or text.count('"') > _MOST_QUOTES:
        raise InputError("that value is too long to read between two ticks; put it in the robot's file, and flash")
    yield None
    value = parse_setting(name, text, console.resources.motions)
    yield None
    if name == "solutions":
        for job in value:
            _check_switch(console, job, value[job])
    console.unsaved[name] = value
    if find_setting(name)[3] == LIVE:
        console.resources.settings[name] = value
        yield f"{name} = {show_setting(name, value)}"
    else:
        yield f"{name} = {show_setting(name, value)} after `save` and `reboot`"


def save(console: "Console", _: str) -> "Reply":
    """Writing to flash stops the processor for many ticks, so the servos must be released first."""
    board = console.board
    while (state := board.health().get("state")) == "lowering":
        yield None
    if state not in ("released", None):
        raise InputError("nothing is written to flash during play: `rest` first")
    yield from wait(console, 100)  # for the release to reach the servos
    board.save_settings(console.unsaved)
    yield "saved: " + (", ".join(sorted(console.unsaved)) or "nothing had changed")


def switch(console: "Console", rest: str) -> "Reply":
    wiring, words = console.wiring, rest.split()
    if len(words) == 1:
        wiring.check(words[0], "off")
    elif words:
        _check_switch(console, words[0], words[1])
        yield None
        wiring.switch(words[0], words[1])
        yield None
    for job in words[:1] or wiring.order:
        yield f"{job:<12} {wiring.active[job]:<15} of {', '.join(sorted(wiring.solutions[job]))}"


def _check_switch(console: "Console", job: str, solution: str) -> None:
    if job == "console":
        raise InputError("the console cannot switch itself")
    console.wiring.check(job, solution)
