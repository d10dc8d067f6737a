"""The teams that can be fielded."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from pitchdog.core.errors import InputError
from pitchdog.core.tables import PLAYERS
from pitchdog_host.formats.documents import Document, read_document
from pitchdog_host.formats.settings import checked_settings
from pitchdog_host.workspace import Workspace


@dataclass(frozen=True)
class Team:
    name: str
    solutions: dict[str, str] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    players: int = PLAYERS
    image: Path | None = None  # None for the one that the match is given


class TeamFile(Document):
    players: Annotated[int, Field(ge=1, le=PLAYERS)] = PLAYERS
    image: Annotated[str, Field(max_length=1000, pattern=r"^[^\x00]*$")] | None = None
    solutions: dict[str, str] = Field(default_factory=dict)
    settings: dict[str, Any] = Field(default_factory=dict)


BUILT_IN = {
    "default": Team("default"),
    "swarm": Team("swarm", {"roles": "swarm", "radio": "off"}),
    "fixed": Team("fixed", {"strategy": "fixed"}),
    "commander": Team("commander", {"roles": "commander"}),
}
_OF_THE_MATCH = {"team", "team_number", "team_key", "player", "players", "autoplay", "solutions", "image"}


def find_team(name: str) -> Team:
    if name.lower() in BUILT_IN:
        return BUILT_IN[name.lower()]
    path = Path(name)
    if not path.exists():
        raise InputError(f"{name}: neither a team file nor one of {', '.join(BUILT_IN)}")
    document = read_document(path, TeamFile)
    if taken := sorted(_OF_THE_MATCH & set(document.settings)):
        raise InputError(f"{path}: settings.{taken[0]}: the match sets this itself")
    motions = Workspace().compile_motions() if document.image is None else None
    try:
        settings = checked_settings(document.settings | {"solutions": document.solutions}, motions)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    image = None if document.image is None else (path.parent / document.image).resolve()
    solutions = settings.pop("solutions")
    return Team(path.stem, solutions, settings, document.players, image)
