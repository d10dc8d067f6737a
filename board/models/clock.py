"""Time for the models: a `time` module, soft timers and the watchdog."""

from pitchdog.core.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_PERIOD = 1 << 30
_BEFORE_WRAP_US = const(3_000_000)


class Clock:
    """Stands in for `time`. With no `source` it moves only by sleeping, from just before the counter wraps."""

    def __init__(self, source: "Any" = None) -> None:
        self._source = source
        self._ticks = source.ticks_us() if source else _PERIOD - _BEFORE_WRAP_US
        self._elapsed = 0
        self._is_firing = False
        self.timers: list[Timer] = []
        self.on_sleep: Callable[[int], None] | None = None  # is told the time at which a sleep ends
        self.fed_at = self.watchdog_us = 0
        self.watchdog_has_fired = False
        self.on_reset: Callable[[], None] | None = None

    def now(self) -> int:
        """Microseconds since the start, which do not wrap."""
        if self._source:
            ticks = self._source.ticks_us()
            self._elapsed += (ticks - self._ticks) % _PERIOD
            self._ticks = ticks
        return self._elapsed

    def ticks_us(self) -> int:
        return self._source.ticks_us() if self._source else (self._ticks + self._elapsed) % _PERIOD

    def sleep_ms(self, duration: int) -> None:
        self.sleep_us(1000 * duration)

    def sleep_us(self, duration: int) -> None:
        if self._source:
            self._source.sleep_us(duration)
        elif duration > 0:
            if self.on_sleep is not None:
                self.on_sleep(self._elapsed + duration)
            self._elapsed += duration
        self.catch_up()

    def catch_up(self) -> None:
        """Fires the timers that have fallen due, each at its own time, and then the watchdog if it has run out."""
        if self._is_firing:
            return
        now = self.now()
        self._is_firing = True
        try:
            while due := [timer for timer in self.timers if timer.due <= now]:
                timer = min(due, key=lambda timer: timer.due)
                self._check_watchdog(timer.due)
                timer.fire()
        finally:
            self._is_firing = False
        self._check_watchdog(now)

    def _check_watchdog(self, now: int) -> None:
        if self.watchdog_us and now - self.fed_at > self.watchdog_us:
            self.watchdog_has_fired = True
            self.watchdog_us = 0
            if self.on_reset is not None:
                self.on_reset()


class Timer:
    ONE_SHOT = 1
    PERIODIC = 2

    def __init__(self, clock: Clock, number: int, **settings: "Any") -> None:
        if number != -1:
            raise ValueError("Timer doesn't exist")
        self._clock = clock
        if settings:
            self.init(**settings)

    def init(self, *, mode: int = 2, period: int = 1000, callback: "Any" = None, hard: bool = False) -> None:
        self._mode, self._period_us, self._callback = mode, 1000 * max(period, 1), callback
        self.due = self._clock.now() + self._period_us
        if self not in self._clock.timers:
            self._clock.timers.append(self)

    def deinit(self) -> None:
        if self in self._clock.timers:
            self._clock.timers.remove(self)

    def fire(self) -> None:
        self.due += self._period_us
        if self._mode == self.ONE_SHOT:
            self.deinit()
        self._callback(self)


class Watchdog:
    """Once started it cannot be stopped."""

    def __init__(self, clock: Clock, timeout: int) -> None:
        self._clock = clock
        self.timeout_ms(timeout)

    def timeout_ms(self, timeout: int) -> None:
        self.feed()
        self._clock.watchdog_us = 1000 * (min(max(timeout, 500), 128_000) // 500 * 500)

    def feed(self) -> None:
        self._clock.catch_up()
        self._clock.fed_at = self._clock.now()
