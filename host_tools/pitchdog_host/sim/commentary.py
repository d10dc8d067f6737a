"""Progress while a simulation runs."""

import math

from pitchdog_host.progress import note
from pitchdog_host.sim.simulation import Simulation

_EVERY_MS = 5000


def commentary(simulation: Simulation) -> None:
    if simulation.time_ms % _EVERY_MS == 0:
        x, y = simulation.physics.ball
        gap = min(math.dist((x, y), (robot.body.pose.x, robot.body.pose.y)) for robot in simulation.robots)
        place = f"({x / 1000:+.1f}, {y / 1000:+.1f}) m"
        note(f"{simulation.time_ms // 1000:4} s: ball at {place}, {gap / 1000:.1f} m from a robot")
