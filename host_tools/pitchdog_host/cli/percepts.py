"""`pitchdog sim quick` and `pitchdog sim serve`: the simulator without physics or pixels."""

import socket
from typing import Annotated

import typer

from pitchdog.core.errors import InputError
from pitchdog_host.cli.locate import Solution
from pitchdog_host.cli.options import AsJson, Seed, print_result

FalseShare = Annotated[float, typer.Option(min=0, max=1, help="Of the sightings, given another landmark's name.")]


def quick(
    seed: Seed = 1, solution: Solution = Solution.plpdl, false_share: FalseShare = 0.0, as_json: AsJson = False
) -> None:
    """The tour on made-up percepts, in about a second."""
    from pitchdog_host.sim.quick import play_quick
    from pitchdog_host.workspace import Workspace

    result = play_quick(Workspace(), seed, solution, false_share)
    words = "{points} points; mean error {mean_error_mm} mm, and {arrival_error_mm} mm on arrival."
    print_result(result, as_json, words.format(**result))


def serve(
    port: Annotated[int, typer.Option(min=0, max=65535, help="On 127.0.0.1; 0 takes a free one.")] = 0,
    cycles: Annotated[int, typer.Option(min=1, help="Of 32 ms, from the client's (init).")] = 10_000,
    seed: Seed = 1,
    false_share: FalseShare = 0.0,
) -> None:
    """Serve made-up percepts to a client of Austin Villa's UDP text protocol."""
    import numpy as np

    from pitchdog_host.sim import text_server
    from pitchdog_host.sim.percept_world import PerceptWorld
    from pitchdog_host.workspace import Workspace

    workspace = Workspace()
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as listener:
        try:
            listener.bind(("127.0.0.1", port))
        except OSError as error:
            raise InputError(f"--port {port}: {error.strerror}") from None
        print(f"Listening on 127.0.0.1:{listener.getsockname()[1]}", flush=True)
        session = text_server.serve(
            listener, lambda: PerceptWorld(workspace, np.random.default_rng(seed), false_share), cycles
        )
    if session.errors_mm:
        error_mm = np.mean(session.errors_mm)
        print(f"The client's {len(session.errors_mm)} estimates were off by {error_mm:.0f} mm on average.")
