"""Settings as people write them in a robot's or a team's file."""

from typing import Any

from pitchdog.core.settings import check_setting

# Their values are names, which are in lower case in an image.
_NAMES = ("team", "gait", "kick", "playbook_strategy")


def checked_settings(given: dict[str, Any], motions: dict[str, Any] | None) -> dict[str, Any]:
    """Without `motions` they are not checked: an image of another release has settings of its own."""
    settings = {
        name: value.lower() if name in _NAMES and isinstance(value, str) else value for name, value in given.items()
    }
    if motions is not None:
        for name, value in settings.items():
            check_setting(name, value, motions)
    return settings
