"""Commands that move the robot. They take it from its behaviour, until `auto` gives it back."""

from math import degrees, radians

from pitchdog.console.waiting import wait
from pitchdog.core.errors import InputError
from pitchdog.core.fixed import milliradians
from pitchdog.core.joints import JOINT_COUNT, JOINTS, joint_array
from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.core.spelling import nearest
from pitchdog.core.ticks import ticks_add, ticks_diff
from pitchdog.motion.limits import joint_ranges

if TYPE_CHECKING:
    from collections.abc import Iterable

    from pitchdog.console.job import Console, Reply
    from pitchdog.core.module import Resources

_POSING_STEP = const(12)  # milliradians a tick: 86 degrees a second


class RemoteControl:
    """What goes on after a command has been answered: a walk that must end, or joints on their way to a pose."""

    def __init__(self, resources: "Resources") -> None:
        self.is_busy = False
        self.is_posing = False
        self.targets = joint_array()
        self._board = resources.board
        self._wiring = resources.wiring
        self._request = resources.wiring.records["motion_request"]
        self._frame = resources.wiring.records["joint_frame"]
        self._suspended: dict[str, str] = {}
        self._walk_end_us = 0

    def stand(self) -> None:
        self._suspend("behavior")
        self._restore("motion")
        self._request.walk(0, 0, 0)
        self.is_busy = self.is_posing = False

    def walk(self, forward: float, left: float, turn: float, seconds: float) -> None:
        self.stand()
        self._request.walk(forward, left, turn)
        self._walk_end_us = ticks_add(self._board.now_us(), int(seconds * 1_000_000))
        self.is_busy = True

    def pose(self, angles: dict[int, int]) -> None:
        if not self.is_posing:
            self.stand()
            self._suspend("motion")
            for joint in range(JOINT_COUNT):
                self.targets[joint] = self._frame.angles[joint]
        for joint, angle in angles.items():
            self.targets[joint] = angle
        self.is_busy = self.is_posing = True

    def give_back(self) -> None:
        self.stand()
        self._restore("behavior")

    def advance(self) -> None:
        if self.is_posing and self._wiring.active["motion"] == "off":
            angles, self.is_busy = self._frame.angles, False
            for joint in range(JOINT_COUNT):
                if gap := self.targets[joint] - angles[joint]:
                    angles[joint] += max(-_POSING_STEP, min(_POSING_STEP, gap))
                    self.is_busy = True
        elif self.is_posing or ticks_diff(self._board.now_us(), self._walk_end_us) >= 0:
            self._request.walk(0, 0, 0)
            self.is_busy = self.is_posing = False

    def _suspend(self, job: str) -> None:
        if self._wiring.active[job] != "off":
            self._suspended[job] = self._wiring.active[job]
            self._wiring.switch(job, "off")

    def _restore(self, job: str) -> None:
        if self._wiring.active[job] == "off":
            self._wiring.switch(job, self._suspended.get(job) or self._wiring.defaults[job])


def walk(console: "Console", rest: str) -> "Reply":
    words = rest.split()
    words += ["0", "0", "0", "3"][len(words) :]
    forward, left = _number("FORWARD", words[0], -1000, 1000), _number("LEFT", words[1], -1000, 1000)
    turn, seconds = _number("TURN", words[2], -360, 360), _number("SECONDS", words[3], 0, 120)
    yield None
    _require_power(console)
    console.control.walk(forward, left, radians(turn), seconds)


def play(console: "Console", name: str) -> None:
    _require_known("motion", name, console.resources.motions["keyframes"])
    _require_power(console)
    console.control.stand()
    console.records["motion_request"].play(name)


def joints(console: "Console", rest: str) -> "Reply":
    if rest == "off":
        console.control.stand()
    elif rest:
        ranges, angles = joint_ranges(console.resources.robot), {}
        while rest:
            yield None
            word, _, rest = rest.lstrip().partition(" ")
            name, _, text = word.partition("=")
            _require_known("joint", name, JOINTS)
            joint = JOINTS.index(name)
            angles[joint] = milliradians(_number(name, text, ranges[joint][0], ranges[joint][1]))
        yield None
        _require_power(console)
        console.control.pose(angles)
    else:
        measured, sent = list(console.records["body"].joints), list(console.records["joint_frame"].angles)
        for joint, name in enumerate(JOINTS):
            yield f"{name:<22} {degrees(measured[joint] / 1000):7.1f}   target {degrees(sent[joint] / 1000):7.1f}"


def stop(console: "Console", _: str) -> None:
    console.control.stand()


def auto(console: "Console", _: str) -> None:
    console.control.give_back()


def rest(console: "Console", _: str) -> None:
    console.board.rest()


def resume(console: "Console", _: str) -> None:
    console.board.resume()


def reboot(console: "Console", _: str) -> "Reply":
    """The `ok` is sent here, because there will be no later chance."""
    if not console.board.can_restart:
        raise InputError("this board cannot reboot")
    yield "ok"
    yield from wait(console, 50)
    console.board.restart()
    yield from wait(console, 60_000)


def _number(name: str, text: str, low: float, high: float) -> float:
    try:
        if low <= float(text) <= high:
            return float(text)
    except ValueError:
        pass
    raise InputError(f"{name} is '{text[:24]}', but must be a number in {low:g}..{high:g}")


def _require_known(kind: str, name: str, known: "Iterable[str]") -> None:
    if name not in known:
        raise InputError(f"there is no {kind} '{name[:24]}'; the nearest is '{nearest(name, known)}'")


def _require_power(console: "Console") -> None:
    if not console.board.can_move:
        raise InputError("the servos are not ready: `health` says why, and `resume` ends a rest")
