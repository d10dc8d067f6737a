"""Makes all the tables of the simulated venue."""

import numpy as np

from pitchdog_host.calibrate.strategy import bake_strategy
from pitchdog_host.calibrate.venue import calibrate_colors, calibrate_correction
from pitchdog_host.files import replacing_folder
from pitchdog_host.formats.tables import write_table
from pitchdog_host.progress import note
from pitchdog_host.sim.samples import render_samples
from pitchdog_host.workspace import Workspace


def build_tables(workspace: Workspace) -> None:
    strategy = bake_strategy(workspace.table_sources.path, workspace.field)
    samples = workspace.build / "samples"
    with replacing_folder(samples) as folder:
        render_samples(workspace, folder)
    with replacing_folder(workspace.tables) as folder:
        write_table(folder, "strategy", np.frombuffer(strategy, np.uint8))
        error = calibrate_correction(samples / "pages", folder)
        agreement = calibrate_colors(samples / "frames", folder).agreement
    note(f"Tables: {error:.1f} units of error left on the pages; {agreement:.1%} of held-out pixels classed right.")
