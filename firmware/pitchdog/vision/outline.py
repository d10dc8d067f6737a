"""Traces the outline of an orange blob to a fraction of a pixel, along rays from its middle."""

from array import array

from pitchdog.core.native import const, micropython, ptr8, ptr16
from pitchdog.vision.chroma import sample_chroma
from pitchdog.vision.circle import DIRECTIONS, UNUSED, drop_inside, fit_circle
from pitchdog.vision.probes import reach_of_color
from pitchdog.vision.scene import Scene

_RAYS = const(12)
# What a ray can meet instead of an edge.
_OFF_IMAGE = const(0xFFFF)
_NO_EDGE = const(0xFFFE)
_CR = const(3)
_ORANGE = const(4)
_SAMPLES = const(8)  # a pixel apart, round where the colour class ends
_LARGEST = const(16 * 200)
_profile = array("H", [0] * _SAMPLES)


@micropython.viper
def _trace(frame: object, classes: ptr8, x: int, y: int, gap: int, lengths: ptr16, drops: ptr16):
    """For each ray: where Cr has fallen halfway to that of the surroundings (1/16 pixel), and the whole fall."""
    steps = ptr16(DIRECTIONS)
    profile = ptr16(_profile)
    for ray in range(_RAYS):
        step_x = steps[2 * ray] - 256
        step_y = steps[2 * ray + 1] - 256
        reach = int(reach_of_color(classes, x, y, step_x, step_y, _ORANGE, gap))
        lengths[ray] = _OFF_IMAGE
        drops[ray] = 0
        if reach < 0:
            continue
        start = reach - 3 if reach > 3 else 0
        count = int(
            sample_chroma(frame, _CR, x + start * step_x, y + start * step_y, step_x, step_y, _SAMPLES, _profile)
        )
        peak = 0
        for sample in range(1, 3):
            if profile[sample] > profile[peak]:
                peak = sample
        if count < peak + 3:
            continue
        lowest = profile[peak]
        for sample in range(peak + 1, count):
            if profile[sample] < lowest:
                lowest = profile[sample]
        drops[ray] = profile[peak] - lowest
        lengths[ray] = _NO_EDGE
        half = (profile[peak] + lowest) >> 1
        for sample in range(peak + 1, count):
            if profile[sample] < half:
                fraction = 16 * (profile[sample - 1] - half) // (profile[sample - 1] - profile[sample])
                lengths[ray] = 16 * (start + sample - 1) + fraction
                break


class Outline:
    def __init__(self) -> None:
        self._lengths = array("H", [0] * _RAYS)
        self._drops = array("H", [0] * _RAYS)
        self._misses = array("i", [0, 0])

    @micropython.native
    def trace(self, scene: Scene, x: float, y: float, gap: int) -> None:
        """Sets `contrast`, the typical fall in Cr, and `unbounded`.

        A ray is unbounded if the redness goes on, as along a cable or into a jersey.
        """
        lengths, drops = self._lengths, self._drops
        _trace(scene.frame, scene.classes, int(256 * x), int(256 * y), gap, lengths, drops)
        self._x, self._y = x, y
        falls = sorted([drop for drop in drops if drop])
        typical = falls[2 * len(falls) // 3] if falls else 0
        self.contrast = typical / 16
        self.unbounded = 0
        for ray in range(_RAYS):
            if lengths[ray] != _OFF_IMAGE and (lengths[ray] == _NO_EDGE or 3 * drops[ray] < typical):
                lengths[ray] = UNUSED
                self.unbounded += 1

    @micropython.native
    def fit_circle(self) -> tuple[float, float, float] | None:
        """Centre and radius in pixels. Sets `used`, their mean `scatter` about the circle, and `hidden`.

        Where something hides part of the ball, the outline lies inside the circle, and those points are dropped.
        """
        misses, traced = self._misses, 0
        while True:
            circle = fit_circle(self._lengths)
            if circle is None or circle[2] > _LARGEST:
                return None
            x, y, radius = [int(16 * value) for value in circle]
            self.used = drop_inside(self._lengths, x, y, radius, radius, misses)
            traced = max(traced, self.used)
            if radius < 4 * 256 or self.used <= 7 or misses[1] < 77 + radius // 20:
                self.hidden, self.scatter = traced - self.used, misses[0] / (256 * self.used)
                return self._x + circle[0] / 16, self._y + circle[1] / 16, circle[2] / 16
            drop_inside(self._lengths, x, y, radius, 7 * misses[1] // 10, misses)
