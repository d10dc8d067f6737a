"""What differs from one robot or game to the next."""

from pitchdog.core.errors import InputError
from pitchdog.core.native import TYPE_CHECKING
from pitchdog.core.tables import PLAYERS

if TYPE_CHECKING:
    from typing import Any


def resolve_settings(given: "dict[str, Any]", motions: "dict[str, Any]") -> "dict[str, Any]":
    """The defaults, overridden by what is given, and checked."""
    settings: dict[str, Any] = {
        "team": "red",
        "player": PLAYERS,
        "opponent_strength": 0.5,
        "gait": "trot",
        "kick": "kick",
        "tour": [],  # for the behaviour of that name: [x, y] in mm, field frame
        "solutions": {},  # job: solution, where it is not the default
    }
    for name in given:
        if name not in settings:
            raise InputError(f"there is no setting '{name}'; the settings are {', '.join(sorted(settings))}")
    settings.update(given)
    choices: dict[str, Any] = {
        "team": ("red", "blue"),
        "player": range(1, PLAYERS + 1),
        "gait": sorted(motions["gaits"]),
        "kick": sorted([name for name, motion in motions["keyframes"].items() if "distance_mm" in motion["facts"]]),
    }
    for name, allowed in choices.items():
        if settings[name] not in allowed:
            listed = ", ".join([str(choice) for choice in allowed]) or "(none in this image)"
            raise InputError(f"the setting {name} is '{settings[name]}', but must be one of {listed}")
    strength = settings["opponent_strength"]
    if not isinstance(strength, (int, float)) or not 0 <= strength <= 1:
        raise InputError(f"the setting opponent_strength is '{strength}', but must lie in 0..1")
    return settings
