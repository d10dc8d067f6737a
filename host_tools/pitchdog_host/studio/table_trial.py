"""What the table that the labels give would make of every frame. Nothing here is saved."""

from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import NonNegativeInt

from pitchdog.core.errors import InputError
from pitchdog_host.calibrate.correction import correct
from pitchdog_host.calibrate.labelled import learn_table
from pitchdog_host.see import Viewer
from pitchdog_host.studio.actions import action
from pitchdog_host.studio.labeller import Labeller, Learner
from pitchdog_host.studio.pictures import classes_picture
from pitchdog_host.workspace import Workspace


class TableTrial:
    """A service of its own, so that clicks need not wait while it learns."""

    def __init__(self, workspace: Workspace, labeller: Labeller) -> None:
        self._workspace, self._labeller = workspace, labeller
        self._viewer: Viewer | None = None

    @action
    def learn(self, learner: Learner = "hsl") -> list[str]:
        """Each frame's classes; none while nothing is labelled."""
        frames, venue = self._labeller.frames, self._labeller.venue
        lessons = [lesson for frame in frames if (lesson := frame.lesson)]
        if not lessons:
            self._viewer = None
            return []
        table = learn_table(lessons, learner)
        self._viewer = Viewer(replace(venue, color=table), self._workspace.field)
        corrected = (correct(frame.small, venue.radius, venue.correction) for frame in frames)
        return [classes_picture(table[tuple(np.moveaxis(pixels >> 1, -1, 0))]) for pixels in corrected]

    @action
    def see(self, index: NonNegativeInt) -> dict[str, Any]:
        """What the firmware's vision finds with the table last learned, in the robot's pixels."""
        if self._viewer is None:
            raise InputError("nothing is labelled yet")
        return self._viewer.see(self._labeller.frame(index).small).findings
