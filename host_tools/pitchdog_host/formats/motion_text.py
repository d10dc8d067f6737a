"""Our own .motion files. docs/motions.md describes the format."""

from collections import defaultdict
from pathlib import Path

from pitchdog.core.errors import InputError
from pitchdog.core.joints import JOINT_COUNT
from pitchdog_host.files import read_text
from pitchdog_host.folders import Folder
from pitchdog_host.formats.motions import Keyframe, Motion, Transition
from pitchdog_host.formats.text import at_line, parse_number, worded_lines
from pitchdog_host.formats.versions import check_version

FORMAT = 1
# What a motion can state about itself, and how many numbers each statement has.
_KICK_FACTS = {"ball_x_mm": 2, "ball_y_mm": 2, "direction_deg": 1, "distance_mm": 1}
_FACTS = _KICK_FACTS | {"moves": 3}
_KEYWORDS = ("move", "jump", "label", "transition", "urgent", "mirror", *_FACTS)
_FARTHEST_MOVE_MM = 500
_HEADINGS = "#          ms   tilt    pan    nod  " + "  ".join(
    f"{leg:^20}" for leg in ("left front", "right front", "left hind", "right hind")
)


def read_own(path: Path, may_mirror: bool = True, text: str | None = None) -> Motion:
    """An editor's `text` stands in for the file's."""
    motion = Motion(path)
    lines = worded_lines(path, read_text(path) if text is None else text)
    number, first = lines[0] if lines else (1, [])
    if len(first) != 2 or first[0] != "format":
        raise InputError(f"{path}:{number}: a motion begins with 'format {FORMAT}'")
    check_version(f"{path}:{number}", first[1], FORMAT)
    for number, (keyword, *values) in lines[1:]:
        with at_line(path, number):
            if keyword == "mirror":
                if len(lines) != 2 or len(values) != 1 or not may_mirror:
                    raise ValueError("'mirror NAME' must stand alone, and name a motion that is not itself a mirror")
                original = Folder(path.parent).by_name(".motion").get(values[0])
                if original is None:
                    raise ValueError(f"there is no motion '{values[0]}' beside it")
                return read_own(original, may_mirror=False).mirrored(path)
            _add_statement(motion, keyword, values, number)
    # A grab has the ball's window alone.
    needed = list(_KICK_FACTS)[: 4 if {"direction_deg", "distance_mm"} & set(motion.facts) else 2]
    if set(motion.facts) & set(needed) and (missing := [name for name in needed if name not in motion.facts]):
        raise InputError(f"{path}: a kick also needs {', '.join(missing)}")
    return motion


def _add_statement(motion: Motion, keyword: str, values: list[str], line: int) -> None:
    if keyword in ("move", "jump"):
        angles = tuple(None if value == "~" else parse_number(value) for value in values[1:])
        if len(angles) != JOINT_COUNT:
            raise ValueError(f"a keyframe has a duration and {JOINT_COUNT} angles, but here are {len(values)} values")
        motion.steps.append(Keyframe(parse_number(values[0]), keyword == "move", angles, line))
    elif keyword in _FACTS:
        if keyword in motion.facts:
            raise ValueError(f"{keyword} is there twice")
        motion.facts[keyword] = [parse_number(value) for value in values]
        if len(values) != _FACTS[keyword]:
            raise ValueError(f"{keyword} takes {_FACTS[keyword]} numbers, not {len(values)}")
        if keyword == "moves" and max(map(abs, motion.facts[keyword])) > _FARTHEST_MOVE_MM:
            raise ValueError(f"a motion can move the robot by {_FARTHEST_MOVE_MM} mm or degrees at most")
    elif keyword == "label" and len(values) == 1:
        motion.add_label(values[0])
    elif keyword == "transition" and len(values) in (2, 3):
        request, target = None if values[0] == "any" else values[0], values[1] if len(values) == 3 else None
        motion.steps.append(Transition(request, target, None if values[1:] == ["end"] else values[-1], line))
    elif keyword == "urgent" and not values:
        motion.urgent = True
    elif keyword in _KEYWORDS:
        raise ValueError("write 'label NAME', 'transition REQUEST [MOTION] LABEL' or 'urgent'")
    else:
        raise ValueError(f"'{keyword}' is not one of {', '.join(_KEYWORDS)}")


def leading_comment(path: Path) -> list[str]:
    lines = read_text(path).split("\n")
    return lines[: next(index for index, line in enumerate([*lines, ""]) if not line.startswith("#"))]


def to_text(motion: Motion, comment: list[str]) -> str:
    lines = [*comment, f"format {FORMAT}", *["urgent"] * motion.urgent]
    lines += [f"{name} {' '.join(f'{value:g}' for value in values)}" for name, values in motion.facts.items()]
    lines += ["", _HEADINGS.rstrip()]
    labels = defaultdict[int, list[str]](list)
    for label, place in motion.labels.items():
        labels[place].append(f"label {label}")
    for index, step in enumerate([*motion.steps, None]):
        lines += labels[index]
        if isinstance(step, Transition):
            # Alone, a label that is called "end" would be read as the motion's end.
            target = step.motion or (motion.name if step.label == "end" else None)
            lines.append(" ".join(filter(None, ("transition", step.request or "any", target, step.label or "end"))))
        elif step is not None:
            lines.append(keyframe_text(step))
    return "\n".join(lines) + "\n"


def keyframe_text(keyframe: Keyframe) -> str:
    cells = [f"{'~':>6}" if angle is None else f"{round(angle, 2):6g}" for angle in keyframe.angles_deg]
    groups = [" ".join(cells[first : first + 3]) for first in range(0, JOINT_COUNT, 3)]
    return f"{'move' if keyframe.interpolate else 'jump'} {keyframe.duration_ms:8g} {'  '.join(groups)}"
