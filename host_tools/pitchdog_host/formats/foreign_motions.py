"""Other teams' Aibo motions. Their joints have the same zeros and signs as ours."""

import math
import re
from pathlib import Path

import numpy as np

from pitchdog.core.errors import InputError
from pitchdog.core.joints import JOINTS
from pitchdog.core.ticks import TICK_MS
from pitchdog_host.files import read_text
from pitchdog_host.formats.motions import Angles, Keyframe, Motion, Transition
from pitchdog_host.formats.text import at_line, parse_number, worded_lines
from pitchdog_host.limits import MOTION_MS

_POSE_MS = 800  # a Tekkotsu posture names no time in which to reach it
_NAO_COLUMNS = 24
_TEKKOTSU_LEGS = {"lfr": "left_front", "rfr": "right_front", "lbk": "left_hind", "rbk": "right_hind"}
_TEKKOTSU_JOINTS = {f"neck:{name}": name for name in ("tilt", "pan", "nod")} | {
    f"{theirs}:{part}": f"{leg}_{ours}"
    for theirs, leg in _TEKKOTSU_LEGS.items()
    for part, ours in (("rotor", "swing"), ("elvtr", "abduction"), ("knee", "knee"))
}
_TEKKOTSU_OTHERS = re.compile(r"(led|ear|tail):.+|mouth|neck:roll")


def _right_legs_first(head: list[float | None], legs: list[float | None]) -> Angles:
    """From the order right front, left front, right hind, left hind."""
    return (*head, *legs[3:6], *legs[:3], *legs[9:], *legs[6:9])


def read_mof(path: Path) -> Motion:
    """GermanTeam's. Its units are not documented: they are taken as milliradians and 8 ms frames."""
    motion = Motion(path)
    lines = worded_lines(path, read_text(path), lambda line: re.split(r'//|"', line)[0].replace("=", " "))
    for number, words in lines:
        if words[0] == "hardness" or len(words) == _NAO_COLUMNS:
            raise InputError(f"{path}:{number}: this motion is for another robot: it has a Nao's 22 joints")
    own_names = {motion.name, *(words[1] for _, words in lines if words[0] == "motion_id" and words[1:])}
    for number, (keyword, *values) in lines:
        with at_line(path, number):
            if keyword == "label" and len(values) == 1:
                motion.add_label(values[0])
            elif keyword == "transition" and len(values) == 3:
                request = None if values[0] == "allmotions" else values[0]
                # "extern" is the dispatcher, to which a motion returns when it is done.
                target = None if values[1] in own_names or values[1] == "extern" else values[1]
                label = None if values[1] == "extern" else values[2]
                motion.steps.append(Transition(motion.name if request in own_names else request, target, label, number))
            elif keyword in ("label", "transition"):
                raise ValueError("write 'label NAME' or 'transition REQUEST MOTION LABEL'")
            elif keyword == "pid":
                motion.notes.append(f"{path}:{number}: servo gains are left out")
            elif keyword != "motion_id":
                motion.steps.append(_mof_row([keyword, *values], number))
    return motion


def _mof_row(words: list[str], line: int) -> Keyframe:
    angles = [None if word in ("~", "*") else math.degrees(parse_number(word) / 1000) for word in words[:18]]
    if len(words) != 20:
        raise ValueError(f"a row has 18 joints, a mode and a duration, but here are {len(words)} values")
    if words[18] not in ("0", "1"):
        raise ValueError(f"the mode is '{words[18]}', not 0 (jump) or 1 (interpolate)")
    # The mouth and the tail, after the head, are not on this robot.
    return Keyframe(TICK_MS * _whole(words[19]), words[18] == "1", _right_legs_first(angles[:3], angles[6:]), line)


def _whole(word: str) -> int:
    if not word.isdecimal() or len(word) > 9:
        raise ValueError(f"'{word}' is not a whole number of frames or rows")
    return int(word)


def read_pos(path: Path) -> Motion:
    """Both rUNSWift and Tekkotsu call their files .pos; Tekkotsu's begin with #POS."""
    first = worded_lines(path, read_text(path), lambda line: line)[:1]
    return read_tekkotsu(path) if first and first[0][1][0] in ("#pos", "#msq") else _read_runswift(path)


def _read_runswift(path: Path) -> Motion:
    motion = Motion(path)
    lines = worded_lines(path, read_text(path))
    if not lines:
        return motion
    for number, words in lines[1:]:
        with at_line(path, number):
            if len(words) != 16:
                raise ValueError(f"a row has a duration and 15 angles, but here are {len(words)} values")
            angles = [None if word == "?" else parse_number(word) for word in words[1:]]
            motion.steps.append(
                Keyframe(TICK_MS * _whole(words[0]), False, _right_legs_first(angles[:3], angles[3:]), number)
            )
    with at_line(path, lines[0][0]):
        if len(lines[0][1]) != 1 or _whole(lines[0][1][0]) != len(motion.steps):
            raise ValueError(f"the first line must be the number of rows, which is {len(motion.steps)}")
    return motion


def read_tekkotsu(path: Path) -> Motion:
    """There every joint has keyframes of its own, so each of their times becomes a keyframe of all joints."""
    lines = worded_lines(path, read_text(path), lambda line: line)
    if not lines or lines[0][1][0] not in ("#msq", "#pos"):
        raise InputError(f"{path}:1: a Tekkotsu file begins with #MSq or #POS")
    motion = Motion(path)
    tracks: dict[str, dict[int, float]] = {joint: {} for joint in JOINTS}
    frame_lines: dict[int, int] = {}
    left_out = set()
    time_ms, to_degrees = (_POSE_MS if lines[0][1][0] == "#pos" else 0.0), math.degrees(1)
    for number, (keyword, *values) in lines:
        name = keyword.rstrip("~")
        with at_line(path, number):
            if keyword == "#end":
                break
            if keyword in ("degrees", "radians"):
                to_degrees = 1 if keyword == "degrees" else math.degrees(1)
            elif keyword in ("advancetime", "delay", "settime") and len(values) == 1:
                time_ms = parse_number(values[0]) + (0 if keyword == "settime" else time_ms)
                if not 0 <= time_ms <= MOTION_MS:
                    raise ValueError(f"the time is now {time_ms:g} ms, outside 0..{MOTION_MS}")
            elif (name in _TEKKOTSU_JOINTS or _TEKKOTSU_OTHERS.fullmatch(name)) and len(values) in (1, 2):
                angle, *weight = map(parse_number, values)
                frame = max(1, round(time_ms / TICK_MS))
                frame_lines.setdefault(frame, number)
                if name not in _TEKKOTSU_JOINTS:
                    left_out.add(name if name == "neck:roll" else name.split(":")[0])
                elif weight != [0]:
                    tracks[_TEKKOTSU_JOINTS[name]][frame] = angle * to_degrees
            elif not keyword.startswith("#"):
                raise ValueError(
                    f"'{' '.join([keyword, *values])[:60]}' is not a joint with its value, a unit or a time"
                )
    else:
        raise InputError(f"{path}:{lines[-1][0]}: cut short: #END is missing")
    if left_out:
        motion.notes.append(f"{path}: left out, as this robot has none: {', '.join(sorted(left_out))}")
    frames = sorted(frame_lines)
    columns = [_sample(track, frames) for track in tracks.values()]
    for frame, before, angles in zip(frames, [0, *frames], zip(*columns, strict=True), strict=False):
        with at_line(path, frame_lines[frame]):
            motion.steps.append(Keyframe(TICK_MS * (frame - before), True, angles, frame_lines[frame]))
    return motion


def _sample(track: dict[int, float], frames: list[int]) -> list[float | None]:
    """A joint is left alone until the keyframe that first names it, and held after its last."""
    if not track:
        return [None] * len(frames)
    times = sorted(track)
    angles = np.interp(frames, times, [track[time] for time in times])
    return [None if frame < times[0] else float(angle) for frame, angle in zip(frames, angles, strict=True)]
