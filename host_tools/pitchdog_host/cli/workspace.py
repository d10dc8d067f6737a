"""`pitchdog init` and `pitchdog doctor`."""

import platform
from pathlib import Path
from typing import Annotated

import typer

from pitchdog_host.cli.options import AsJson, print_result
from pitchdog_host.installation import version


def init(
    folder: Annotated[Path, typer.Argument(help="It may exist and hold other files; none is replaced.")],
    robot: Annotated[str | None, typer.Option(help="A shipped robot: ers7, the default, or lurcher.")] = None,
    field: Annotated[str | None, typer.Option(help="A shipped field: 2005, the default, or 2008.")] = None,
) -> None:
    """Make a team's own workspace: robot, field, motions, tables' sources and behaviours."""
    from pitchdog_host.scaffold import create_workspace

    workspace = create_workspace(folder, robot, field)
    print(f"Made a workspace in {folder}: robot {workspace.robot_file.stem}, field {workspace.field_file.stem}.")
    print("Commands use it when they are run there. Try `pitchdog sim score` or `pitchdog studio`.")


def doctor(as_json: AsJson = False) -> None:
    """Say what this machine lacks, and how to get it. Exits with 1 if the simulator cannot do without it."""
    from pitchdog_host.doctor import examine

    checks = examine()
    is_ready = all(check["ok"] for check in checks.values() if check["required"])
    lines = [f"Pitchdog {version()} on Python {platform.python_version()}"]
    for name, check in checks.items():
        mark = "ok" if check["ok"] else "FAILED" if check["required"] else "missing"
        lines.append(f"{mark:8}{name:14}{check['finding']}")
        if not check["ok"]:
            lines.append(f"{'':22}For {check['needed_for']}: {check['remedy']}")
    print_result({"version": version(), "ok": is_ready, "checks": checks}, as_json, "\n".join(lines))
    if not is_ready:
        raise typer.Exit(1)
