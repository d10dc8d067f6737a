"""Draws a behaviour's machines, their states and who calls whom, as read from their source."""

import ast
import inspect
import shutil
import subprocess
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

from board.interface import Board
from pitchdog.behavior.machine import Machine
from pitchdog.behavior.mind import Mind
from pitchdog.core.errors import InputError
from pitchdog.core.module import Resources
from pitchdog.core.settings import resolve_settings
from pitchdog_host.errors import ToolFailure
from pitchdog_host.files import write_atomically
from pitchdog_host.workspace import Workspace

_PICTURES = (".svg", ".png", ".pdf")
_STYLE = """  compound=true; ranksep=0.45; fontname=Helvetica;
  node [shape=box, style="rounded,filled", fillcolor=white, fontname=Helvetica, fontsize=11, height=0.3];
  edge [arrowsize=0.6];"""


def top_machine(workspace: Workspace, name: str) -> Machine:
    # The firmware imports the package `behaviors` as it loads, and that must be the workspace's.
    package = ModuleType("behaviors")
    package.__path__ = [str(workspace.behaviors)]
    if workspace.behaviors.is_dir():
        sys.modules.setdefault("behaviors", package)
    from pitchdog.robot import JOBS

    minds = {key: kind for key, kind in dict(JOBS)["behavior"] if issubclass(kind, Mind)}
    if name not in minds:
        raise InputError(f"there is no behaviour '{name}' made of machines; there are {', '.join(minds)}")
    motions, descriptions = workspace.compile_motions(), (workspace.robot.model_dump(), workspace.field.model_dump())
    mind = minds[name](Resources(Board(), *descriptions, motions, {}, resolve_settings({}, motions)))
    return mind.root(mind)


def states_of(machine: Machine) -> list[str]:
    """Its public methods, less the framework's own and the questions that begin with is_."""
    names = [name for name, _ in inspect.getmembers(type(machine), inspect.isfunction) if not hasattr(Machine, name)]
    return [name for name in names if not name.startswith(("_", "is_"))]


def _calls(machine: Machine, state: str) -> Iterator[tuple[str, Any]]:
    """("now", state), ("later", state) or ("runs", machine)."""
    method = getattr(type(machine), state)
    for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(method)))):
        match node:
            case ast.Call(ast.Attribute(ast.Name("self"), "now" | "later" as when), [argument]):
                names = [part.value for part in ast.walk(argument) if isinstance(part, ast.Constant)]
                yield from ((when, name) for name in names if name in states_of(machine))
            case ast.Call(ast.Attribute(ast.Name("self"), name)) if isinstance(vars(machine).get(name), Machine):
                yield "runs", getattr(machine, name)
            case ast.Call(ast.Call(ast.Attribute(_, "skill"), [ast.Name(name)])):
                yield "runs", machine.mind.skill(method.__globals__[name])


def to_dot(root: Machine) -> str:
    """Switches now are solid and those for the next cycle dashed. Blue arrows lead to machines that a state runs."""
    machines, clusters, calls = [root], [], []
    for machine in machines:
        lines, name = [], machine.name
        for state in states_of(machine):
            lines.append(f'"{name}.{state}" [label="{state}", penwidth={2.5 if state == machine.initial else 1}];')
            for how, target in dict.fromkeys(_calls(machine, state)):
                if how != "runs":
                    lines.append(
                        f'"{name}.{state}" -> "{name}.{target}" [style={"solid" if how == "now" else "dashed"}];'
                    )
                    continue
                machines += [] if target in machines else [target]
                look = f'lhead="cluster_{target.name}", color="#3070c0"'
                calls.append(f'  "{name}.{state}" -> "{target.name}.{target.initial}" [{look}];')
        label = name + (" (decides its state each cycle)" if type(machine).decide is not Machine.decide else "")
        head = f'  subgraph "cluster_{name}" {{\n    label="{label}"; style=filled; color="#eeeeee";'
        clusters.append("\n    ".join([head, *lines]) + "\n  }")
    return "\n".join([f'digraph "{root.name}" {{', _STYLE, *clusters, *calls, "}"]) + "\n"


def save_graph(text: str, path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix not in (*_PICTURES, ".dot", ".gv"):
        raise InputError(f"{path}: the name must end in .dot, {', '.join(_PICTURES)}")
    data = text.encode()
    if suffix in _PICTURES:
        if not shutil.which("dot"):
            raise ToolFailure(f"drawing {suffix} needs Graphviz's `dot`; install graphviz, or write a .dot file")
        done = subprocess.run(["dot", f"-T{suffix[1:]}"], input=data, capture_output=True, check=False)
        if done.returncode:
            raise ToolFailure(f"dot failed: {done.stderr.decode(errors='replace').strip()}")
        data = done.stdout
    write_atomically(path, data)
