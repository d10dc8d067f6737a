"""The LED and the button. They belong to the team code while the robot plays, and to safety otherwise."""

from board.interface import BLUE_LED, GREEN_LED, RED_LED
from board.openmv_rt1062.safety import LOWERING, PLAYING, RELEASED, Safety
from board.openmv_rt1062.stops import ASKED
from pitchdog.core.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from typing import Any

STEP_TICKS = const(4)
_BEAT_STEPS = const(6)  # 0.19 s
_PAUSE_BEATS = const(6)  # between groups of flashes
_HOLD_STEPS = const(62)  # 2 s


class Panel:
    def __init__(self, machine: "Any", wiring: "dict[str, Any]", safety: Safety) -> None:
        self._leds = [machine.LED(name) for name in wiring["leds"]]
        self._button = machine.Pin(wiring["button"], machine.Pin.IN)
        self._safety = safety
        self._steps = self._held_steps = 0
        self._lit = -1
        self._is_press_taken = False  # by safety; the team code must not see its end as a press
        self.wanted = 0
        self.show(0)

    def is_button_down(self) -> bool:
        return not self._is_press_taken and self._safety.state == PLAYING and not self._button.value()

    def step(self) -> None:
        """Every STEP_TICKS."""
        safety = self._safety
        if safety.state == PLAYING and not self._is_press_taken:
            self._steps = 0
            self.show(self.wanted)
            return
        self._is_press_taken = not self._button.value()
        self._held_steps = self._held_steps + 1 if self._is_press_taken else 0
        if self._held_steps == _HOLD_STEPS:
            safety.resume()
        self._steps += 1
        self.show(self.wanted if safety.state == PLAYING else self._signal(self._steps // _BEAT_STEPS))

    def show(self, lit: int) -> None:
        if lit != self._lit:
            self._lit = lit
            for place in range(3):
                if lit >> place & 1:
                    self._leds[place].on()
                else:
                    self._leds[place].off()

    def _signal(self, beat: int) -> int:
        safety = self._safety
        if safety.state != LOWERING and safety.state != RELEASED:
            return RED_LED + GREEN_LED if beat % 2 else 0
        if safety.kind == ASKED:
            return 0 if beat % 8 else RED_LED + GREEN_LED + BLUE_LED
        beat %= 2 * safety.kind + _PAUSE_BEATS
        return RED_LED if beat < 2 * safety.kind and beat % 2 == 0 else 0
