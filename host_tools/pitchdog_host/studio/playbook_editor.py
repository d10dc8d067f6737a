"""The Playbook view. The page holds the texts of the two files; this bakes them, and asks the firmware's own code."""

import itertools
import json
import re
from functools import lru_cache
from pathlib import Path
from types import SimpleNamespace
from typing import Annotated, Any, Literal, cast

import numpy as np
from pydantic import Field
from tomlkit.exceptions import TOMLKitError

from pitchdog.behavior.keeper import keeper_place
from pitchdog.core.errors import InputError
from pitchdog.core.tables import BALL_COLUMNS, BALL_ROWS, FIELD_PLAYERS, FORMATIONS, LEAD_LIMIT, MINUTES, ROLE_BEHAVIORS
from pitchdog.team.playbook import Playbook
from pitchdog.team.strategy import look_up
from pitchdog_host.calibrate.strategy import bake_strategy, membership
from pitchdog_host.files import read_text
from pitchdog_host.folders import Folder, fold
from pitchdog_host.formats.descriptions import FieldDescription
from pitchdog_host.formats.documents import Section, parse_toml
from pitchdog_host.formats.tables import read_table
from pitchdog_host.studio.actions import action
from pitchdog_host.studio.products import Products
from pitchdog_host.studio.storage import Storage, check_unchanged, revision, save_text
from pitchdog_host.studio.stream import describe_field
from pitchdog_host.studio.toml_edits import Change, apply_change
from pitchdog_host.workspace import Workspace

FileName = Literal["playbook.toml", "strategy.toml"]
ByFile = Annotated[dict[FileName, str], Field(min_length=2)]

_FILES: tuple[FileName, ...] = ("playbook.toml", "strategy.toml")


class Situation(Section):
    ball: tuple[Annotated[float, Field(ge=-1e5, le=1e5)], Annotated[float, Field(ge=-1e5, le=1e5)]]
    lead: Annotated[int, Field(ge=-LEAD_LIMIT, le=LEAD_LIMIT)] = 0
    minute: Annotated[float, Field(ge=0, le=MINUTES)] = 0
    opponent: Annotated[float, Field(ge=0, le=1)] = 0.5
    players: Annotated[int, Field(ge=1, le=FIELD_PLAYERS)] = FIELD_PLAYERS
    formation: str = ""  # empty for the one that the ball's place gives in play


class PlaybookEditor:
    def __init__(self, workspace: Workspace, storage: Storage, products: Products) -> None:
        self._workspace, self._storage, self._products = workspace, storage, products
        self._folder = storage.root / "tables"
        self._bake = lru_cache(maxsize=4)(self._bake_texts)

    @action
    def open(self) -> dict[str, Any]:
        paths = self._paths()
        return {
            "texts": {name: read_text(path) for name, path in paths.items()},
            "revisions": {name: revision(path) for name, path in paths.items()},
            "field": describe_field(self._workspace.field),
            "formations": FORMATIONS,
            "behaviors": ROLE_BEHAVIORS,
        }

    @action
    def edit(self, texts: ByFile, file: FileName | None = None, change: Change | None = None) -> dict[str, Any]:
        """The texts after the change, and what they say. Whether they can be baked is for `preview` to find."""
        documents = {}
        for name in _FILES:
            try:
                if name == file and change is not None:
                    parse_toml(texts[name], self._folder / name)  # for its limits
                    texts[name] = apply_change(texts[name], change)
                documents[name] = parse_toml(texts[name], self._folder / name)
                json.dumps(documents[name], allow_nan=False)
            except (TOMLKitError, ValueError, LookupError, TypeError) as error:
                raise InputError(f"{self._folder / name}: {error}") from None
        return {"texts": texts, "documents": documents}

    @action
    def preview(self, texts: ByFile, situation: Situation) -> dict[str, Any]:
        table = self._bake(*(texts[name] for name in _FILES))
        minutes, leads = range(MINUTES), range(-LEAD_LIMIT, LEAD_LIMIT + 1)
        surface = [[look_up(table, lead, minute, situation.opponent)[0] for minute in minutes] for lead in leads]
        truths = _truths(parse_toml(texts["strategy.toml"], self._folder / "strategy.toml"), situation)
        return _line_up(table, situation, self._workspace.field) | {"surface": surface, "truths": truths}

    @action
    def save(self, texts: ByFile, revisions: ByFile) -> dict[str, str]:
        self._bake(*(texts[name] for name in _FILES))
        paths = self._paths()
        for name, path in paths.items():
            check_unchanged(path, revisions[name])
        for name, path in paths.items():
            if texts[name] != read_text(path):
                save_text(path, texts[name], revisions[name])
        return {name: revision(path) for name, path in paths.items()}

    @action
    def rebuild(self, situation: Situation) -> dict[str, Any]:
        """The line-up as the built table gives it."""
        table = read_table(self._products.tables() / "strategy.table", "strategy")
        return _line_up(table, situation, self._workspace.field)

    def _paths(self) -> dict[FileName, Path]:
        return {name: self._storage.path(Folder(self._folder).place(name)) for name in _FILES}

    def _bake_texts(self, *texts: str) -> memoryview:
        return memoryview(bake_strategy(self._folder, self._workspace.field, dict(zip(_FILES, texts, strict=True))))


def _truths(strategy: dict[str, Any], situation: Situation) -> list[float]:
    """How far each rule applies."""

    def truth(variable: str, term: str) -> float:
        return float(membership(np.array([getattr(situation, variable)], float), strategy[variable][term])[0])

    conditions = (re.findall(r"(\w+)\s+is\s+(\w+)", fold(rule)) for rule in strategy["rules"])
    return [min(truth(*condition) for condition in rule) for rule in conditions]


def _line_up(table: memoryview, situation: Situation, field: FieldDescription) -> dict[str, Any]:
    playbook, ball = Playbook(table, list(field.size_mm)), situation.ball
    attack, places = look_up(table, situation.lead, situation.minute, situation.opponent)
    strategy, goal_line = playbook.choose_strategy(attack), field.size_mm[0] / 2
    is_in_box = ball[0] < field.penalty_box_mm[0] - goal_line and abs(ball[1]) < field.penalty_box_mm[1] / 2
    formation = situation.formation or ("goal_box" if is_in_box else "normal")
    if formation not in FORMATIONS:
        raise InputError(f"there is no formation '{formation}'; there are {', '.join(FORMATIONS)}")
    # The table tells ball places apart as finely as this.
    xs, x_step = np.linspace(-goal_line, goal_line, BALL_COLUMNS, retstep=True)
    ys, y_step = np.linspace(-field.size_mm[1] / 2, field.size_mm[1] / 2, 2 * BALL_ROWS - 1, retstep=True)
    cells, players = list(itertools.product(xs.tolist(), ys.tolist())), []
    for slot in range(situation.players):
        role = playbook.role(strategy, formation, situation.players, slot)
        sub_role, x, y = playbook.place(role, ball, places)
        zone = [cell for cell in cells if playbook.place(role, cell, places)[0] == sub_role]
        players.append({"role": playbook.role_name(role), "sub_role": sub_role, "x": x, "y": y, "zone": zone})
    keeper = keeper_place(cast("Any", SimpleNamespace(goal_line=goal_line, field=field.model_dump())), ball)
    return {
        "attack": attack,
        "strategy": playbook.strategy_name(strategy),
        "formation": formation,
        "players": players,
        "keeper": keeper,
        "places": places,
        "cell_mm": (x_step, y_step),
    }
