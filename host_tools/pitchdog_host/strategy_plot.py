"""Plots the fuzzy strategy's surface, as the robot finds it in the table."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from pitchdog.core.tables import LEAD_LIMIT, MINUTES
from pitchdog.team.strategy import look_up
from pitchdog_host.plots import save_figure

_OPPONENTS = {"Weak opponent": 0.0, "Equal opponent": 0.5, "Strong opponent": 1.0}


def plot_surface(table: memoryview, path: Path) -> None:
    figure = Figure((11, 3.4), layout="constrained")
    leads, minutes = range(-LEAD_LIMIT, LEAD_LIMIT + 1), range(MINUTES)
    panels = figure.subplots(1, len(_OPPONENTS), sharey=True)
    for axes, (title, strength) in zip(panels, _OPPONENTS.items(), strict=True):
        attack = np.array([[look_up(table, lead, minute, strength)[0] for minute in minutes] for lead in leads])
        cells = axes.pcolormesh(minutes, leads, attack, cmap="coolwarm", vmin=0, vmax=1)
        axes.set(title=title, xlabel="Minute", xticks=minutes[::5])
    panels[0].set_ylabel("Our goals minus theirs")
    figure.colorbar(cells, label="Attack")
    save_figure(figure, path)
