"""A lone striker: finds the ball, gets behind it, and kicks at the opponent's goal."""

from math import atan2

from pitchdog.behavior.kicks import known_kicks
from pitchdog.behavior.steering import get_behind, walk_to
from pitchdog.core.geometry import length, wrap
from pitchdog.core.models import BallModel
from pitchdog.core.module import Module, Resources
from pitchdog.core.native import const
from pitchdog.core.records import (
    SCAN_FOR_BALL,
    SCAN_FOR_LANDMARKS,
    SCAN_IN_CIRCLES,
    BehaviorState,
    Body,
    HeadRequest,
    Location,
    MotionRequest,
    MotionState,
    Strategy,
)

_BALL_FRESH_MS = const(250)
_BALL_LOST_MS = const(2800)
_SWEEP_MS = const(1500)  # the head's way to one side and across to the other
_AIMED_GLANCE_MS = const(550)
_GLANCE_PAUSE_MS = const(2500)
_SPIN_MS = const(7000)
_PATROL_MS = const(9000)
_NEAR_BALL_MM = const(700)


class Striker(Module):
    """Each state is a method that sets the requests, or names the state to go to."""

    reads = ("body", "ball", "location", "strategy", "motion_state")
    writes = ("motion_request", "head_request", "behavior_state")
    priority = 2
    budget_us = 800

    body: Body
    ball: BallModel
    location: Location
    strategy: Strategy
    motion_state: MotionState
    motion_request: MotionRequest
    head_request: HeadRequest
    behavior_state: BehaviorState

    def __init__(self, resources: Resources) -> None:
        super().__init__(resources)
        field = resources.field
        self._goal_line = field["size_mm"][0] / 2
        self._half_goal = field["goal"]["width_mm"] / 2
        self._ball_radius = field["ball"]["radius_mm"]
        self._chosen_kick = known_kicks(resources.motions)[resources.settings["kick"]]

    def start(self) -> None:
        self._patrol_stop = 0
        self._landmark: tuple[float, float] | None = None
        self._glanced_ms = -_GLANCE_PAUSE_MS
        self._turn_direction = 1
        self._enter("look_around")

    def stop(self) -> None:
        self.motion_request.walk(0, 0, 0)

    def update(self) -> None:
        odometry = self.motion_state.odometry()
        self._pose = self.location.pose_at(odometry)
        self._ball_x, self._ball_y = odometry.to_inner(self.ball.x, self.ball.y)
        self._ball_age = self.ball.age_ms(self.body.time_ms)
        self._elapsed = self.body.time_ms - self._entered_ms
        if self.motion_state.is_fallen:
            self._enter("look_around")
        following = getattr(self, "_" + self.behavior_state.state)()
        if following is not None:
            self._enter(following)

    def _enter(self, state: str) -> None:
        self.behavior_state.state = state
        self._entered_ms = self.body.time_ms

    def _look_around(self) -> str | None:
        self.motion_request.walk(0, 0, 0)
        self.head_request.scan(SCAN_FOR_BALL)
        if self._ball_age < _BALL_FRESH_MS:
            return "approach"
        return "spin" if self._elapsed > _SWEEP_MS else None

    def _spin(self) -> str | None:
        self.motion_request.walk(0, 0, 1.1 * self._turn_direction)
        self.head_request.look_at(800, 400 * self._turn_direction, 0)
        if self._ball_age < _BALL_FRESH_MS:
            return "approach"
        if self._elapsed < _SPIN_MS:
            return None
        self._patrol_stop += 1
        return "patrol"

    def _patrol(self) -> str | None:
        """Goes to the strategy's place for this player, and the next time to its mirror image."""
        side = 1 if self._patrol_stop % 2 else -1
        x, y = self._pose.to_inner(side * self.strategy.home_x, side * self.strategy.home_y)
        self.motion_request.walk(*walk_to(x, y))
        self.head_request.scan(SCAN_FOR_BALL)
        if self._ball_age < _BALL_FRESH_MS:
            return "approach"
        return "spin" if length(x, y) < 200 or self._elapsed > _PATROL_MS else None

    def _approach(self) -> str | None:
        x, y = self._ball_x, self._ball_y
        self._turn_direction = 1 if y > 0 else -1
        if self._ball_age > _BALL_LOST_MS:
            return "back_off" if length(x, y) < _NEAR_BALL_MM else "spin"
        aim, tolerance = self._aim()
        kick = self._chosen_kick
        self.motion_request.walk(*get_behind(x, y, aim, kick.spot_x, kick.spot_y))
        if self._ball_age > 4 * _BALL_FRESH_MS:
            self.head_request.scan(SCAN_IN_CIRCLES)
            return None
        self.head_request.track(x, y, self._ball_radius)
        may_glance = self.body.time_ms - self._glanced_ms > _GLANCE_PAUSE_MS and self._ball_age < _BALL_FRESH_MS
        if may_glance and self._elapsed > 500 and self.location.wants_landmarks:
            return "glance"
        if kick.reaches(x, y) and abs(aim) < tolerance and self._ball_age < _BALL_FRESH_MS:
            self.motion_request.play(kick.name)
            return "kick"
        return None

    def _glance(self) -> str | None:
        """Looks for landmarks, walking on towards where the ball was while that is safe."""
        is_far = length(self._ball_x, self._ball_y) > _NEAR_BALL_MM
        self.motion_request.walk(*(walk_to(self._ball_x, self._ball_y) if is_far else (0, 0, 0)))
        # One good landmark is quicker than a sweep. The place is chosen once, or the head would dither.
        if self._elapsed < 2 * self.period_ms:
            self._landmark = self.location.useful_landmark
        if self._landmark is not None and self._elapsed < _AIMED_GLANCE_MS:
            x, y = self._pose.to_inner(*self._landmark)
            self.head_request.track(x, y, 150)
        else:
            self.head_request.scan(SCAN_FOR_LANDMARKS)
        self._glanced_ms = self.body.time_ms
        if self._elapsed > _AIMED_GLANCE_MS + _SWEEP_MS or (self._elapsed > 250 and not self.location.wants_landmarks):
            return "look_back"
        return None

    def _look_back(self) -> str | None:
        self.head_request.look_at(self._ball_x, self._ball_y, self._ball_radius)
        return "approach" if self._ball_age < _BALL_FRESH_MS or self._elapsed > 700 else None

    def _back_off(self) -> str | None:
        """A ball that was lost close by is often under the chin."""
        self.motion_request.walk(-200, 0, 0)
        self.head_request.look_at(230, 0, 0)
        if self._ball_age < _BALL_FRESH_MS:
            return "approach"
        return "look_around" if self._elapsed > 1000 else None

    def _kick(self) -> str | None:
        self.head_request.look_at(self._chosen_kick.distance / 2, 0, self._ball_radius)
        has_begun = self.motion_state.motion_number == self.motion_request.motion_number
        if has_begun and self.motion_state.playing is None:
            return "follow_through"
        return None

    def _follow_through(self) -> str | None:
        self.motion_request.walk(0, 0, 0)
        if self._ball_age < _BALL_FRESH_MS:
            return "approach"
        return "look_around" if self._elapsed > 400 else None

    def _aim(self) -> tuple[float, float]:
        """How far the body must turn to kick at the goal, and how much it may miss that by."""
        x, y = self._pose.to_outer(self._ball_x, self._ball_y)
        # From beside the goal there is no angle, so the ball goes in front of it first.
        ahead = max(self._goal_line - x, 1.0)
        if abs(y) - self._half_goal > 1.2 * ahead:
            return wrap(atan2(-y, ahead - 500) - self._pose.heading - self._chosen_kick.direction), 0.2
        left, right = atan2(self._half_goal - y, ahead), atan2(-self._half_goal - y, ahead)
        tolerance = 0.14 if ahead > 1.2 * self._chosen_kick.distance else max(0.08, 0.25 * (left - right))
        return wrap((left + right) / 2 - self._pose.heading - self._chosen_kick.direction), tolerance
