"""What differs from one robot or game to the next: each setting with its default, limits and help.

Modules read `resources.settings`, a plain dict. A LIVE setting may change there at any time, so read it at each use.
"""

import json

from pitchdog.core.errors import InputError
from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.core.spelling import nearest
from pitchdog.core.tables import PLAYERS

if TYPE_CHECKING:
    from typing import Any

AT_BOOT = const(0)
LIVE = const(1)
SECRET = const(2)  # read at boot, and never shown or logged
_LONGEST_TEXT = const(64)
_MOST_ITEMS = const(100)  # of a list or a table; all settings must fit a page of flash memory

# Name, default, limits, kind, help. The default gives the type. The limits are the least and greatest number, or the
# texts to choose from, or None.
SETTINGS: "tuple[tuple[str, Any, Any, int, str], ...]" = (
    ("team", "red", ("red", "blue"), AT_BOOT, "the colour, until a referee says otherwise"),
    ("team_number", 1, (1, 255), AT_BOOT, "the team's number with the referee"),
    ("team_key", "", None, SECRET, "signs the team's messages; without one the radio is off"),
    ("player", PLAYERS, (1, PLAYERS), AT_BOOT, "this robot's number; 1 keeps goal"),
    ("players", PLAYERS, (1, PLAYERS), AT_BOOT, "how many robots the team fields"),
    ("autoplay", False, None, AT_BOOT, "plays from boot, without waiting for the referee or the button"),
    ("opponent_strength", 0.5, (0, 1), LIVE, "from weak to strong, for the fuzzy strategy"),
    ("fixed_attack", 0.5, (0, 1), LIVE, "from all defence to all attack, for the fixed strategy"),
    ("playbook_strategy", "", None, LIVE, "the playbook's strategy to keep to; empty lets the team choose"),
    ("gait", "trot", None, AT_BOOT, "the usual gait"),
    ("kick", "flick", None, AT_BOOT, "the usual kick"),
    ("tour", [], None, LIVE, "for the behaviour of that name: [[x, y], ...] in mm, field frame"),
    ("solutions", {}, None, AT_BOOT, 'where they are not the defaults: {"job": "solution"}'),
    ("wifi_name", "", None, AT_BOOT, "the network to join; empty leaves Wi-Fi off"),
    ("wifi_key", "", None, SECRET, "that network's password"),
    ("debug_wifi", False, None, AT_BOOT, "offers the studio's debug link over Wi-Fi too"),
)


def resolve_settings(given: "dict[str, Any]", motions: "dict[str, Any]") -> "dict[str, Any]":
    """The defaults, overridden by what is given, and checked."""
    settings = {row[0]: row[1] for row in SETTINGS}
    settings.update(given)
    for name, value in settings.items():
        check_setting(name, value, motions)
    return settings


def find_setting(name: str) -> "tuple[str, Any, Any, int, str]":
    for row in SETTINGS:
        if row[0] == name:
            return row
    meant = nearest(name, [row[0] for row in SETTINGS])
    raise InputError(f"there is no setting '{name[:24]}'; the nearest is '{meant}'")


def check_setting(name: str, value: "Any", motions: "dict[str, Any]") -> None:
    _, default, _, kind, _ = find_setting(name)
    if not _fits(value, default, _limits(name, motions)):
        shown = "" if kind == SECRET else f" is '{str(value)[:_LONGEST_TEXT]}', but"
        has_comma = isinstance(default, float) and isinstance(value, str) and "," in value
        hint = ", with a decimal point" if has_comma else ""
        raise InputError(f"the setting {name}{shown} must be {describe_limits(name, motions)}{hint}")


def parse_setting(name: str, text: str, motions: "dict[str, Any]") -> "Any":
    """The checked value of what somebody typed. Texts need no quotes; all else is JSON."""
    value: Any = text
    if not isinstance(find_setting(name)[1], str) or (len(text) > 1 and text[0] == text[-1] == '"'):
        try:
            value = json.loads(text)
        except (ValueError, RuntimeError):  # the second is for deep nesting
            pass  # the check names what it should have been
    check_setting(name, value, motions)
    return value


def show_setting(name: str, value: "Any") -> str:
    if find_setting(name)[3] == SECRET:
        return "(set)" if value else "(not set)"
    return f"({len(value)} points)" if isinstance(value, list) and len(value) > 8 else json.dumps(value)


def describe_limits(name: str, motions: "dict[str, Any]") -> str:
    default, limits = find_setting(name)[1], _limits(name, motions)
    if isinstance(default, bool):
        return "true or false"
    if isinstance(default, (int, float)):
        return f"a {'whole ' if isinstance(default, int) else ''}number in {limits[0]}..{limits[1]}"
    if isinstance(default, list):
        return f"a list of [x, y], at most {_MOST_ITEMS}"
    if isinstance(default, dict):
        return "a table of names"
    if limits is None:
        return f"a text of at most {_LONGEST_TEXT} characters"
    return "one of " + (", ".join(limits) or "(none in this image)")


def _limits(name: str, motions: "dict[str, Any]") -> "Any":
    if name == "gait":
        return sorted(motions["gaits"])
    if name == "kick":
        return sorted([kick for kick, motion in motions["keyframes"].items() if "distance_mm" in motion["facts"]])
    return find_setting(name)[2]


def _fits(value: "Any", default: "Any", limits: "Any") -> bool:
    if isinstance(default, float):
        return is_number(value) and limits[0] <= value <= limits[1]
    if type(value) is not type(default):
        return False
    if isinstance(value, str):
        return len(value) <= _LONGEST_TEXT if limits is None else value in limits
    if isinstance(value, (list, dict)) and len(value) > _MOST_ITEMS:
        return False
    if isinstance(value, list):
        return all([isinstance(at, (list, tuple)) and len(at) == 2 and all(map(is_number, at)) for at in value])
    if isinstance(value, dict):
        return all([isinstance(solution, str) for solution in value.values()])
    return limits is None or limits[0] <= value <= limits[1]


def is_number(value: "Any") -> bool:
    return isinstance(value, (int, float)) and not isinstance(value, bool) and -1e9 < value < 1e9
