"""What can be watched besides the records themselves. Each topic gives its fields one at a time."""

from pitchdog.core.models import NEVER
from pitchdog.core.native import TYPE_CHECKING
from pitchdog.core.settings import SETTINGS, describe_limits, show_setting
from pitchdog.debug.encoding import PAUSE

if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from pitchdog.core.module import Resources

    Fields = Iterator[tuple[str, Any]]


def overview(resources: "Resources") -> "Fields":
    """What a drawing of the field needs, all in the field frame."""
    records = resources.wiring.records
    location, odometry = records["location"], records["motion_state"].odometry()
    pose, now_ms, part = location.pose_at(odometry), records["body"].time_ms, records["assignment"]

    def placed(estimate: "Any", is_in_field: bool = False) -> "dict[str, Any] | None":
        if estimate.seen_ms == NEVER:
            return None
        x, y = (estimate.x, estimate.y) if is_in_field else pose.to_outer(*odometry.to_inner(estimate.x, estimate.y))
        return {"x": int(x), "y": int(y), "reliability": estimate.reliability(now_ms)}

    yield "pose", {"x": int(pose.x), "y": int(pose.y), "heading": pose.heading}
    yield "confidence", location.confidence
    yield "player", resources.settings["player"]
    yield "team", records["game"].team or resources.settings["team"]
    yield "side", records["game"].side or resources.settings["team"]
    yield "role", part.role
    yield "ball", placed(records["ball"])
    yield "team_ball", placed(records["team_ball"], True)
    yield "teammates", [placed(other) for other in records["others"].teammates]
    yield "opponents", [placed(other) for other in records["others"].opponents]


def belief(resources: "Resources") -> "Fields":
    """The locator's densities as (value, height) with the peak at 1000, or its particles as (x, y, mrad)."""
    wiring = resources.wiring
    locator: Any = getattr(wiring.modules.get(("locator", wiring.active["locator"])), "belief", None)
    if hasattr(locator, "densities"):
        for name, scale, density in zip(("x", "y", "heading"), (1, 1, 1000), locator.densities):
            points = density.points()
            yield PAUSE
            peak = max([point[1] for point in points])
            yield name + "_values", [int(scale * point[0]) for point in points]
            yield name + "_heights", [int(1000 * point[1] / peak) for point in points]
    elif locator is not None:
        xs, ys, headings = locator.x, locator.y, locator.heading
        yield "particles_x", [int(value) for value in xs[::2]]
        yield "particles_y", [int(value) for value in ys[::2]]
        yield "particles_heading", [int(1000 * value) for value in headings[::2]]


def joints(resources: "Resources") -> "Fields":
    records = resources.wiring.records
    yield "measured", records["body"].joints
    yield "target", records["joint_frame"].angles
    yield "acceleration", records["body"].acceleration


def tasks(resources: "Resources") -> "Fields":
    for task in resources.wiring.scheduler.tasks[:]:
        yield task.name, task.statistics()


def setup(resources: "Resources") -> "Fields":
    wiring, settings = resources.wiring, resources.settings
    yield "records", tuple(wiring.records)
    yield "jobs", [(job, wiring.active[job], tuple(wiring.solutions[job])) for job in wiring.order]
    for name, _, _, kind, purpose in SETTINGS:
        limits = describe_limits(name, resources.motions)
        yield PAUSE
        yield "set_" + name, (show_setting(name, settings[name]), kind, limits, purpose)


TOPICS = {"overview": overview, "belief": belief, "joints": joints, "tasks": tasks, "setup": setup}
