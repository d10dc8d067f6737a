"""Serves the percept world in the UDP text protocol of Austin Villa's simulator. docs/localization.md has it."""

import math
import re
import socket
import time
from collections.abc import Callable

from pitchdog.core.geometry import limit
from pitchdog.core.percepts import Sighting
from pitchdog_host.sim.percept_world import STEP_MS, PerceptWorld

_INTEGER = r"\s+(0|-?[1-9]\d{0,8})"
_WALK = re.compile(rf"\(\s*param_?walk{_INTEGER * 3}\s*\)")
_HEAD = re.compile(rf"\(\s*move_head{_INTEGER * 2}\s*\)")
_INIT = re.compile(r"\(\s*init\s*\)")
_INFO = re.compile(rf"\(\s*info(\s*\(\s*(e{_INTEGER * 6}|p{_INTEGER * 4}|b{_INTEGER * 3})\s*\))*\s*\)")
_ESTIMATE = re.compile(rf"\(\s*e{_INTEGER * 2}")
_WIDEST_PAN_DEG = 88
_CERTAINTY = 90  # per cent
_LARGEST_MESSAGE = 65_507


class TextSession:
    """One client's robot. Messages are text in and text out, so this needs no socket."""

    def __init__(self, world: PerceptWorld) -> None:
        self.world = world
        self.errors_mm: list[float] = []  # of each pose that the client has told us
        self._cycle = 0
        self._velocity = (0.0, 0.0, 0.0)
        self._head = (0, 0)

    def hear(self, message: str) -> str | None:
        """Returns the answer, if there is one."""
        if walk := _WALK.fullmatch(message):
            self._velocity = float(walk[1]), float(walk[2]), math.radians(int(walk[3]))
        elif head := _HEAD.fullmatch(message):
            self._head = int(limit(int(head[1]), _WIDEST_PAN_DEG)), int(head[2])
        elif not _INFO.fullmatch(message):
            return "(error bad-message)"
        elif estimate := _ESTIMATE.search(message):
            self.errors_mm.append(math.dist(map(int, estimate.groups()), (self.world.pose.x, self.world.pose.y)))
        return None

    def advance(self) -> list[str]:
        self._cycle += 1
        world = self.world
        world.step(*self._velocity)
        world.pan = math.radians(self._head[0])
        seen = [f" (l {number} {_polar(sighting)})" for number, sighting in world.seen_landmarks()]
        if ball := world.sight(world.ball):
            seen.append(f" (b {_polar(ball)})")
        return [f"(sense {self._cycle} (h {self._head[0]} {self._head[1]}))", f"(see {self._cycle}{''.join(seen)})"]


def _polar(sighting: Sighting) -> str:
    return f"{round(sighting.distance)} {round(math.degrees(sighting.bearing))} {_CERTAINTY}"


def serve(listener: socket.socket, new_world: Callable[[], PerceptWorld], cycles: int) -> TextSession:
    """Plays this many cycles, in real time, for the client that last said (init)."""
    session, client, due, played = TextSession(new_world()), None, 0.0, 0
    while played < cycles:
        if client is not None and time.monotonic() >= due:
            for message in session.advance():
                listener.sendto(message.encode(), client)
            due, played = due + STEP_MS / 1000, played + 1
            continue
        listener.settimeout(None if client is None else max(due - time.monotonic(), 1e-4))
        try:
            data, sender = listener.recvfrom(_LARGEST_MESSAGE)
        except (TimeoutError, ConnectionError):
            continue
        message = data.decode("ascii", "replace").strip(" \t\r\n\0")
        answer: str | None = "(error not-connected)"
        if _INIT.fullmatch(message):
            session, client, due, answer = TextSession(new_world()), sender, time.monotonic(), "(connect)"
        elif sender == client:
            answer = session.hear(message)
        if answer is not None:
            listener.sendto(answer.encode(), sender)
    return session
