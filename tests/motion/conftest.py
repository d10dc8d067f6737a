import pytest

from pitchdog_host.learn.rig import Conditions, Rig
from pitchdog_host.sim.physics import Carpet


@pytest.fixture
def rig(workspace, motions):
    rig = Rig(workspace.robot, workspace.field)
    rig.begin(motions, Conditions(Carpet(0.83, 0.0021)))
    return rig
