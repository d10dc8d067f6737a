"""Joins runs of one colour into blobs, in fixed memory."""

from array import array

from pitchdog.core.native import const, micropython, ptr8, ptr16, ptr32
from pitchdog.vision.pixel_loops import join_runs

RUN_CAPACITY = const(1000)  # for each colour
_WIDTH = const(208)
_SMALLEST_AREA = const(2)
_NONE = const(0xFFFF)


@micropython.viper
def _rank(areas: ptr16, count: int, largest: ptr16, wanted: int) -> int:
    """Fills `largest` with the roots of the largest blobs, in order, and returns how many there are."""
    found = 0
    least = _SMALLEST_AREA
    for root in range(count):
        area = areas[root]
        if area >= least:
            if found < wanted:
                found += 1
            place = found - 1
            while place > 0 and areas[largest[place - 1]] < area:
                largest[place] = largest[place - 1]
                place -= 1
            largest[place] = root
            if found == wanted:
                least = areas[largest[found - 1]] + 1
    return found


@micropython.viper
def _measure(runs: ptr16, links: ptr16, run: int, result: ptr32):
    """Left, top, right, bottom, then twice the sums of the pixel centres' x and y."""
    left = top = 255
    right = bottom = sum_x = sum_y = 0
    while run != _NONE:
        y = runs[2 * run] // _WIDTH
        x = runs[2 * run] - y * _WIDTH
        length = runs[2 * run + 1]
        if x < left:
            left = x
        if x + length > right:
            right = x + length
        if y < top:
            top = y
        if y >= bottom:
            bottom = y + 1
        sum_x += length * (2 * x + length)
        sum_y += length * (2 * y + 1)
        run = links[run]
    result[0] = left
    result[1] = top
    result[2] = right
    result[3] = bottom
    result[4] = sum_x
    result[5] = sum_y


@micropython.viper
def _farthest(runs: ptr16, links: ptr16, run: int, x_weight: int, y_weight: int) -> int:
    """The index of the blob's pixel that lies farthest in a direction."""
    best = -100_000_000
    best_pixel = 0
    while run != _NONE:
        pixel = runs[2 * run]
        if x_weight > 0:
            pixel += runs[2 * run + 1] - 1
        y = pixel // _WIDTH
        reach = (pixel - y * _WIDTH) * x_weight + y * y_weight
        if reach > best:
            best = reach
            best_pixel = pixel
        run = links[run]
    return best_pixel


@micropython.viper
def _sum_color(runs: ptr16, links: ptr16, run: int, frame: ptr8, classes: ptr8, colors: int, result: ptr32):
    """Over up to three pixels of each run: their number, how many also have the colours, and Cb and Cr."""
    count = marked = blue = red = 0
    while run != _NONE:
        length = runs[2 * run + 1]
        pixel = runs[2 * run] + (length >> 2)
        end = runs[2 * run] + length - (length >> 2)
        while pixel < end:
            count += 1
            if classes[pixel] & colors:
                marked += 1
            blue += frame[(pixel >> 1 << 2) + 1]
            red += frame[(pixel >> 1 << 2) + 3]
            pixel += 1 + (length >> 2)
        run = links[run]
    result[0] = count
    result[1] = marked
    result[2] = blue
    result[3] = red


class Blob:
    """Touching pixels of one colour. Right and bottom are one past the last pixel. Valid until the next frame."""

    def __init__(self, finder: "BlobFinder") -> None:
        self._finder = finder
        self.color = finder.color
        # An object's attributes cost more to add than to change, so blobs are made once and used again.
        self._root = self.area = self.left = self.top = self.right = self.bottom = 0
        self.x = self.y = 0.0

    @micropython.native
    def measure(self, root: int) -> "Blob":
        finder, self._root = self._finder, root
        sums = finder.sums
        _measure(finder.runs, finder.links, root, sums)
        self.left, self.top = sums[0], sums[1]
        self.right, self.bottom = sums[2], sums[3]
        self.area = area = finder.areas[root]
        self.x, self.y = sums[4] / (2 * area), sums[5] / (2 * area)
        return self

    @micropython.native
    def farthest(self, x: float, y: float) -> tuple[float, float]:
        """The point of the outline that lies farthest along the unit vector (x, y)."""
        pixel = _farthest(self._finder.runs, self._finder.links, self._root, int(1024 * x), int(1024 * y))
        return pixel % _WIDTH + 0.5 + 0.5 * x, pixel // _WIDTH + 0.5 + 0.5 * y

    @micropython.native
    def coloring(self, frame: memoryview, classes: bytearray, colors: int) -> tuple[float, float, float]:
        """Of its inner pixels: the share whose soft colour includes one of these, and the mean Cb and Cr."""
        sums = self._finder.sums
        _sum_color(self._finder.runs, self._finder.links, self._root, frame, classes, colors, sums)
        return sums[1] / sums[0], sums[2] / sums[0], sums[3] / sums[0]


def blob_workspace() -> "tuple[array[int], array[int]]":
    """Needed only from `join` until `largest` returns, so finders that take turns can share one."""
    return array("H", bytes(2 * RUN_CAPACITY)), array("H", bytes(2 * RUN_CAPACITY))


class BlobFinder:
    """Holds the runs of one colour. Fill `runs` and `count`, then call `join` and `largest`."""

    def __init__(self, color: int, wanted: int, workspace: "tuple[array[int], array[int]]") -> None:
        self.color = color
        self.count = 0
        self.runs = array("H", bytes(4 * RUN_CAPACITY))
        self.links = array("H", bytes(2 * RUN_CAPACITY))
        self.roots, self.areas = workspace
        self.sums = array("i", [0] * 6)
        self._largest = array("H", [0] * wanted)
        self._blobs = [Blob(self) for _ in range(wanted)]

    def join(self) -> None:
        join_runs(self.runs, self.count, self.roots, self.areas, self.links)

    @micropython.native
    def largest(self) -> list[Blob]:
        found = _rank(self.areas, self.count, self._largest, len(self._largest))
        return [self._blobs[place].measure(self._largest[place]) for place in range(found)]
