"""`pitchdog graph`."""

from pathlib import Path
from typing import Annotated

import typer


def graph(
    behavior: Annotated[str, typer.Argument(help="'player', or a file's name in behaviors/.")] = "player",
    out: Annotated[Path | None, typer.Option(help="A .dot file, or with Graphviz a .svg, .png or .pdf.")] = None,
) -> None:
    """Draw a behaviour's state machines. Without --out, print them in Graphviz's language."""
    from pitchdog_host.behavior_graph import save_graph, to_dot, top_machine
    from pitchdog_host.workspace import Workspace

    text = to_dot(top_machine(Workspace(), behavior))
    if out is None:
        print(text, end="")
    else:
        save_graph(text, out)
