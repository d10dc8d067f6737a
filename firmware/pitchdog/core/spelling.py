"""Finds the name that somebody probably meant. It is viper so that the console can use it between two ticks."""

from pitchdog.core.native import TYPE_CHECKING, micropython, ptr8

if TYPE_CHECKING:
    from collections.abc import Iterable


@micropython.viper
def _count_known(text: ptr8, size: int, known: ptr8, learn: int) -> int:
    """How many of its letters and pairs of letters are in `known`: bit 0 is for letters, and bit 1 for pairs."""
    count = 0
    last = 0
    for at in range(size):
        letter = text[at]
        pair = (last * 27 + letter) & 255
        count += (known[letter] & 1) + (known[pair] & 2)
        known[letter] |= learn
        known[pair] |= 2 * learn
        last = letter
    return count


def nearest(word: str, names: "Iterable[str]") -> str:
    known, typed = bytearray(256), word[:24].lower().encode()
    _count_known(typed, len(typed), known, 1)
    best, best_score = "", -1
    for name in names:
        score = 1000 * _count_known(name.encode(), len(name), known, 0) // (len(typed) + len(name))
        if score > best_score:
            best, best_score = name, score
    return best
