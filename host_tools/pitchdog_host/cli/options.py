"""Options that several commands share."""

import json
import os
from pathlib import Path
from typing import Annotated, Any

import typer


def _choose_workspace(folder: Path | None) -> None:
    """Through the environment, so that the processes that a command starts use it too."""
    if folder is not None:
        from pitchdog_host.workspace import WORKSPACE_VARIABLE

        os.environ[WORKSPACE_VARIABLE] = os.path.abspath(folder)


WorkspaceFolder = Annotated[
    Path | None,
    typer.Option(
        "--workspace",
        help="By default $PITCHDOG_WORKSPACE, or the nearest folder from here upwards that has a pitchdog.toml.",
        callback=_choose_workspace,
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print only JSON on standard output.")]
Seed = Annotated[int, typer.Option(min=0, help="The same seed gives the same result.")]
ImageFolder = Annotated[
    Path | None, typer.Option("--image", help="The image to run; by default build/image, which is kept up to date.")
]


def print_json(value: Any) -> None:
    print(json.dumps(value), flush=True)


def print_result(result: Any, as_json: bool, words: str) -> None:
    if as_json:
        print_json(result)
    else:
        print(words)
