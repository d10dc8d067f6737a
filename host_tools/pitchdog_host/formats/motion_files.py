"""Reads a motion of any known format, alone or with others."""

from pathlib import Path

from pitchdog.core.errors import InputError
from pitchdog_host.folders import Folder
from pitchdog_host.formats.foreign_motions import read_mof, read_pos, read_tekkotsu
from pitchdog_host.formats.motion_text import read_own
from pitchdog_host.formats.motions import Motion, check_size, compile_motions

_READERS = {".motion": read_own, ".mof": read_mof, ".pos": read_pos, ".mot": read_tekkotsu}


def read_motion(path: Path) -> Motion:
    if path.suffix.lower() not in _READERS:
        raise InputError(f"{path}: not a known kind of motion; give a {', '.join(_READERS)} file")
    motion = _READERS[path.suffix.lower()](path)
    if not motion.keyframes:
        hint = "; a dispatcher, or for another robot" if motion.steps else ""
        raise InputError(f"{path}:1: has no keyframe for this robot's joints{hint}")
    return motion


def read_motions(folder: Path, leaving_out: str | None = None) -> dict[str, Motion]:
    """All of ours in a folder, by name."""
    motions, size = {}, (0, 0)
    for name, path in Folder(folder).by_name(".motion").items():
        if name != leaving_out:
            motions[name] = read_motion(path)
            size = check_size(motions[name], size)
    return motions


def read_with_targets(path: Path) -> dict[str, Motion]:
    """The motion first, then those beside it that its transitions lead to. All are checked."""
    first = read_motion(path)
    motions, waiting, size = {first.name: first}, [first], check_size(first)
    beside = Folder(path.parent).by_name(path.suffix.lower()) if any(step.motion for step in first.transitions) else {}
    while waiting:
        for name in (step.motion for step in waiting.pop().transitions):
            if name in beside and name not in motions:
                motions[name] = read_motion(beside[name])
                waiting.append(motions[name])
                size = check_size(motions[name], size)
    compile_motions(motions)
    return motions
