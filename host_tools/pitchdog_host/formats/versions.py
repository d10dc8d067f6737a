"""Every stored format begins by giving its version."""

from pitchdog.core.errors import InputError


def check_version(place: object, found: object, known: int) -> None:
    """Comes before any other check, since a newer file would fail those with a misleading cause."""
    if found not in (known, str(known)):
        raise InputError(f"{place}: format {str(found)[:20] or 'not given'}, but this release reads format {known}")
