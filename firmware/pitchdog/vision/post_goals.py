"""Finds a goal of posts and a crossbar.

Posts are thin, and tables often class half the hall as blue, so blobs are of little use here. A post is instead an
upright ridge in Cb (a trough, for yellow) that crosses the field edge and has its colour class.
"""

from array import array

from pitchdog.core.native import TYPE_CHECKING, const, micropython, ptr8, ptr16
from pitchdog.core.percepts import GoalPercept, Sighting
from pitchdog.vision.camera import CameraMatrix
from pitchdog.vision.chroma import CB, mean_chroma
from pitchdog.vision.colors import BLUE, NAMES, PINK
from pitchdog.vision.probes import is_inside, share_along
from pitchdog.vision.ranges import RangeCurve
from pitchdog.vision.scanlines import ScanLines
from pitchdog.vision.scene import COLUMNS, Scene

if TYPE_CHECKING:
    from collections.abc import Iterator

_BINS = const(132)  # two pixels each, along the horizon
_SPAN = const(264)
_RIGHT = const(208 * 4096 - 1)
_BOTTOM = const(160 * 4096 - 1)
_BAND = const(10)  # pixels above the field edge over which Cb is averaged
_STRIDE = const(3)  # pixels for each step along a post
_NOTHING = const(0xFFFF)
_LEAST_CONTRAST = const(3 * 16)
_MOST_TRIES = const(3)
_BEARING_ERROR = 0.025


@micropython.viper
def _place_bands(edge: ptr16, firsts: ptr16, sky: int, starts: ptr16):
    for column in range(_BINS >> 2):
        # Where the carpet reaches the top of the image, the band lies inside it.
        start = firsts[column] if firsts[column] > sky else 0
        if edge[column] - _BAND > start:
            start = edge[column] - _BAND
        starts[column] = _SPAN if edge[column] == _SPAN else start


@micropython.viper
def _fill_profile(frame: ptr8, x: int, y: int, down_x: int, down_y: int, starts: ptr16, profile: ptr16):
    """Mean Cb in each bin, over the band that begins at its column's start.

    (x, y) is the level frame's origin; all is in 1/4096 pixel.
    """
    for index in range(_BINS):
        down = starts[index >> 2]
        here_x = x + (2 * index + 1) * down_y + down * down_x
        here_y = y + down * down_y - (2 * index + 1) * down_x
        # The band is inside the image if both of its ends are. A difference is negative if either is out.
        end_x = here_x + (_BAND - 1) * down_x
        end_y = here_y + (_BAND - 1) * down_y
        outside = here_x | here_y | end_x | end_y | (_SPAN - 1 - down)
        outside |= (_RIGHT - here_x) | (_RIGHT - end_x) | (_BOTTOM - here_y) | (_BOTTOM - end_y)
        profile[index] = _NOTHING
        if outside >= 0:
            total = 0
            for _ in range(_BAND):
                total += frame[(here_y >> 12) * 416 + (here_x >> 13) * 4 + 1]
                here_x += down_x
                here_y += down_y
            profile[index] = (total << 4) // _BAND


@micropython.viper
def _strongest_ridge(profile: ptr16, taken: ptr16, sign: int, carpet: int) -> int:
    """As first bin << 8 | bins wide, or 0. It must stand out from both sides and from the carpet's own Cb."""
    best = _LEAST_CONTRAST
    found = 0
    for first in range(2, _BINS - 2):
        if profile[first] == _NOTHING or taken[first]:
            continue
        left = profile[first - 2]
        if left == _NOTHING or sign * (carpet - left) > 0:
            left = carpet
        if sign * (profile[first] - left) < _LEAST_CONTRAST >> 1:
            continue
        total = 0
        last = first
        while last < _BINS - 2 and last < first + 16 and profile[last] != _NOTHING and not taken[last]:
            total += profile[last]
            width = last - first + 1
            right = profile[last + 2]
            mean = total // width
            contrast = sign * (mean - left)
            if right != _NOTHING and sign * (mean - right) < contrast:
                contrast = sign * (mean - right)
            # A wider stretch of the same contrast is the better guess: it is the whole post, and less noisy.
            if contrast * 5 >> 2 > best:
                contrast = contrast * (width + 1) // (width + 2) * 5 >> 2
                if contrast > best:
                    best = contrast
                    found = first << 8 | width
            last += 1
    return found


@micropython.viper
def _bar_contrast(frame: ptr8, x: int, y: int, down_x: int, down_y: int, width: int, sign: int) -> int:
    """How far a short piece of bar stands out in Cb from the weaker of its sides; -4096 outside the image."""
    contrast = 4096
    middle = 0
    for strip in range(3):
        reach = (2 * strip - 3) * ((width >> 1) + 3) if strip else 0
        here_x = x + reach * down_y - down_x
        here_y = y - reach * down_x - down_y
        total = count = 0
        for _ in range(_STRIDE):
            if here_x | here_y | ((_RIGHT >> 4) - here_x) | ((_BOTTOM >> 4) - here_y) >= 0:
                total += frame[(here_y >> 8) * 416 + (here_x >> 9) * 4 + 1]
                count += 1
            here_x += down_x
            here_y += down_y
        if count == 0:
            if strip == 0:
                return -4096
        elif strip == 0:
            middle = (total << 4) // count
        else:
            total = sign * (middle - (total << 4) // count)
            if total < contrast:
                contrast = total
    return contrast


@micropython.viper
def _follow(frame: object, x: int, y: int, down_x: int, down_y: int, width: int, sign: int, end: ptr16) -> int:
    """Walks along a bar, leaning as it does, for as long as it stands out. Returns the sum of its contrasts.

    `end` gets x and y of the last good step in 1/16 pixel, the number of good steps, and 1 if the image ended first.
    """
    end[0] = x >> 4
    end[1] = y >> 4
    end[2] = end[3] = 0
    total = faint = 0
    while faint < 3 and end[2] < 64:
        best = -4096
        best_x = best_y = 0
        for lean in range(3):
            if lean == 1 and end[2] > 0 and 8 * best * end[2] >= 7 * total:
                break  # straight on is as good as ever
            aside = 2 * lean - 3 if lean else 0
            next_x = x + _STRIDE * down_x + aside * down_y
            next_y = y + _STRIDE * down_y - aside * down_x
            contrast = int(_bar_contrast(frame, next_x, next_y, down_x, down_y, width, sign))
            if aside and contrast > -4096:
                contrast -= 12 + (contrast >> 3)
            if contrast > best:
                best = contrast
                best_x = next_x
                best_y = next_y
        if best == -4096 or best_x < 0 or best_y < 0:
            end[3] = 1 if faint == 0 else 0
            break
        x = best_x
        y = best_y
        if best >= 48 and best * 3 * end[2] >= total:
            total += best
            faint = 0
            end[0] = x >> 4
            end[1] = y >> 4
            end[2] += 1
        else:
            faint += 1
    return total


class Post:
    def __init__(self, foot: tuple[float, float], top: tuple[float, float], width: int, is_cut: bool) -> None:
        self.foot = foot
        self.top = top
        self.width = width
        self.is_cut = is_cut  # its top is out of the image
        self.confidence = 0.0


class PostGoalFinder:
    def __init__(self, ranges: memoryview) -> None:
        self._curve = RangeCurve(ranges, "goal")
        self._starts = array("H", [0] * COLUMNS)
        self._profile = array("H", [0] * _BINS)
        self._taken = array("H", [0] * _BINS)
        self._end = array("H", [0] * 4)
        self.goal: GoalPercept | None = None

    def survey(self, scene: Scene, lines: ScanLines) -> None:
        """Once a frame, before `find`."""
        _place_bands(scene.edge, lines.firsts, lines.sky_limit(scene), self._starts)
        x, y = scene.to_image(0, 0.5)
        down_x, down_y = round(4096 * scene.down_x), round(4096 * scene.down_y)
        _fill_profile(scene.frame, int(4096 * x), int(4096 * y), down_x, down_y, self._starts, self._profile)

    def find(self, scene: Scene, color: int) -> "Iterator[None]":
        """Sets `goal`."""
        self.goal = None
        sign = 1 if color == BLUE else -1
        self._taken[:] = array("H", bytes(2 * _BINS))
        posts: list[Post] = []
        for _ in range(_MOST_TRIES):
            ridge = _strongest_ridge(self._profile, self._taken, sign, int(16 * scene.carpet_cb))
            if not ridge or len(posts) == 2:
                break
            first, bins = ridge >> 8, ridge & 255
            for index in range(max(0, first - 2), min(_BINS, first + bins + 2)):
                self._taken[index] = 1
            yield
            x, y = scene.to_image(2 * first + bins, self._starts[(2 * first + bins) >> 3] + _BAND / 2)
            post = self._measure(scene, x, y, 2 * bins, color, sign)
            if post is not None:
                posts.append(post)
        if posts:
            yield
            self.goal = self._assemble(scene, posts, color, sign)

    @micropython.native
    def _measure(self, scene: Scene, x: float, y: float, width: int, color: int, sign: int) -> Post | None:
        if not is_inside(x, y, 0) or (share_along(scene.classes, x, y - 4, 0, 8, color) or 0) < 0.2:
            return None
        down_x, down_y, end = round(256 * scene.down_x), round(256 * scene.down_y), self._end
        total = _follow(scene.frame, int(256 * x), int(256 * y), down_x, down_y, width, sign, end)
        foot, steps = (end[0] / 16 + scene.down_x, end[1] / 16 + scene.down_y), end[2]
        total += _follow(scene.frame, int(256 * x), int(256 * y), -down_x, -down_y, width, sign, end)
        steps += end[2]
        post = Post(foot, (end[0] / 16 - scene.down_x, end[1] / 16 - scene.down_y), width, bool(end[3]))
        if not steps:
            return None
        reach_x, reach_y = post.top[0] - foot[0], post.top[1] - foot[1]
        height = -reach_x * scene.down_x - reach_y * scene.down_y
        share = share_along(scene.classes, foot[0], foot[1], reach_x, reach_y, color, 16) or 0
        own = mean_chroma(scene.frame, CB, foot[0], foot[1], reach_x, reach_y) or 0
        strength = sign * (own - scene.carpet_cb)
        contrast = total / (16 * steps)
        green = scene.share_below(foot[0], foot[1], 16) or 0
        if height < (6 if post.is_cut else max(12, 2.5 * width)) or share < 0.4 or strength < 3.5 or contrast < 4.5:
            return None
        is_banded = (share_along(scene.classes, foot[0], foot[1], reach_x, reach_y, PINK, 16) or 0) > 0.2
        if is_banded or scene.below_edge(foot[0], foot[1]) < -6:
            return None
        post.confidence = min(1.0, share * contrast / 10) * (0.7 + 0.3 * green)
        return post

    def _assemble(self, scene: Scene, posts: list[Post], color: int, sign: int) -> GoalPercept:
        posts.sort(key=lambda post: scene.to_level(*post.foot)[0])
        xs = [point[0] + side * post.width / 2 for post in posts for point in (post.foot, post.top) for side in (1, -1)]
        ys = [point[1] for post in posts for point in (post.foot, post.top)]
        box = int(min(xs)), int(min(ys)), int(max(xs) + 1), int(max(ys) + 1)
        goal = GoalPercept(NAMES[color], box, max([post.confidence for post in posts]))
        sides = ("left", "right") if len(posts) == 2 else (_side_by_crossbar(scene, posts[0], sign),)
        for side, post in zip(sides, posts):
            sighting = None if scene.camera is None else self._place(scene.camera, scene.field["goal"], post)
            goal.add_post(side, post.foot[0], post.foot[1], sighting)
        return goal

    def _place(self, camera: CameraMatrix, shape: dict[str, float], post: Post) -> Sighting:
        bearing, foot_slope = camera.look(*post.foot)
        if post.is_cut:
            distance = 2 * shape["post_radius_mm"] * camera.focal / post.width
            error = distance * (0.1 + 2 / post.width)
        else:
            # The bar is followed as far as the crossbar's underside.
            size = camera.focal * max(camera.look(*post.top)[1] - foot_slope, 0.01)
            distance = self._curve.distance(size, shape["height_mm"] * camera.focal / size)
            error = distance * (0.05 + 3 / size)
        distance, bearing = camera.place(bearing, distance)
        return Sighting(distance, bearing, error, _BEARING_ERROR)


def _side_by_crossbar(scene: Scene, post: Post, sign: int) -> str:
    """A crossbar that leaves to the right makes this the left post."""
    if post.is_cut:
        return "unknown"
    strengths = []
    for side in (1, -1):
        out_x, out_y = side * scene.down_y, -side * scene.down_x
        best = -999.0
        for rise in (0, 0.5, 1, 1.5):
            x = post.top[0] + (post.width + 1) * out_x - rise * post.width * scene.down_x
            y = post.top[1] + (post.width + 1) * out_y - rise * post.width * scene.down_y
            mean = mean_chroma(scene.frame, CB, x, y, (post.width + 4) * out_x, (post.width + 4) * out_y)
            if mean is not None:
                best = max(best, sign * mean)
        strengths.append(best)
    if min(strengths) == -999.0 or abs(strengths[0] - strengths[1]) < 4:
        return "unknown"
    return "left" if strengths[0] > strengths[1] else "right"
