"""Settings as people write them in a robot's or a team's file."""

from typing import Any

from pitchdog.core.errors import InputError
from pitchdog.core.settings import check_setting
from pitchdog.core.spelling import nearest
from pitchdog.core.wiring import OFF

# Their values are names, which are in lower case in an image.
_NAMES = ("team", "gait", "kick", "playbook_strategy")


def checked_settings(given: dict[str, Any], motions: dict[str, Any] | None) -> dict[str, Any]:
    """Without `motions` they are not checked: an image of another release has settings of its own."""
    settings = given | {name: given[name].lower() for name in _NAMES if isinstance(given.get(name), str)}
    if motions is not None:
        for name, value in settings.items():
            check_setting(name, value, motions)
        if settings.get("solutions"):
            settings["solutions"] = _checked_solutions(settings["solutions"])
    return settings


def _checked_solutions(given: dict[str, str]) -> dict[str, str]:
    """A board that was given a wrong one would boot no image. Behaviours are a team's own, so boot checks those."""
    from pitchdog.robot import JOBS  # slow to import, and seldom needed

    known = {job: [*(name for name, _ in solutions), OFF] for job, solutions in JOBS}
    chosen = {job: name if job == "behavior" else name.lower() for job, name in given.items()}
    for job, name in chosen.items():
        if job not in known:
            raise InputError(f"there is no job '{job}'; the nearest is '{nearest(job, known)}'")
        if job != "behavior" and name not in known[job]:
            raise InputError(f"{job} has no solution '{name[:24]}'; it has {', '.join(known[job])}")
    return chosen
