"""Commands that show what the robot sees and believes."""

from array import array
from binascii import b2a_base64, crc32
from math import degrees

from pitchdog.console.waiting import wait
from pitchdog.core.errors import InputError
from pitchdog.core.models import NEVER
from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.core.spelling import nearest
from pitchdog.core.tables import FRAME_BYTES, HEIGHT, WIDTH
from pitchdog.core.team_records import GAME_STATES

if TYPE_CHECKING:
    from typing import Any

    from pitchdog.console.job import Console, Reply

_LINE_BYTES = const(384)
_MOST_ITEMS = const(16)
_DEEPEST = const(3)


def pose(console: "Console", _: str) -> "Reply":
    location = console.records["location"]
    at = location.pose_at(console.records["motion_state"].odometry())
    yield f"x {at.x:.0f} mm, y {at.y:.0f} mm, heading {degrees(at.heading):.0f} degrees"
    yield f"confidence {location.confidence:.2f}, updated {_age(console, location.time_ms)}"


def densities(console: "Console", _: str) -> "Reply":
    """For each axis, the knots as value:density, in mm and radians."""
    solution = console.wiring.active["locator"]
    belief = getattr(console.wiring.modules.get(("locator", solution)), "belief", None)
    if not hasattr(belief, "densities"):
        raise InputError(f"the locator is '{solution}', which keeps no densities")
    for name, density in zip(("x", "y", "heading"), getattr(belief, "densities", ())):
        points = density.points()
        yield None
        for first in range(0, len(points), 4):
            yield f"{name:<8}" + " ".join([f"{value:.4g}:{height:.3g}" for value, height in points[first : first + 4]])


def ball(console: "Console", _: str) -> "Reply":
    records = console.records
    own, shared, now_ms = records["ball"], records["team_ball"], records["body"].time_ms
    ahead, left = records["motion_state"].odometry().to_inner(own.x, own.y)
    for label, model, place in (
        ("own", own, f"{ahead:.0f} mm ahead, {left:.0f} mm left"),
        ("team", shared, f"x {shared.x:.0f} mm, y {shared.y:.0f} mm"),
    ):
        if model.seen_ms == NEVER:
            yield f"{label}: never seen"
        else:
            yield f"{label}: {place}, reliability {model.reliability(now_ms):.2f}, seen {_age(console, model.seen_ms)}"


def team(console: "Console", _: str) -> "Reply":
    game, links, part = console.records["game"], console.records["links"], console.records["assignment"]
    penalty = ", penalized" if game.is_penalized else ""
    yield f"game: {GAME_STATES[game.state]} (by {game.source}), {game.team}, lead {game.lead}{penalty}"
    yield f"role: {part.role or 'none'} {part.sub_role}, in {part.formation or 'no formation'} {part.strategy}"
    if not console.resources.settings["team_key"]:
        yield "radio: off, until team_key is set"
    for mate in links.teammates:
        yield None
        link = f"alive, {mate.delay_ms} ms away, at {mate.x:.0f} {mate.y:.0f}" if mate.is_alive else "silent"
        yield None
        yield f"player {mate.player}: {link}, heard {_age(console, mate.heard_ms)}"
    yield f"packets: {links.sent} sent, {links.accepted} accepted"
    for cause, count in links.dropped.items():
        yield f"dropped as {cause}: {count}"


def behavior(console: "Console", _: str) -> "Reply":
    solution = console.wiring.active["behavior"]
    yield "off" if solution == "off" else f"{solution}: {console.records['behavior_state'].state}"


def show(console: "Console", name: str) -> "Reply":
    if name not in console.records:
        raise InputError(f"there is no record '{name[:24]}'; the nearest is '{nearest(name, console.records)}'")
    yield from _describe(name, console.records[name])


def frame(console: "Console", _: str) -> "Reply":
    picture = yield from _grab(console)
    yield f"frame {WIDTH} {HEIGHT} yuv422"
    checksum = 0
    for start in range(0, len(picture), _LINE_BYTES):
        piece = picture[start : start + _LINE_BYTES]
        checksum = crc32(piece, checksum)
        yield b2a_base64(piece).decode().strip()
    yield f"crc32 {checksum:08x}"


def _grab(console: "Console") -> "Any":
    """Vision pauses for this one frame, because polling takes away the frame that it works on."""
    wiring = console.wiring
    solution = wiring.active["vision"]
    copy = memoryview(bytearray(FRAME_BYTES))
    yield None
    wiring.switch("vision", "off")
    try:
        for _ in wait(console, 500):
            yield None
            if (picture := console.board.poll_frame()) is not None:
                copy[:] = picture
                yield None
                return copy
    finally:
        wiring.switch("vision", solution)
    raise InputError("the camera gives no frames")


def _age(console: "Console", time_ms: int) -> str:
    return "never" if time_ms == NEVER else f"{(console.records['body'].time_ms - time_ms) / 1000:.1f} s ago"


def _describe(name: str, record: "Any") -> "Reply":
    """A line for each field. They are read over many ticks, so they are not all of one moment."""
    waiting = [(name, record, 0)]
    while waiting:
        yield None
        label, value, depth = waiting.pop()
        is_row = isinstance(value, (list, tuple, array))
        if is_row and (not value or isinstance(value[0], (bool, int, float, str))):
            words = []
            for item in value[:_MOST_ITEMS]:
                words.append(_plain(item))
                if len(words) % 3 == 0:
                    yield None
            yield label + " = " + " ".join(words)
        elif not (is_row or isinstance(value, dict) or (hasattr(value, "__dict__") and not callable(value))):
            yield label + " = " + _plain(value)
        elif depth == _DEEPEST:
            yield label + " = ..."
        else:
            parts = (
                dict(enumerate(value[:_MOST_ITEMS]))
                if is_row
                else dict(value if isinstance(value, dict) else value.__dict__)
            )
            yield None
            for count, key in enumerate(sorted(parts, reverse=True)):
                if not str(key).startswith("_"):
                    waiting.append((label + "." + str(key), parts[key], depth + 1))
                if count % 3 == 0:
                    yield None


def _plain(value: "Any") -> str:
    if isinstance(value, float):
        return f"{value:.5g}"
    return str(value)[:80] if value is None or isinstance(value, (bool, int, str)) else "(" + type(value).__name__ + ")"
