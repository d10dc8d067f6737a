"""Bakes fuzzy rules into the strategy table, by Mamdani inference with the centroid as the crisp result."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, Field

from pitchdog.core.errors import InputError
from pitchdog.core.tables import LEAD_LIMIT, MINUTES, OPPONENT_LEVELS, PLAYERS
from pitchdog_host import limits
from pitchdog_host.calibrate.playbook import PlaybookFile, Share, bake_playbook
from pitchdog_host.files import read_text
from pitchdog_host.folders import Folder, fold
from pitchdog_host.formats.descriptions import FieldDescription
from pitchdog_host.formats.documents import Document, Section, parse_document

_RULE = re.compile(r"if (\w+ is \w+(?: and \w+ is \w+)*) then (\w+)")
_LEVELS = np.linspace(0, 1, 201)


def _in_order(corners: tuple[float, float, float, float]) -> tuple[float, float, float, float]:
    if list(corners) != sorted(corners):
        raise ValueError("a trapezoid's four corners must not decrease")
    return corners


Trapezoid = Annotated[tuple[float, float, float, float], AfterValidator(_in_order)]
Formation = Annotated[list[tuple[Share, Share]], Field(min_length=PLAYERS, max_length=PLAYERS)]


class Positions(Section):
    defending: Formation
    attacking: Formation


class StrategyRules(Document):
    rules: Annotated[list[Annotated[str, Field(max_length=500)]], Field(max_length=limits.RULES)]
    lead: dict[str, Trapezoid]
    minute: dict[str, Trapezoid]
    opponent: dict[str, Trapezoid]
    attack: dict[str, Trapezoid]
    positions: Positions


def membership(values: NDArray[np.float64], corners: tuple[float, float, float, float]) -> NDArray[np.float64]:
    begin, full, fading, end = corners
    rising = (values - begin) / (full - begin) if full > begin else values >= begin
    falling = (end - values) / (end - fading) if end > fading else values <= end
    return np.minimum(rising, falling).astype(float).clip(0, 1)


def bake_strategy(folder: Path, field: FieldDescription, texts: Mapping[str, str] | None = None) -> bytes:
    """The table's contents, from strategy.toml and playbook.toml in a folder. `texts` stand in for files, by name."""
    names, files = ("strategy.toml", "playbook.toml"), Folder(folder)
    paths = [files.place(name) for name in names]
    rules, playbook = (texts[name] if texts and name in texts else read_text(files.place(name)) for name in names)
    document = parse_document(rules, StrategyRules, paths[0])
    attack = np.append(attack_levels(document, paths[0]), [0, 1])[:, None]
    half_field = np.array(field.size_mm) / 2
    defending = (np.array(document.positions.defending) * half_field).ravel()
    attacking = (np.array(document.positions.attacking) * half_field).ravel()
    rows = np.rint(np.hstack([1000 * attack, defending + attack * (attacking - defending)])).astype("<i2")
    return rows.tobytes() + bake_playbook(parse_document(playbook, PlaybookFile, paths[1]), field)


def attack_levels(document: StrategyRules, path: Path) -> NDArray[np.float64]:
    """By [lead, minute, opponent]."""
    axes = np.arange(-LEAD_LIMIT, LEAD_LIMIT + 1.0), np.arange(float(MINUTES)), np.linspace(0, 1, OPPONENT_LEVELS)
    inputs = dict(zip(("lead", "minute", "opponent"), np.meshgrid(*axes, indexing="ij"), strict=True))
    verdict = np.zeros((*inputs["lead"].shape, _LEVELS.size))
    for number, rule in enumerate(document.rules, start=1):
        try:
            verdict = np.maximum(verdict, _apply(rule, document, inputs))
        except ValueError as error:
            raise InputError(f"{path}: rule {number}: {error}") from None
    weight = verdict.sum(axis=-1)
    if not weight.all():
        cell = ", ".join(f"{name} {values[weight == 0][0]:g}" for name, values in inputs.items())
        raise InputError(f"{path}: no rule covers {cell}")
    return verdict @ _LEVELS / weight


def _apply(rule: str, document: StrategyRules, inputs: dict[str, NDArray[np.float64]]) -> NDArray[np.float64]:
    """The rule's result term, cut off at the truth of its conditions."""
    match = _RULE.fullmatch(" ".join(fold(rule).split()))
    if match is None:
        raise ValueError("write it as 'if INPUT is TERM and ... then LEVEL'")
    truths = []
    for condition in match[1].split(" and "):
        name, term = condition.split(" is ")
        if name not in inputs:
            raise ValueError(f"'{name}' is not one of {', '.join(inputs)}")
        truths.append(membership(inputs[name], _term(document, name, term)))
    return np.minimum(np.min(truths, axis=0)[..., None], membership(_LEVELS, _term(document, "attack", match[2])))


def _term(document: StrategyRules, variable: str, name: str) -> tuple[float, float, float, float]:
    terms = getattr(document, variable)
    if name not in terms:
        raise ValueError(f"{variable} has no term '{name}'; it has {', '.join(terms)}")
    return terms[name]
