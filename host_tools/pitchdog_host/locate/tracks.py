"""A locator's track through a course: making, scoring, writing and plotting it."""

import io
from pathlib import Path

import numpy as np

from pitchdog.world.mcl import Mcl
from pitchdog.world.plpdl import Plpdl
from pitchdog_host.files import write_atomically
from pitchdog_host.formats.mrclam import Rows
from pitchdog_host.formats.recordings import Course
from pitchdog_host.progress import track

SOLUTIONS: dict[str, type[Plpdl | Mcl]] = {"plpdl": Plpdl, "mcl": Mcl}
_SETTLING_S = 90


def locate(course: Course, solution: str) -> Rows:
    """Rows of time, x, y and heading, in seconds, metres and radians, from an unknown start."""
    belief, rows = SOLUTIONS[solution](course.terrain), []
    for time, evidence in track(course.moments, "Locating"):
        for _ in belief.update(evidence):
            pass
        pose = belief.pose()
        rows.append([time, pose.x / 1000, pose.y / 1000, pose.heading])
    return np.array(rows)


def errors_mm(path: Rows, truth: Rows) -> tuple[Rows, float]:
    """Each true position against the latest estimate before it, and the mean of those after the first 90 s.

    Of a shorter course it is the median, which the unknown start does not sway.
    """
    latest = (np.searchsorted(path[:, 0], truth[:, 0], side="right") - 1).clip(min=0)
    errors = 1000 * np.linalg.norm(path[latest, 1:3] - truth[:, 1:3], axis=1)
    is_settled = truth[:, 0] >= truth[0, 0] + _SETTLING_S
    return errors, float(errors[is_settled].mean() if is_settled.any() else np.median(errors))


def write_track(path: Rows, out: Path) -> None:
    lines = [f"{time:.3f},{x:.4f},{y:.4f},{heading:.4f}\n" for time, x, y, heading in path]
    write_atomically(out, ("t,x,y,heading\n" + "".join(lines)).encode())


def plot_track(path: Rows, course: Course, out: Path) -> None:
    from matplotlib.figure import Figure  # slow to import, and seldom needed

    figure = Figure(figsize=(11, 6), layout="constrained")
    ground, over_time = figure.subplots(1, 2, width_ratios=(2, 3))
    ground.plot(path[:, 1], path[:, 2], linewidth=1, label="estimate")
    ground.plot(*np.transpose(course.landmarks), "k^", label="landmarks")
    if course.truth is not None and len(course.truth):
        ground.plot(course.truth[:, 1], course.truth[:, 2], linewidth=1, label="truth")
        over_time.plot(course.truth[:, 0] - path[0, 0], errors_mm(path, course.truth)[0], linewidth=1)
        over_time.set(xlabel="s", ylabel="position error, mm", ylim=(0, 1000))
    else:
        over_time.remove()
    ground.set(xlabel="x, m", ylabel="y, m", aspect="equal")
    ground.legend(loc="upper center", bbox_to_anchor=(0.5, -0.1), ncols=2)
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png")
    write_atomically(out, buffer.getvalue())
