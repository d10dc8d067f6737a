"""TOML files that people edit, checked against a schema."""

import difflib
import tomllib
from pathlib import Path
from typing import Literal, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from pitchdog.core.errors import InputError
from pitchdog_host.files import read_text


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)


class Document(Section):
    format: Literal[1]


Schema = TypeVar("Schema", bound=Document)


def read_document(path: Path, schema: type[Schema]) -> Schema:
    return parse_document(read_text(path), schema, path)


def parse_document(text: str, schema: type[Schema], path: Path) -> Schema:
    """The path is for messages."""
    try:
        return schema.model_validate(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: {error}") from None
    except ValidationError as error:
        raise InputError(f"{path}: {_explain(error)}") from None


def _explain(error: ValidationError) -> str:
    problems = [(".".join(map(str, problem["loc"])), problem) for problem in error.errors()]
    missing = [place for place, problem in problems if problem["type"] == "missing"]
    for place, problem in problems:
        if problem["type"] == "extra_forbidden":
            nearest = difflib.get_close_matches(place, missing, n=1)
            return f"{place}: unknown key" + (f"; did you mean {nearest[0]}?" if nearest else "")
    place, problem = problems[0]
    message = problem["msg"].removeprefix("Value error, ")
    return f"{place}: {message[0].lower()}{message[1:]}" if place else message
