"""`pitchdog strategy`."""

from pathlib import Path
from typing import Annotated

import typer

from pitchdog_host.cli.options import AsJson, print_json


def strategy(
    lead: Annotated[int, typer.Option(help="Our goals minus theirs.")] = 0,
    minute: Annotated[float, typer.Option(min=0, help="Of a 20-minute match.")] = 0,
    opponent: Annotated[float, typer.Option(min=0, max=1, help="The opponent's strength.")] = 0.5,
    plot: Annotated[Path | None, typer.Option(help="Also draw the whole surface, as a PNG.")] = None,
    as_json: AsJson = False,
) -> None:
    """Look a situation up in the built strategy table, as the robot does."""
    from pitchdog.team.strategy import look_up
    from pitchdog_host.formats.tables import read_table
    from pitchdog_host.image.products import current_tables
    from pitchdog_host.workspace import Workspace

    table = read_table(current_tables(Workspace()) / "strategy.table", "strategy")
    if plot is not None:
        from pitchdog_host.strategy_plot import plot_surface

        plot_surface(table, plot)
    attack, places = look_up(table, lead, minute, opponent)
    positions = [{"player": player, "x": x, "y": y} for player, (x, y) in enumerate(places, start=1)]
    if as_json:
        print_json({"attack": attack, "positions": positions})
        return
    print(f"attack {attack:.2f}")
    for position in positions:
        print("player {player} at x={x} y={y} mm".format(**position))
