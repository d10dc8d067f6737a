"""What vision reports. Every percept has a confidence in 0..1.

Image coordinates run right and down from the top left corner, so the first pixel's centre is (0.5, 0.5).
What is placed on the ground is None for a frame without a camera pose.
"""


class Sighting:
    """A place on the ground, from the robot: mm and rad, each with its standard deviation."""

    def __init__(self, distance: float, bearing: float, distance_error: float, bearing_error: float) -> None:
        self.distance = distance
        self.bearing = bearing
        self.distance_error = distance_error
        self.bearing_error = bearing_error


class Percept:
    def __init__(self, x: float, y: float, confidence: float) -> None:
        self.x = x  # pixels
        self.y = y
        self.confidence = confidence
        self.sighting: Sighting | None = None


class BallPercept(Percept):
    def __init__(self, x: float, y: float, radius: float, confidence: float) -> None:
        super().__init__(x, y, confidence)
        self.radius = radius


class BeaconPercept(Percept):
    """Its point is where the bands meet."""

    def __init__(self, top: str, bottom: str, x: float, y: float, confidence: float) -> None:
        super().__init__(x, y, confidence)
        self.top = top
        self.bottom = bottom


class PostPercept(Percept):
    def __init__(self, side: str, x: float, y: float, confidence: float) -> None:
        super().__init__(x, y, confidence)
        self.side = side  # "left" or "right" as seen from the field, or "unknown"


class GoalPercept:
    def __init__(self, color: str, box: tuple[int, int, int, int], confidence: float) -> None:
        self.color = color
        self.box = box  # pixels: left, top, right, bottom
        self.confidence = confidence
        self.posts: list[PostPercept] = []  # those in view
        # The widest part to shoot at, left then right: as x in the image, and as bearings from the camera.
        self.opening: tuple[float, float] | None = None
        self.open_bearings: tuple[float, float] | None = None

    def add_post(self, side: str, x: float, y: float, sighting: Sighting | None) -> None:
        post = PostPercept(side, x, y, self.confidence)
        post.sighting = sighting
        self.posts.append(post)


class LinePercept:
    def __init__(
        self, start: tuple[float, float], end: tuple[float, float], is_curved: bool, confidence: float
    ) -> None:
        self.start = start  # pixels
        self.end = end
        self.is_curved = is_curved  # a piece of the centre circle
        self.confidence = confidence
        self.ground: tuple[tuple[float, float], tuple[float, float]] | None = None  # both ends; mm, robot frame


class CornerPercept(Percept):
    def __init__(self, kind: str, x: float, y: float, candidates: list[str], confidence: float) -> None:
        super().__init__(x, y, confidence)
        self.kind = kind  # "L" or "T"
        self.candidates = candidates  # names from `vision.corners.field_corners`
        self.direction: float | None = None  # rad, robot frame: along a T's stem, or halfway between an L's arms


class ObstaclePercept(Percept):
    """Its point is the middle of its footprint's near side."""

    def __init__(self, x: float, y: float, width: float, team: str | None, confidence: float) -> None:
        super().__init__(x, y, confidence)
        self.width = width  # pixels
        self.team = team  # "red" or "blue" for a robot; None for anything else
        self.width_mm: float | None = None


class Findings:
    """All that one frame showed."""

    def __init__(self) -> None:
        self.ball: BallPercept | None = None
        self.beacons: list[BeaconPercept] = []
        self.goals: list[GoalPercept] = []
        self.lines: list[LinePercept] = []
        self.corners: list[CornerPercept] = []
        self.obstacles: list[ObstaclePercept] = []

    def adopt(self, other: "Findings") -> None:
        self.ball, self.beacons, self.goals = other.ball, other.beacons, other.goals
        self.lines, self.corners, self.obstacles = other.lines, other.corners, other.obstacles
