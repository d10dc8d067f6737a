"""Chooses a kick and the directions in which it may go. Angles are rad in the field frame."""

from math import asin, atan2, cos, sin

from pitchdog.behavior.kicks import Kick, known_kicks
from pitchdog.behavior.mind import Mind
from pitchdog.core.geometry import Pose, length, limit, wrap
from pitchdog.core.models import NEVER
from pitchdog.core.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    Lane = tuple[float, float]  # its right and left edge
    # The purpose; its worth, in radians of circling the ball; the straight kick for it; and where the ball may go.
    Option = tuple[str, float, Kick, list[Lane]]

_POST_MARGIN_MM = const(40)
_SIDELINE_MARGIN_MM = const(300)
_ROBOT_HALF_MM = const(170)  # with the ball's radius
_ROBOT_DEPTH_MM = const(80)  # from the side that is seen to the middle
_DIVE_MM = const(120)
_STRIP_SHARE = 0.14  # of the goal's width
_SHOOTING_MM = const(2300)
_POINT_BLANK_MM = const(1100)  # from here even a side kick finds the goal
_PRESSED_MM = const(650)
_REMEMBERED_MS = const(2200)  # robots beyond a close ball are out of view
_OPENING_FRESH_MS = const(1600)
_CAMERA_AHEAD_MM = const(140)
_NARROWEST = 0.015
_SIDE_KICK_SPREAD = 0.15
_HASTE = 2.5  # how much more circling costs with an opponent near


class Plan:
    def __init__(self, kick: Kick, lane: "Lane", purpose: str, is_pressed: bool) -> None:
        self.kick = kick
        self.middle = (lane[0] + lane[1]) / 2
        self.half_width = (lane[1] - lane[0]) / 2
        self.purpose = purpose  # "shot", "pass", "advance", "clear", "center" or "kick_off"
        self.is_pressed = is_pressed  # an opponent is about to arrive


class Aim:
    def __init__(self, mind: Mind) -> None:
        self._mind = mind
        kicks = known_kicks(mind.resources.motions)
        self._main = kicks[mind.resources.settings["kick"]]
        self._is_alone = mind.resources.settings["players"] == 1
        self._hard = kicks.get("shot", self._main)
        self._sideways = [kicks[name] for name in ("side_kick_left", "side_kick_right") if name in kicks]
        self._opening: list[tuple[float, float]] = []  # its right and left end, odometry frame
        self._opening_ms = NEVER

    def note_goal(self) -> None:
        """Remembers the open part of the opponent's goal, which is out of view when the ball is at the paws."""
        mind = self._mind
        color = "blue" if mind.game.side == "red" else "yellow"
        for goal in mind.percepts.goals:
            if goal.color == color and goal.open_bearings is not None and len(goal.posts) == 2:
                reach = length(mind.goal_line - mind.pose.x, mind.pose.y) - _CAMERA_AHEAD_MM
                seen_from = mind.percepts.odometry.moved(Pose(_CAMERA_AHEAD_MM))
                left, right = goal.open_bearings
                self._opening = [seen_from.to_outer(reach * cos(side), reach * sin(side)) for side in (right, left)]
                self._opening_ms = mind.percepts.time_ms

    def plan(self, ball_x: float, ball_y: float, before: Plan | None) -> Plan:
        """For a ball in the robot frame: the open lane and the kick that are worth most for the circling they need."""
        mind = self._mind
        x, y = mind.pose.to_outer(ball_x, ball_y)
        robots, is_pressed = self._robots_near(x, y)
        coming, haste = mind.pose.heading + atan2(ball_y, ball_x), _HASTE if is_pressed else 1
        is_point_blank = length(mind.goal_line - x, y) < _POINT_BLANK_MM
        best, least = None, 1000.0
        for purpose, worth, straight, whole in self._options(x, y, is_pressed):
            lanes = whole
            for direction, half_width in robots:
                lanes = _without(lanes, direction, half_width)
            if not lanes:
                # The ball may glance through, most likely at an edge.
                right, left = whole[0][0], whole[-1][1]
                edge = min(0.3, (left - right) / 3)
                lanes = [(right, right + edge), (left - edge, left)]
                worth = 0.2 if purpose == "shot" and is_point_blank else -3 if purpose == "clear" else -4
            is_exact = self._is_alone or (purpose == "shot" and not is_point_blank)
            for lane in lanes:
                middle, half_width = (lane[0] + lane[1]) / 2, (lane[1] - lane[0]) / 2
                for kick in [straight] if is_exact else [straight] + self._sideways:
                    cost = haste * max(0.0, abs(wrap(middle - kick.direction - coming)) - half_width) - worth
                    cost -= 2 * min(half_width, 0.2)
                    if kick is not straight:
                        cost += 0.15 + 4 * max(0.0, _SIDE_KICK_SPREAD - half_width)
                    if before is not None and before.kick is kick and abs(before.middle - middle) < half_width + 0.03:
                        cost -= 0.35  # or the robot would dither
                    if cost < least:
                        best, least = (kick, lane, purpose), cost
        return Plan(best[0], best[1], best[2], is_pressed)  # type: ignore[index]

    def _options(self, x: float, y: float, is_pressed: bool) -> "list[Option]":
        mind, game = self._mind, self._mind.game
        ahead, half_goal = max(mind.goal_line - x, 1.0), mind.field["goal"]["width_mm"] / 2
        mates = [mate for mate in mind.links.teammates if mate.is_alive and mate.is_in_play]
        if game.has_kick_off and mind.now - game.state_ms < 6000 and length(x, y) < 250:
            # A kick-off cannot score, so it goes up the wing that a teammate is on.
            wing = max([(mate.x, mate.y) for mate in mates] or [(0, -1)])[1]
            return [("kick_off", 0, self._main, [(0.26, 0.46) if wing > 0 else (-0.46, -0.26)])]
        is_in_range = length(ahead, y) < _SHOOTING_MM
        if abs(y) - half_goal > 1.8 * ahead:
            # From beside the goal there is no angle, so the ball goes across its mouth first.
            direction = atan2(-y, ahead - 600)
            options: list[Option] = [("center", 1.5, self._main, [(direction - 0.2, direction + 0.2)])]
        elif is_in_range or self._is_alone:
            inside = half_goal - (half_goal / 3 if self._is_alone else _POST_MARGIN_MM)
            goal = atan2(-inside - y, ahead), atan2(inside - y, ahead)
            # A keeper that has come out to the ball is just one more opponent.
            lanes = [goal] if self._is_alone or (is_pressed and ahead < 900) else self._past_keeper(goal, x, y)
            options = [("shot", 2.5, self._hard if is_in_range else self._main, lanes)]
        else:
            wide, reach = 450 + 0.3 * max(0.0, ahead - self._main.distance), min(self._main.distance, ahead)
            options = [("advance", 0.8, self._main, [(atan2(-wide - y, reach), atan2(wide - y, reach))])]
        # From in front of the goal, any other kick would roll over the end line.
        if self._is_alone or (ahead < _POINT_BLANK_MM and abs(y) < 500):
            return options
        right, left = self._in_bounds(x, y, is_pressed)
        for mate in mates:
            if mate.x > max(x - 200, -mind.goal_line / 2) and 800 < length(mate.x - x, mate.y - y) < 3200:
                # To its goal side, from where it need not circle.
                direction = atan2(0.8 * mate.y - y, min(mate.x + 450, mind.goal_line - 700) - x)
                lane = max(right, direction - 0.22), min(left, direction + 0.22)
                if lane[1] - lane[0] > 0.1:
                    options.append(("pass", 1.0, self._main, [lane]))
        return options + [("clear", 0 if is_pressed else -0.8, self._main, [(right, left)])]

    def _in_bounds(self, x: float, y: float, is_pressed: bool) -> "Lane":
        """Where a kick neither loses ground nor sends the ball out."""
        mind, reach = self._mind, 0.9 * self._main.distance
        ahead, side = mind.goal_line - x, mind.field["size_mm"][1] / 2 - _SIDELINE_MARGIN_MM
        # In a duel, a kick that will roll out is still better than one into the opponent.
        inward = 1.65 if side + abs(y) > 0.7 * reach or is_pressed else 0.9
        outward = 1.3 if is_pressed and abs(y) < 400 else asin(limit((side - abs(y)) / reach, 0.95))
        if ahead < reach + 500 and abs(y) > 500:
            # A ball in a corner is stuck there for long.
            inward, outward = 1.7, atan2((300 if ahead < reach else 700) - abs(y), ahead)
        elif ahead < reach:
            outward = atan2(mind.field["goal"]["width_mm"] / 2 - abs(y), ahead)
        elif x < 1200 - mind.goal_line:
            inward = 1.0  # not across the own goal
        return (-inward, outward) if y > 0 else (-outward, inward)

    def _robots_near(self, x: float, y: float) -> tuple[list[tuple[float, float]], bool]:
        """The direction from the ball and half the angle that each covers; and whether an opponent is close."""
        mind, found, is_pressed = self._mind, [], False
        for robots in (mind.others.opponents, mind.others.teammates):
            for robot in robots:
                if mind.now - robot.seen_ms < _REMEMBERED_MS:
                    other_x, other_y = mind.odometry.to_inner(robot.x, robot.y)
                    other_x, other_y = mind.pose.to_outer(other_x + _ROBOT_DEPTH_MM, other_y)
                    distance = length(other_x - x, other_y - y) + 1
                    # The keeper in its goal is allowed for otherwise.
                    if distance < (1900 if other_x < mind.goal_line - 600 else 500):
                        if robots is mind.others.opponents:  # it is coming for the ball
                            distance = max(min(distance, 240), distance - 0.25 * (mind.now - robot.seen_ms + 800))
                        found.append((atan2(other_y - y, other_x - x), min(0.7, _ROBOT_HALF_MM / distance)))
                        is_pressed = is_pressed or (distance < _PRESSED_MM and robots is mind.others.opponents)
        return found, is_pressed

    def _past_keeper(self, goal: "Lane", x: float, y: float) -> "list[Lane]":
        """A keeper that dives leaves only a strip inside each post, unless it has been seen to stand well aside.

        From an angle, it has time to close the far one.
        """
        mind, (right, left) = self._mind, goal
        strip = _STRIP_SHARE * (left - right)
        if mind.now - self._opening_ms < _OPENING_FRESH_MS:
            ends = [mind.pose.to_outer(*mind.odometry.to_inner(*end)) for end in self._opening]
            low, high = [atan2(end_y - y, end_x - x) for end_x, end_y in ends]
            # What is left of the opening once a keeper at its inner end has dived.
            dive = _DIVE_MM / length(mind.goal_line - x, y)
            if high > left - strip and right + strip < low < left - strip - dive:
                return [(low + dive, left)]
            if low < right + strip and left - strip > high > right + strip + dive:
                return [(right, high - dive)]
        lanes = [(right, right + strip), (left - strip, left)]
        return lanes if abs(y) < 200 else [lanes[y > 0]]


def _without(lanes: "list[Lane]", middle: float, half_width: float) -> "list[Lane]":
    pieces = []
    for right, left in lanes:
        pieces += [(right, min(left, middle - half_width)), (max(right, middle + half_width), left)]
    return [piece for piece in pieces if piece[1] - piece[0] > _NARROWEST]
