"""Plays the ball: meets it, gets behind it, and kicks."""

from math import atan2, cos, sin

from pitchdog.behavior.aiming import Aim, Plan
from pitchdog.behavior.gaze import Gaze, watch, watch_kick
from pitchdog.behavior.machine import Machine
from pitchdog.behavior.mind import Mind
from pitchdog.behavior.potentials import outside_box
from pitchdog.behavior.search import Search
from pitchdog.behavior.steering import SWING_RADIUS, get_behind
from pitchdog.behavior.striking import begin_kick
from pitchdog.behavior.travel import Travel, forbidden_box, walk_in_bounds
from pitchdog.behavior.underneath import back_away, is_ball_elsewhere, may_be_underneath
from pitchdog.core.geometry import length, limit, wrap
from pitchdog.core.native import const

_NEAR_MM = const(650)
_CONTESTING_MM = const(400)  # further from the ball, to press on against a robot is a foul
_PLAN_MS = const(256)
_PATIENCE_MS = const(3500)  # at the ball; after this, the aim gets ever less exact
_HOLD_MS = const(1900)  # from the grab; backing off takes the rest of the 3 s that the rules allow
_FREEING_MS = const(2000)  # to back off a ball that the robot has come down on
_STANDING_MS = const(800)  # after a kick, before it backs off
_LOOKING_ROUND_MS = const(1800)  # after a kick
_SNAGGED_MS = const(900)
_PULLING_MS = const(650)
_SIGHTING_MS = const(330)
_SIGHTING_PAUSE_MS = const(2500)
_GOAL_FRESH_MS = const(900)
_GRAB_PAUSE_MS = const(5000)
_WALK_MM_S = const(450)
_RISING_MS = const(200)  # after a kick, until the legs are back in the stance that kicks were learned from


class Attacker(Machine):
    name = "attacker"
    initial = "approach"

    def __init__(self, mind: Mind) -> None:
        super().__init__(mind)
        self._aim = Aim(mind)
        self._travel, self._gaze, self._search = mind.skill(Travel), mind.skill(Gaze), mind.skill(Search)
        motions = mind.resources.motions
        can_grab = "grab" in motions["keyframes"] and "holding" in motions["gaits"]
        self._grab_x = sum(motions["keyframes"]["grab"]["facts"]["ball_x_mm"]) / 2 if can_grab else None
        self._grabbed_ms = self._kicked_ms = -_GRAB_PAUSE_MS

    def restart(self) -> None:
        self._plan: Plan | None = None
        self._planned_ms = 0
        self._kicked = 0.0  # the direction, robot frame
        self._sighted_ms = -_SIGHTING_PAUSE_MS
        self._mark = 0, self.mind.odometry, 0.0, 0.0
        self._stride = 0.0, 0.0  # from here to where the odometry was at the mark before

    def decide(self) -> str | None:
        self._aim.goal.note_opening()
        return "back_off" if self.state in ("approach", "line_up", "search") and may_be_underneath(self.mind) else None

    def is_busy(self) -> bool:
        """It is in the middle of something that a change of role should not cut short."""
        return self.state in ("kick", "follow", "back_off", "grab", "turn", "release") and self.state_ms() < 2500

    def search(self) -> str | None:
        self._search()
        ball = self.mind.known_ball()
        if ball is not None and (self.mind.trusts_own_ball() or length(ball[0], ball[1]) > 700):
            return self.later("approach")
        return None

    def approach(self) -> str | None:
        mind = self.mind
        ball = mind.known_ball()
        if ball is None:
            return self.now("search")
        x, y = self._meeting_place() if mind.trusts_own_ball() else ball
        if self._is_in_box(x, y):
            return self.now("wait")
        distance = length(x, y)
        if distance < _NEAR_MM and mind.trusts_own_ball():
            return self.now("line_up")
        # Head for the side of the ball that leaves the least circling.
        plan = self._current_plan(x, y)
        bearing = atan2(y, x)
        aside = SWING_RADIUS * limit(self._turn_needed(plan, bearing, 0.5) / 1.2, 1)
        x, y = mind.pose.to_outer(x + aside * sin(bearing), y - aside * cos(bearing))
        if distance < 400 and not mind.trusts_own_ball():
            return self.now("search")
        self._travel(x, y, None, False)
        self._gaze((distance > 900 and mind.sees_ball) or (self._gaze.state == "glance" and distance > _NEAR_MM))
        return None

    def wait(self) -> str | None:
        """The ball is in the own box, which only the keeper may enter."""
        mind = self.mind
        ball = mind.known_ball()
        if ball is None or not self._is_in_box(ball[0], ball[1]):
            return self.later("approach")
        _, y = mind.pose.to_outer(ball[0], ball[1])
        side = 1 if mind.pose.y > y else -1
        # Beside the keeper's way out, not in it.
        self._travel(950 - mind.goal_line, y + 550 * side, atan2(ball[1], ball[0]), False)
        self._gaze(True)
        return None

    def line_up(self) -> str | None:
        mind = self.mind
        x, y = self._meeting_place()
        if not mind.trusts_own_ball() or length(x, y) > _NEAR_MM + 150 or self._is_in_box(x, y):
            return self.later("approach")
        plan = self._current_plan(x, y)
        kick, bearing = plan.kick, atan2(y, x)
        turn = self._turn_needed(plan, bearing - kick.spot_bearing, 0.6) + bearing - kick.spot_bearing
        is_lost = mind.location.confidence < 0.15 and self.state_ms() < 2 * _PATIENCE_MS
        is_sighting = self._sights_goal(plan, length(x, y), turn)
        may_kick = mind.sees_ball and not is_lost and not is_sighting and mind.now - self._kicked_ms >= _RISING_MS
        if may_kick and (direction := begin_kick(mind, plan, self.state_ms() - _PATIENCE_MS)) is not None:
            self._kicked = direction
            return self.now("kick")
        if self._is_snagged():
            return self.now("pull_free")
        spot = kick.spot_x
        if self._grab_x is not None and abs(wrap(turn - bearing)) > 1 and self._cannot_circle(plan, x, y):
            spot, turn = self._grab_x, bearing
            if mind.sees_ball and abs(x - spot) < 18 and abs(y) < 20:
                return self.now("grab")
        walk_in_bounds(mind, *get_behind(x, y, turn, spot, kick.spot_y))
        if is_sighting:
            x, y = mind.pose.to_inner(mind.goal_line, 0)
            mind.head_request.track(x, y, 0)
        else:
            self._gaze(is_lost)
        return None

    def _is_snagged(self) -> bool:
        """Legs lock with another robot's. The ball then stays where it is in view, whatever the odometry says."""
        mind = self.mind
        if mind.collision.blocked_side and mind.ball_distance > _CONTESTING_MM:
            self._stride = -100.0, -40.0 * mind.collision.blocked_side
            return True
        time_ms, odometry, ball_x, ball_y = self._mark
        is_new = self.is_entering or mind.ball_age > 600
        if not is_new and mind.now - time_ms < _SNAGGED_MS:
            return False
        self._mark = mind.now, mind.odometry, mind.ball_x, mind.ball_y
        x, y = self._stride = mind.odometry.to_inner(odometry.x, odometry.y)
        return not is_new and length(x, y) > 120 and length(mind.ball_x - ball_x, mind.ball_y - ball_y) < 45

    def pull_free(self) -> str | None:
        """Back the way that it was trying to go."""
        x, y = self._stride
        walk_in_bounds(self.mind, 4 * x, 4 * y, 0)
        self._gaze(False)
        return self.later("approach") if self.state_ms() > _PULLING_MS else None

    def _sights_goal(self, plan: Plan, distance: float, turn: float) -> bool:
        """Circling with the head down spoils the heading, so the last steps before a shot are taken looking up."""
        now = self.mind.now
        is_nearly_there = distance < 600 and abs(turn) < 0.45 and self.mind.sees_ball
        if now - self._aim.goal.seen_ms < _GOAL_FRESH_MS and not self.mind.location.wants_landmarks:
            return False
        is_worth_it = (plan.purpose == "shot") + self.mind.location.wants_landmarks > plan.is_pressed
        if is_nearly_there and is_worth_it and now - self._sighted_ms > _SIGHTING_PAUSE_MS:
            self._sighted_ms = now
        return now - self._sighted_ms < _SIGHTING_MS

    def kick(self) -> str | None:
        mind = self.mind
        self._kicked_ms = mind.now
        if mind.motion_state.playing is not None:
            self._watch_kick()
        return self.later("follow") if mind.has_played() else None

    def follow(self) -> str | None:
        """The ball's model still has it at the paws, so only a new sighting counts."""
        mind = self.mind
        ball = mind.assignment.ball
        is_far = ball is not None and length(ball[0] - mind.pose.x, ball[1] - mind.pose.y) > _NEAR_MM
        if mind.ball_age < self.state_ms() or is_far:
            self._plan = None
            return self.now("approach")
        if self.state_ms() > _STANDING_MS:
            return self.now("back_off")
        mind.motion_request.walk(0, 0, 0)
        self._watch_kick()
        return None

    def back_off(self) -> str | None:
        mind = self.mind
        is_found = mind.ball_age < self.state_ms() or is_ball_elsewhere(mind, self.state_ms())
        if is_found or mind.pose.x < 200 - mind.goal_line or self.state_ms() > _FREEING_MS:
            self._plan = None
            return self.later("approach")
        back_away(mind)
        if mind.now - self._kicked_ms < _LOOKING_ROUND_MS:
            self._watch_kick()
        return None

    def _watch_kick(self) -> None:
        is_pressed = self._plan is not None and self._plan.is_pressed
        watch_kick(self.mind, self._kicked, is_pressed, self.mind.now - self._kicked_ms)

    def grab(self) -> str | None:
        mind = self.mind
        if self.is_entering:
            mind.motion_request.play("grab", "holding")
            self._grabbed_ms = mind.now
        return self.later("turn") if mind.has_played() else None

    def turn(self) -> str | None:
        """With the ball under the chin, and never through the direction of the own goal."""
        mind = self.mind
        turn = self._turn_needed(self._plan, 0, 0.4)  # type: ignore[arg-type]
        to_own_goal = wrap(atan2(-mind.pose.y, -mind.goal_line - mind.pose.x) - mind.pose.heading)
        if 0.3 < to_own_goal / turn < 1 if turn else False:
            turn = -turn
        mind.motion_request.walk(0, 0, 2.5 if turn > 0 else -2.5, "holding")
        is_over = mind.now - self._grabbed_ms > _HOLD_MS or mind.collision.is_colliding
        return self.later("release") if is_over or abs(turn) < 0.1 else None

    def release(self) -> str | None:
        mind = self.mind
        mind.motion_request.walk(-300 if self.state_ms() < 450 else 0, 0, 0)
        watch(mind, 240, 0)
        return self.later("approach") if self.state_ms() > (450 if mind.sees_ball else 900) else None

    def _meeting_place(self) -> tuple[float, float]:
        """Where a rolling ball will be when the robot can be there. Robot frame."""
        mind = self.mind
        ball = mind.ball
        if not ball.is_rolling:
            return mind.ball_x, mind.ball_y
        x, y = mind.ball_x, mind.ball_y
        for _ in range(2):
            x, y = ball.predict(mind.now + int(min(2.0, max(0.0, length(x, y) - 200) / _WALK_MM_S) * 1000))
            x, y = mind.odometry.to_inner(x, y)
        return x, y

    def _current_plan(self, x: float, y: float) -> Plan:
        mind = self.mind
        if self._plan is None or mind.now - self._planned_ms >= _PLAN_MS:
            self._plan, self._planned_ms = self._aim.plan(x, y, self._plan), mind.now
        return self._plan

    def _turn_needed(self, plan: Plan, bearing: float, share: float) -> float:
        """From a bearing to the nearest one that sends the ball into this share of the plan's width."""
        turn = wrap(plan.middle - plan.kick.direction - self.mind.pose.heading - bearing)
        return turn - limit(turn, share * (plan.half_width + plan.kick.spread))

    def _is_in_box(self, x: float, y: float) -> bool:
        box = forbidden_box(self.mind)
        x, y = self.mind.pose.to_outer(x, y)
        return box is not None and x < box[0] - 200 and abs(y) < box[1] - 200

    def _cannot_circle(self, plan: Plan, x: float, y: float) -> bool:
        """The place to kick from is off the carpet or in the own box, so the ball has to be turned instead."""
        mind = self.mind
        if mind.now - self._grabbed_ms < _GRAB_PAUSE_MS:
            return False
        heading = mind.pose.heading + self._turn_needed(plan, 0, 1)
        x, y = mind.pose.to_outer(x, y)
        x, y = x - plan.kick.spot_x * cos(heading), y - plan.kick.spot_x * sin(heading)
        box, carpet = forbidden_box(mind), mind.field["carpet_mm"]
        is_off = abs(x) > carpet[0] / 2 - 60 or abs(y) > carpet[1] / 2 - 60
        return is_off or (box is not None and outside_box(box, x + 60, y) != (x + 60, y))
