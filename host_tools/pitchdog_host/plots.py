"""Saves Matplotlib's figures."""

import io
from pathlib import Path

from matplotlib.figure import Figure

from pitchdog_host.files import write_atomically


def save_figure(figure: Figure, path: Path) -> None:
    """As PNG."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png")
    write_atomically(path, buffer.getvalue())
