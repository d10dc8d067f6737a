"""State machines that call state machines: all there is to the behaviour framework. docs/behaviors.md shows its use."""

from pitchdog.core.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from typing import Any

    from pitchdog.behavior.mind import Mind

_MOST_SWITCHES = const(8)  # in one cycle


class Trace:
    """Which machines ran in this cycle, and inside which others."""

    def __init__(self) -> None:
        self.cycle = 0
        self.depth = 0
        self.has_changed = False
        self.machines: list[Machine] = []
        self._count = 0

    def begin(self) -> None:
        self._count, self.depth, self.has_changed = len(self.machines), 0, False
        self.cycle += 1
        self.machines.clear()

    def is_new(self) -> bool:
        return self.has_changed or len(self.machines) != self._count

    def path(self) -> str:
        """Such as "player.playing(attacker.approach(steer.walk, gaze.ball))". A comma parts parallel branches."""
        # MicroPython searches all its names for each new text, so only one is made.
        parts: list[str] = []
        depth = -1
        for machine in self.machines:
            if parts:
                parts += ["("] if machine.depth > depth else [")"] * (depth - machine.depth) + [", "]
            parts += [machine.name, ".", machine.state]
            depth = machine.depth
        return "".join(parts + [")"] * depth)


class Machine:
    """Each state is a method. It stays by returning nothing, or returns `self.now(state)` or `self.later(state)`.

    A state runs other machines by calling them: one for the body and one for the head, say. A machine that was not
    called in the cycle before starts again from `initial`. What it is called with is passed on to its state.
    """

    name = ""
    initial = ""

    def __init__(self, mind: "Mind") -> None:
        self.mind = mind
        self.state = self.initial
        self.depth = 0
        self.entered_ms = 0
        self.is_entering = False  # in a state's first cycle
        self._following: str | None = None
        self._cycle = -2

    def restart(self) -> None:
        """Called as the machine starts again."""

    def decide(self) -> str | None:
        """Runs before the state. It may name a state to be in now, whichever the machine was in."""
        return None

    def now(self, state: str) -> str:
        """That state runs in this very cycle."""
        return state

    def later(self, state: str) -> "str | None":
        """What this cycle has asked for stands, and that state runs from the next."""
        self._following = state
        return None

    def state_ms(self) -> int:
        return self.mind.now - self.entered_ms

    def __call__(self, *arguments: "Any") -> None:
        trace = self.mind.trace
        if self._cycle < trace.cycle - 1:
            self.restart()
            self._enter(self.initial)
        elif self._following is not None:
            self._enter(self._following)
        self._cycle, self.depth = trace.cycle, trace.depth
        trace.machines.append(self)
        trace.depth += 1
        following = self.decide()
        if following is not None and following != self.state:
            self._enter(following)
        for _ in range(_MOST_SWITCHES):
            following = getattr(self, self.state)(*arguments)
            if following is None:
                trace.depth -= 1
                self.is_entering = False
                return
            self._enter(following)
        raise RuntimeError(f"{self.name} keeps switching, last to {self.state}; use `later` for one step of the loop")

    def _enter(self, state: str) -> None:
        self.state, self.entered_ms, self._following = state, self.mind.now, None
        self.is_entering = self.mind.trace.has_changed = True
