"""`pitchdog bench` and `pitchdog emulator`."""

from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.table import Table

from pitchdog_host.cli.options import AsJson, ImageFolder, Seed, print_json
from pitchdog_host.cli.sim import Solutions, make_setup
from pitchdog_host.progress import note
from pitchdog_host.sim.runtime import Runtime

_TASK_COLUMNS = {
    "runs": "runs",
    "instructions_mean": "instructions\na run",
    "worst_slice_us": "worst\nslice, us",
    "budget_us": "budget,\nus",
    "overruns": "overruns",
    "late": "late",
    "failures": "failures",
}


def bench(
    frames: Annotated[Path | None, typer.Option(help="Feed the frames in this folder, not the recorded ones.")] = None,
    table: Annotated[Path | None, typer.Option(help="The table for those frames.")] = None,
    seconds: Annotated[int, typer.Option(min=1, max=1500, help="Of play; after 60, the recording repeats.")] = 60,
    flood: Annotated[bool, typer.Option("--flood", help="Send the console commands as fast as it reads.")] = False,
    stages: Annotated[bool, typer.Option("--stages", help="Also time vision's stages apart.")] = False,
    recording: Annotated[
        Path | None, typer.Option(help="Keep the recorded match in this folder, or use the one there; 2 MB a second.")
    ] = None,
    seed: Seed = 1,
    image: ImageFolder = None,
    solutions: Solutions = None,
    as_json: AsJson = False,
) -> None:
    """Run the image on an emulated Cortex-M7, at 250 million instructions a second."""
    from pitchdog_host.bench.benchmark import run_benchmark
    from pitchdog_host.formats.tables import read_vision_tables

    tables = read_vision_tables(table) if table else None
    result = run_benchmark(
        make_setup(image, Runtime.AUTO, solutions), seconds, seed, frames, tables, flood, recording, stages
    )
    if as_json:
        print_json(result)
    else:
        _show(result)


def emulator() -> None:
    """Build MicroPython for the emulated Cortex-M7, unless that has been done."""
    from pitchdog_host.bench.toolchain import current_interpreter
    from pitchdog_host.workspace import Workspace

    note(f"Emulator: {current_interpreter(Workspace())}")


def _show(result: dict[str, Any]) -> None:
    figures = Table("Emulated Cortex-M7", "", box=None)
    figures.columns[1].justify = "right"
    for name, value in result.items():
        if name != "tasks":
            figures.add_row(name.replace("_", " "), str(value) if isinstance(value, bool) else f"{value:,}")
    tasks = Table("task", box=None)
    for heading in _TASK_COLUMNS.values():
        tasks.add_column(heading, justify="right")
    for name, task in sorted(result["tasks"].items(), key=lambda item: -item[1]["instructions_per_second"]):
        tasks.add_row(name, *(f"{task[key]:,}" for key in _TASK_COLUMNS))
    Console().print(figures, "", tasks)
