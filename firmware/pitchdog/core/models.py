"""What the world model believes about things other than the robot itself. Each has an age and a reliability."""

from math import exp

from pitchdog.core.native import const

NEVER = const(-1_000_000)  # a time_ms long before boot
ROLL_SECONDS = 1.6  # a rolling ball goes about this many seconds' worth of its present speed


class Estimate:
    half_life_ms = 2000

    def __init__(self, x: float = 0.0, y: float = 0.0) -> None:
        self.x = x  # mm
        self.y = y
        self.seen_ms = NEVER
        self.confidence = 0.0  # at that time

    def age_ms(self, now_ms: int) -> int:
        return now_ms - self.seen_ms

    def reliability(self, now_ms: int) -> float:
        """0..1."""
        return self.confidence * exp(-0.693 * min(max(self.age_ms(now_ms), 0) / self.half_life_ms, 50))


class BallModel(Estimate):
    """From the robot's own sightings, in the odometry frame."""

    def __init__(self) -> None:
        super().__init__()
        self.velocity_x = 0.0  # mm/s
        self.velocity_y = 0.0
        self.is_rolling = False  # the speed is too high to be the sightings' noise, which grows with the distance

    def predict(self, time_ms: int) -> tuple[float, float]:
        """Where it will have rolled to by then."""
        rolled = ROLL_SECONDS * (1 - exp(-min(max(self.age_ms(time_ms), 0) / 1000 / ROLL_SECONDS, 50)))
        return self.x + rolled * self.velocity_x, self.y + rolled * self.velocity_y

    def place_to_report(self) -> tuple[float, float]:
        """The team's ball has no velocity, so a rolling one is reported where it will be when the team has heard."""
        return self.predict(self.seen_ms + 800) if self.is_rolling else (self.x, self.y)


class TeamBall(Estimate):
    """From the robot's and its teammates' sightings, in the field frame."""

    half_life_ms = 4000


class BallReport:
    """A teammate's word on the ball: field frame, with its standard deviation, at this robot's own time."""

    def __init__(self, x: float, y: float, error: float, time_ms: int) -> None:
        self.x = x
        self.y = y
        self.error = error
        self.time_ms = time_ms


class TeamReports:
    def __init__(self) -> None:
        self.balls: dict[int, BallReport] = {}  # the newest, by player


class Others:
    """What else stands on the field, in the odometry frame."""

    def __init__(self) -> None:
        self.teammates: list[Estimate] = []
        self.opponents: list[Estimate] = []
        self.obstacles: list[Estimate] = []
