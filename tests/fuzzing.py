"""For tests/properties. PITCHDOG_FUZZ=N gives each test random seeds and 10 N times the examples."""

import os
import re
import signal
from contextlib import contextmanager
from pathlib import Path

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from pitchdog.core.errors import InputError

SAMPLES = Path(__file__).parent / "samples" / "1"

_FUZZ = int(os.environ.get("PITCHDOG_FUZZ") or 0)
_HANG_S = 30  # of processor time, so that a loaded machine does not count
_AWKWARD_WORDS = (
    *("0", "-1", "1", "2", "0.5", "-0.0", "8", "255", "65536", "1e9", "-1e9", "1e-300", "1e308", "9" * 12, "9" * 400),
    *("nan", "inf", "-inf", "1,5", "\u00b2", "\u0663", "~", "*", "?", "", "\n", "#", "=", '"', "[", "]", "{", "}"),
    *("[]", "{}", "true", "null", '"a"', "1979-05-27", "../a", "./a", "a", "end", "any", "\u00e9", "\u0130", "x" * 300),
)


def for_any(*strategies, examples=100):
    """`given`, with this project's settings. A test's fixtures last through all its examples."""
    chosen = settings(
        max_examples=examples * (10 * _FUZZ or 1),
        derandomize=not _FUZZ,
        deadline=None,
        database=None,
        print_blob=True,
        suppress_health_check=list(HealthCheck),
    )
    return lambda test: chosen(given(*strategies)(test))


@contextmanager
def without_hanging():
    def hung(*_):
        raise SystemExit(f"still running after {_HANG_S} s")  # which no `except Exception` swallows

    before = signal.signal(signal.SIGVTALRM, hung)
    signal.setitimer(signal.ITIMER_VIRTUAL, _HANG_S)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def read_or_refused(read, *arguments, naming=""):
    """The result, or None after an InputError of one short line that holds `naming`. All else fails the test."""
    try:
        with without_hanging():
            return read(*arguments)
    except InputError as error:
        message = str(error)
    assert str(naming) in message
    assert len(message) < 1500
    return None


def _spliced(parts, inserts):
    """Up to four changes to a sequence: each replaces, adds, cuts out or repeats a piece, or drops the end."""

    def apply(changes):
        result = list(parts)
        for kind, share, length, insert in changes:
            at = share * (len(result) + 1) // 10_000
            if kind == "end":
                del result[at:]
            elif kind == "repeat":
                result[at:at] = result[at : at + length]
            elif kind == "cut":
                del result[at : at + length]
            else:
                result[at : at + (kind == "replace")] = [insert]
        return result

    kinds = st.sampled_from(["replace"] * 6 + ["add", "cut", "repeat", "end"])
    # Hypothesis prefers small numbers, so they are scattered over the whole sequence.
    places = st.integers(0, 9999).map(lambda number: number * 7919 % 10_000)
    return st.lists(st.tuples(kinds, places, st.integers(1, 20), inserts), min_size=1, max_size=4).map(apply)


def mutated_bytes(data):
    return _spliced(data, st.integers(0, 255) | st.sampled_from([0, 1, 127, 128, 255])).map(bytes)


def mutated_text(text):
    """Changed word by word, or else in its numbers alone, after which it still parses and reaches later checks."""
    text = re.sub(r"(?m)^# .*\n", "", text)
    parts = re.findall(r"[ \t,=:\[\]{}]*(?:[^\s,=:\[\]{}]+|\n)|.", text)
    own = sorted({part.lstrip(" \t,=:[]{}") for part in parts})
    words = st.sampled_from(_AWKWARD_WORDS) | st.sampled_from(own) | st.text(st.characters(codec="utf-8"), max_size=4)

    def join(changed):
        """A new word, which comes in a tuple, takes the punctuation that stood before the old one."""
        pieces = []
        for index, part in enumerate(changed):
            old = parts[min(index, len(parts) - 1)]
            pieces.append(part if isinstance(part, str) else old[: len(old) - len(old.lstrip(" \t,=:[]{}"))] + part[0])
        return "".join(pieces)

    return _spliced(parts, st.tuples(words)).map(join) | _renumbered(text)


def _renumbered(text):
    parts = re.split(r"((?<![\w.])-?\d+(?:\.\d+)?\b)", text)  # the odd ones are numbers
    numbers = st.integers(-3, 300) | st.floats(-1, 1) | st.floats(-1e9, 1e9) | st.integers(-(2**63), 2**63)

    def apply(changes):
        chosen = {2 * (place * 7919 % max(1, len(parts) // 2)) + 1: str(number) for place, number in changes}
        return "".join(chosen.get(index, part) for index, part in enumerate(parts))

    return st.lists(st.tuples(st.integers(0, 9999), numbers), min_size=1, max_size=2).map(apply)


awkward_words = st.sampled_from(_AWKWARD_WORDS)
json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(max_size=5), inner, max_size=3),
    max_leaves=6,
)


@st.composite
def mutated_json(draw, value):
    """With one part, at any depth, replaced or removed."""
    if not isinstance(value, dict | list) or not value or draw(st.integers(0, 7)) == 7:
        return draw(json_values)
    changed = value.copy()
    key = draw(st.sampled_from(list(value) if isinstance(value, dict) else range(len(value))))
    if draw(st.integers(0, 7)) == 7:
        del changed[key]
    else:
        changed[key] = draw(mutated_json(value[key]))
    return changed
