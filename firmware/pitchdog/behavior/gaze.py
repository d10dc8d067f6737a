"""Where the head looks: at the ball, with a glance at a landmark when the localization asks for one."""

from math import atan2, cos, sin

from pitchdog.behavior.machine import Machine
from pitchdog.behavior.mind import Mind
from pitchdog.core.geometry import length
from pitchdog.core.native import const
from pitchdog.core.records import SCAN_FOR_BALL, SCAN_FOR_LANDMARKS, SCAN_IN_CIRCLES

_AIMED_GLANCE_MS = const(550)
_SWEEP_MS = const(1500)  # the head's way to one side and across to the other
_GLANCE_PAUSE_MS = const(2000)
_ROUTINE_GLANCE_MS = const(5000)  # odometry drifts unnoticed in a crowd
_ROLL_MS = const(350)
_ROLL_SHARE = 0.7  # of a kick's direction; the body turns by the rest
_NEAR_SWEEP_RATE = 0.0044  # rad/ms: to both sides in 1.4 s
_OUT_OF_SIGHT = 1.9  # rad: the pan's range and half the view


def above_ball(x: float, y: float) -> float:
    """How far above a ball's middle to look, mm. It is then low in the picture, under robots, goals and beacons."""
    return min(0.2 * length(x, y) - 20, 100)


def watch(mind: Mind, x: float, y: float) -> None:
    mind.head_request.track(x, y, mind.field["ball"]["radius_mm"] + above_ball(x, y))


def watch_kick(mind: Mind, direction: float, is_pressed: bool, since_ms: int) -> None:
    """Where a kicked ball goes, and then round the paws: one that hits a robot stops within 400 mm."""
    if since_ms > _ROLL_MS:
        bearing = (1 if direction > 0 else -1) * sin((since_ms - _ROLL_MS) * _NEAR_SWEEP_RATE)
        watch(mind, 80 + 260 * cos(bearing), 260 * sin(bearing))
    else:
        reach, bearing = (300, 0.5 * _ROLL_SHARE * direction) if is_pressed else (450, _ROLL_SHARE * direction)
        watch(mind, reach * cos(bearing), reach * sin(bearing))


class Gaze(Machine):
    """Called with whether the head can be spared for a glance."""

    name = "gaze"
    initial = "ball"

    def __init__(self, mind: Mind) -> None:
        super().__init__(mind)
        self._glanced_ms = -_GLANCE_PAUSE_MS
        self._landmark: tuple[float, float] | None = None

    def ball(self, may_glance: bool) -> str | None:
        mind = self.mind
        ball, pause = mind.known_ball(), mind.now - self._glanced_ms
        if ball is None or abs(atan2(ball[1], ball[0])) > _OUT_OF_SIGHT:
            mind.head_request.scan(SCAN_FOR_BALL if ball is None else SCAN_FOR_LANDMARKS)
            return None
        if mind.ball_age > 700 and self.state_ms() > 700 and (mind.ball_age // 1600 & 1 or mind.ball_age < 1600):
            mind.head_request.scan(SCAN_IN_CIRCLES if length(ball[0], ball[1]) < 700 else SCAN_FOR_BALL)
            return None
        watch(mind, ball[0], ball[1])
        is_due = pause > (_GLANCE_PAUSE_MS if mind.location.wants_landmarks else _ROUTINE_GLANCE_MS)
        is_rolling = mind.sees_ball and mind.ball.is_rolling
        return self.later("glance") if may_glance and is_due and self.state_ms() > 300 and not is_rolling else None

    def glance(self, may_glance: bool) -> str | None:
        mind, elapsed = self.mind, self.state_ms()
        self._glanced_ms = mind.now
        # One good landmark is quicker than a sweep. The place is chosen once, or the head would dither.
        if self.is_entering:
            self._landmark = mind.location.useful_landmark
        is_aimed = elapsed < _AIMED_GLANCE_MS
        is_done = elapsed > _AIMED_GLANCE_MS + _SWEEP_MS or not (is_aimed or mind.location.wants_landmarks)
        if is_done or not may_glance:
            return self.now("ball")
        if self._landmark is not None and is_aimed:
            x, y = mind.pose.to_inner(self._landmark[0], self._landmark[1])
            mind.head_request.track(x, y, 150)
        else:
            mind.head_request.scan(SCAN_FOR_LANDMARKS)
        return None
