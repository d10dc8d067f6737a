"""Fits straight segments to the line points: each grows from a close pair, across gaps, as far as it holds."""

from array import array
from math import atan2, cos, sin

from pitchdog.core.native import TYPE_CHECKING, const, micropython, ptr16, ptr32
from pitchdog.core.percepts import LinePercept
from pitchdog.vision.line_points import LinePoints
from pitchdog.vision.scene import Scene

if TYPE_CHECKING:
    from collections.abc import Iterator

_FIELDS = const(4)
_FREE = const(0)
_TRIED = const(1)  # free, but of no use as a seed
_TRIAL = const(2)
_TAKEN = const(3)
_BIAS = const(1 << 28)  # keeps signed sums non-negative in their array
_NEIGHBOUR = const(4 * 20)  # quarter pixels
_LEAST_POINTS = const(4)
_MOST_LINES = const(7)
_MOST_TRIES = const(12)
_CURVED_PX = 0.45  # how far a segment's middle may bulge before it is part of the centre circle


@micropython.viper
def _seed(points: ptr16, count: int) -> int:
    """The next untried point that has a close neighbour, as point << 8 | neighbour; -1 if there is none."""
    for first in range(count):
        if points[_FIELDS * first + 3] == _FREE:
            points[_FIELDS * first + 3] = _TRIED
            nearest = _NEIGHBOUR * _NEIGHBOUR
            found = -1
            for second in range(count):
                x = points[_FIELDS * second] - points[_FIELDS * first]
                if x < _NEIGHBOUR and x > 0 - _NEIGHBOUR and points[_FIELDS * second + 3] != _TAKEN:
                    y = points[_FIELDS * second + 1] - points[_FIELDS * first + 1]
                    # Far lines lie close above one another, so a step down counts for more than one across.
                    square = x * x + (3 * y * y >> 1)
                    if square < nearest and square >= 24 * 24 and (x > 4 or x < -4 or y > 40 or y < -40):
                        nearest = square
                        found = first << 8 | second
            if found >= 0:
                return found
    return -1


@micropython.viper
def _gather(points: ptr16, count: int, x: int, y: int, along_x: int, along_y: int, reach: int, sums: ptr32) -> int:
    """Marks the points near the line through (x, y), whose direction is in 1/256, up to `reach` either way.

    The sums are in the line's own axes s and t, all biased: s, t, s*s, s*t, least s, greatest s.
    """
    found = sum_s = sum_t = sum_ss = sum_st = 0
    low = reach
    high = 0 - reach
    for index in range(0, _FIELDS * count, _FIELDS):
        mark = points[index + 3]
        if mark != _TAKEN:
            offset_x = points[index] - x
            offset_y = points[index + 1] - y
            t = (offset_y * along_x - offset_x * along_y + 128) >> 8
            tolerance = 5 + (points[index + 2] >> 1)
            if t <= tolerance and t >= 0 - tolerance:
                s = (offset_x * along_x + offset_y * along_y + 128) >> 8
                if s <= reach and s >= 0 - reach:
                    found += 1
                    sum_s += s
                    sum_t += t
                    sum_ss += s * s
                    sum_st += s * t
                    if s < low:
                        low = s
                    if s > high:
                        high = s
                    points[index + 3] = _TRIAL
                    continue
            if mark == _TRIAL:
                points[index + 3] = _FREE
    sums[0] = _BIAS + sum_s
    sums[1] = _BIAS + sum_t
    sums[2] = _BIAS + sum_ss
    sums[3] = _BIAS + sum_st
    sums[4] = _BIAS + low
    sums[5] = _BIAS + high
    return found


@micropython.viper
def _settle(points: ptr16, count: int, mark: int, x: int, y: int, along_x: int, along_y: int, quarter: int) -> int:
    """Gives the trial's points this mark. Returns how far the middle half bulges against the ends, in 1/64 pixel."""
    inner = outer = inner_count = outer_count = 0
    for index in range(0, _FIELDS * count, _FIELDS):
        if points[index + 3] == _TRIAL:
            points[index + 3] = mark
            offset_x = points[index] - x
            offset_y = points[index + 1] - y
            s = (offset_x * along_x + offset_y * along_y) >> 8
            if s <= quarter and s >= 0 - quarter:
                inner += offset_y * along_x - offset_x * along_y
                inner_count += 1
            else:
                outer += offset_y * along_x - offset_x * along_y
                outer_count += 1
    return (inner // inner_count - outer // outer_count) >> 4 if inner_count > 0 and outer_count > 0 else 0


class Segment:
    """In level coordinates."""

    def __init__(self, x: float, y: float, angle: float, half_length: float, points: int) -> None:
        self.x = x
        self.y = y
        self.along_x = cos(angle)
        self.along_y = sin(angle)
        self.half_length = half_length
        self.points = points
        self.is_curved = False

    def at(self, distance: float) -> tuple[float, float]:
        return self.x + distance * self.along_x, self.y + distance * self.along_y


class LineFinder:
    def __init__(self) -> None:
        self._sums = array("i", [0] * 6)
        self.segments: list[Segment] = []

    def find(self, found: LinePoints) -> "Iterator[None]":
        """Sets `segments`."""
        self.segments = []
        for attempt in range(_MOST_TRIES):
            seed = _seed(found.points, found.count)
            if seed < 0 or len(self.segments) == _MOST_LINES:
                return
            if attempt % 2 == 0:
                yield
            segment = self._grow(found, _FIELDS * (seed >> 8), _FIELDS * (seed & 255))
            if segment is not None:
                self.segments.append(segment)

    @micropython.native
    def _grow(self, found: LinePoints, first: int, second: int) -> Segment | None:
        points, sums = found.points, self._sums
        x, y = (points[first] + points[second]) >> 1, (points[first + 1] + points[second + 1]) >> 1
        angle = atan2(points[second + 1] - points[first + 1], points[second] - points[first])
        reach = 4 * 28
        count = half = 0
        for _ in range(6):
            along_x, along_y = round(256 * cos(angle)), round(256 * sin(angle))
            before, count = count, _gather(points, found.count, x, y, along_x, along_y, reach, sums)
            if count < 3:
                break
            sum_s, sum_t = sums[0] - _BIAS, sums[1] - _BIAS
            mean_s = sum_s / count
            slope = (sums[3] - _BIAS - mean_s * sum_t) / (sums[2] - _BIAS - mean_s * sum_s + 1)
            middle, half = (sums[4] + sums[5] - 2 * _BIAS) >> 1, (sums[5] - sums[4]) >> 1
            aside = round(sum_t / count + slope * (middle - mean_s))
            x += (middle * along_x - aside * along_y + 128) >> 8
            y += (middle * along_y + aside * along_x + 128) >> 8
            angle += slope
            if count <= before:
                break
            # The longer a segment, the wider the gap that it may bridge: behind a robot, or where it is too faint.
            reach = 2 * half + 4 * 20
        is_line = count >= _LEAST_POINTS and half >= 4 * 11 and 2 * half <= 4 * 16 * count
        bulge = _settle(points, found.count, _TAKEN if is_line else _TRIED, x, y, along_x, along_y, half >> 1)
        if not is_line:
            points[first + 3] = _TRIED
            return None
        segment = Segment(x / 4, y / 4, angle, half / 4, count)
        segment.is_curved = abs(bulge) > 64 * _CURVED_PX
        return segment


@micropython.native
def describe_line(scene: Scene, segment: Segment) -> LinePercept:
    start = scene.to_image(*segment.at(-segment.half_length))
    end = scene.to_image(*segment.at(segment.half_length))
    line = LinePercept(start, end, segment.is_curved, min(1.0, segment.points / 10))
    if scene.camera is not None:
        near, far = scene.camera.ground_point(*start), scene.camera.ground_point(*end)
        if near is not None and far is not None:
            line.ground = near, far
    return line
