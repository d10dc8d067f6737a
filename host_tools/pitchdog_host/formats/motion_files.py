"""Reads a motion of any known format."""

from pathlib import Path

from pitchdog.core.errors import InputError
from pitchdog_host.formats.foreign_motions import read_mof, read_pos, read_tekkotsu
from pitchdog_host.formats.motion_text import beside, read_own
from pitchdog_host.formats.motions import Motion, Transition, compile_motions

_READERS = {".motion": read_own, ".mof": read_mof, ".pos": read_pos, ".mot": read_tekkotsu}


def read_motion(path: Path) -> Motion:
    if path.suffix.lower() not in _READERS:
        raise InputError(f"{path}: not a known kind of motion; give a {', '.join(_READERS)} file")
    motion = _READERS[path.suffix.lower()](path)
    if not motion.keyframes:
        hint = "; a dispatcher, or for another robot" if motion.steps else ""
        raise InputError(f"{path}:1: has no keyframe for this robot's joints{hint}")
    return motion


def read_with_targets(path: Path) -> dict[str, Motion]:
    """The motion first, then those beside it that its transitions lead to. All are checked."""
    motions, waiting = dict[str, Motion](), [path]
    while waiting:
        motion = read_motion(waiting.pop())
        motions[motion.name] = motion
        targets = {step.motion for step in motion.steps if isinstance(step, Transition) and step.motion}
        waiting += [other for name in targets - set(motions) if (other := beside(path, name)).exists()]
    compile_motions(motions)
    return motions
