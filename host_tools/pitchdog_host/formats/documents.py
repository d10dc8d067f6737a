"""TOML files that people edit, checked against a schema. Letter case does not count in keys or in choices."""

import difflib
import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from pydantic_core import PydanticCustomError

from pitchdog.core.errors import InputError
from pitchdog_host import limits
from pitchdog_host.files import read_text
from pitchdog_host.folders import fold
from pitchdog_host.formats.text import check_length
from pitchdog_host.formats.versions import check_version

FORMAT = 1
_LONGEST_KEY = 64
_TOO_DEEP = f"nested deeper than the limit of {limits.NESTING}"
# The parser's memory grows with the square of a dotted key's parts, so these are found before it runs.
_DEEP_KEY = re.compile(rf"""(?:\.[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+){{{limits.NESTING}}}""")


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        fields = cls.model_fields
        for key in given:
            if key not in fields:
                nearest = difflib.get_close_matches(key[:_LONGEST_KEY], fields, n=1, cutoff=0)[0]
                raise PydanticCustomError("unknown_key", "unknown key {key}", {"key": key, "nearest": nearest})
        return {key: _lowered(value) if _is_choice(fields[key].annotation) else value for key, value in given.items()}


class Document(Section):
    format: Literal[1]


Schema = TypeVar("Schema", bound=Document)


def read_document(path: Path, schema: type[Schema]) -> Schema:
    return parse_document(read_text(path), schema, path)


def parse_document(text: str, schema: type[Schema], path: Path) -> Schema:
    """The path is for messages."""
    contents = parse_toml(text, path)
    if "format" not in contents:
        raise InputError(f"{path}: must begin with `format = {FORMAT}`")
    check_version(path, contents["format"], FORMAT)
    try:
        return schema.model_validate(contents)
    except ValidationError as error:
        raise InputError(f"{path}: {explain(error)}") from None


def parse_toml(text: str, path: Path) -> dict[str, Any]:
    """With every key in lower case."""
    check_length(path, text)
    if _DEEP_KEY.search(text):
        raise InputError(f"{path}: {_TOO_DEEP}")
    try:
        return with_lower_keys(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: {error}{_likely_cause(text, str(error))}") from None
    except RecursionError:
        raise InputError(f"{path}: {_TOO_DEEP}") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def with_lower_keys(value: Any, way: tuple[str, ...] = ()) -> Any:
    """Of parsed TOML or JSON. Raises ValueError for keys that are then alike, and for what is past a limit."""
    place = ".".join(way)
    if len(way) > limits.NESTING:
        raise ValueError(_TOO_DEEP)
    if isinstance(value, list):
        return [with_lower_keys(item, (*way, str(index))) for index, item in enumerate(value)]
    if isinstance(value, dict):
        spellings: dict[str, str] = {}
        for key in value:
            if len(key) > _LONGEST_KEY:
                raise ValueError(f"the key {key[:20]}... is longer than the limit of {_LONGEST_KEY} characters")
            if (other := spellings.setdefault(fold(key), key)) != key:
                raise ValueError(f"{'.'.join([*way, other])}: it and {key} differ only in letter case; remove one")
        return {name: with_lower_keys(value[key], (*way, name)) for name, key in spellings.items()}
    if isinstance(value, int | float) and not abs(value) <= limits.LARGEST_NUMBER:
        raise ValueError(f"{place}: must be a finite number within the limit of {limits.LARGEST_NUMBER:,.0f}")
    return value


def spelt_in(table: Any, key: str | int) -> str | int:
    """For editing a file in place: the key in the letter case that the table has it in."""
    return next((own for own in table if fold(own) == key), key) if isinstance(table, dict) else key


def _is_choice(annotation: Any) -> bool:
    return get_origin(annotation) is Literal or any(map(_is_choice, get_args(annotation)))


def _lowered(value: Any) -> Any:
    if isinstance(value, list):
        return [_lowered(item) for item in value]
    return value.lower() if isinstance(value, str) else value


def _likely_cause(text: str, message: str) -> str:
    """The line itself is never shown, because it may hold a key."""
    place = re.search(r"line (\d+), column (\d+)", message)
    if place is None:
        return ""
    line, column = text.split("\n")[int(place[1]) - 1], int(place[2]) - 1
    if not line[column : column + 1].isascii():
        return f"; the character there is {unicodedata.name(line[column], 'not ASCII')}"
    if re.fullmatch(r"\d,\d", line[max(0, column - 1) : column + 2]):
        return "; use a decimal point, not a comma"
    return "; write a path in 'single quotes'" if "\\" in line[:column] else ""


def explain(error: ValidationError) -> str:
    """The place and the cause of one problem. An unknown key comes first, since it also leaves a key missing."""
    problems = error.errors()
    problem = next((problem for problem in problems if problem["type"] == "unknown_key"), problems[0])
    way = [str(part) for part in problem["loc"]]
    if problem["type"] == "unknown_key":
        given, meant = (".".join([*way, problem["ctx"][name]]) for name in ("key", "nearest"))
        return f"{given}: unknown key; did you mean {meant}?"
    message = problem["msg"].removeprefix("Value error, ")
    if problem["type"] == "too_long" and problem["ctx"]["field_type"] == "Tuple":
        message += "; a decimal comma would make two numbers of one"
    elif problem["type"] == "float_parsing" and "," in problem["input"]:
        message = "use a decimal point, not a comma"
    return f"{'.'.join(way)}: {message[0].lower()}{message[1:]}" if way else message
