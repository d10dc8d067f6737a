"""Finds the name that somebody probably meant."""

from pitchdog.core.native import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Iterable


def nearest(word: str, names: "Iterable[str]") -> str:
    """The name with most letters and pairs of letters in common. Cheap enough to run between two ticks."""
    word = word[:24].lower()
    pieces = list(word) + [word[at : at + 2] for at in range(len(word) - 1)]
    best, best_score = "", -1
    for name in names:
        shared = 0
        for piece in pieces:
            if piece in name:
                shared += 1
        score = 1000 * shared // (len(word) + len(name))
        if score > best_score:
            best, best_score = name, score
    return best
