"""`pitchdog sim servos`."""

from enum import StrEnum
from typing import Annotated

import typer

from pitchdog_host.cli.options import AsJson, ImageFolder, Seed, print_result
from pitchdog_host.cli.sim import RuntimeChoice, make_setup
from pitchdog_host.sim.runtime import Runtime

Fault = StrEnum("Fault", "battery heat cable overload")


def servos(
    seed: Seed = 1,
    fault: Annotated[
        Fault | None, typer.Option(help="What goes wrong at the end; by default the seed chooses.")
    ] = None,
    seconds: Annotated[float, typer.Option(min=0, help="The longest that it plays before the fault.")] = 120,
    image: ImageFolder = None,
    runtime: RuntimeChoice = Runtime.AUTO,
    as_json: AsJson = False,
) -> None:
    """The real board's drivers on modelled devices: a soft start, a goal, a fault, and the safety stop."""
    from pitchdog_host.sim.servos import play_servos

    result = play_servos(make_setup(image, runtime, None), seed, fault and fault.value, seconds)
    lines = [
        f"Stood up in {result['start_seconds']:.1f} s." if result["started"] else "It did not stand up.",
        f"{'Scored' if result['goal'] else 'No goal'} after {result['seconds']:.1f} s of play.",
        f"{result['bus_bytes']} bytes crossed the bus, with {result['bus_collisions']} collisions.",
        f"{result['release_seconds']:.1f} s after the fault, {result['servos_released']} servos were limp and it lay "
        f"{'upright' if result['upright'] else 'overturned'}: {result['reason']}",
    ]
    print_result(result, as_json, "\n".join(lines))
