"""Shows the links and the localization on the board's one LED."""

from board.interface import BLUE_LED, GREEN_LED, RED_LED
from pitchdog.core.module import Module
from pitchdog.core.native import const
from pitchdog.core.records import Body, Condition, Location
from pitchdog.core.team_records import Game, Links

_STEP_MS = const(128)
_STEPS = const(24)
_LOCATED_ABOVE = 0.3


class StatusLight(Module):
    """Green if located, yellow if lost, red if penalized. Then a flash for each teammate, in the order of their
    numbers: blue if it is heard, dark if not. A fault is counted out in magenta, in place of all that."""

    reads = ("body", "location", "game", "links")
    optional_reads = ("condition",)
    period_ms = _STEP_MS
    priority = 6
    budget_us = 200

    body: Body
    condition: Condition
    location: Location
    game: Game
    links: Links

    def start(self) -> None:
        self._lit = -1
        self._fault_step = 0  # the body's time stands still if it is the sensors that fail

    def update(self) -> None:
        step, mates = self.body.time_ms // _STEP_MS % _STEPS, self.links.teammates
        if self.condition.fault:
            step, self._fault_step = self._fault_step, (self._fault_step + 1) % _STEPS
            lit = RED_LED | BLUE_LED if step // 4 < self.condition.fault and step % 4 < 2 else 0
        elif step // 4 < len(mates) and step % 4 < 2:
            lit = BLUE_LED if mates[step // 4].is_alive else 0
        elif self.game.is_penalized:
            lit = RED_LED
        else:
            lit = GREEN_LED if self.location.confidence > _LOCATED_ABOVE else GREEN_LED | RED_LED
        if lit != self._lit:
            self._lit = lit
            self.resources.board.set_leds(lit)
