"""Chooses a kick and the directions in which it may go. Angles are rad in the field frame."""

from math import asin, atan2

from pitchdog.behavior.goal_mouth import GoalMouth
from pitchdog.behavior.kicks import Kick, known_kicks
from pitchdog.behavior.mind import Mind
from pitchdog.core.geometry import length, limit, wrap
from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.core.team_records import Teammate

if TYPE_CHECKING:
    Lane = tuple[float, float]  # its right and left edge
    # The purpose; its worth, in radians of circling the ball; the straight kick for it; and where the ball may go.
    Option = tuple[str, float, Kick, list[Lane]]

_POST_MARGIN_MM = const(40)
_SIDELINE_MARGIN_MM = const(300)
_ROBOT_HALF_MM = const(170)  # with the ball's radius
_ROBOT_DEPTH_MM = const(80)  # from the side that is seen to the middle
_SHOOTING_MM = const(2750)
_POINT_BLANK_MM = const(1100)  # from here even a side kick finds the goal
_LONG_SHOT_MM = const(1800)  # from further out, it is hard enough to hit the goal at all
_SHOOTING_SPOT_MM = const(950)  # from the goal line: beyond where a keeper comes out to
_PRESSED_MM = const(650)
_REMEMBERED_MS = const(2200)  # robots beyond a close ball are out of view
_SLANT = 0.9  # a kick that goes further aside is not exact enough for a long shot
_SOFT_SHARE = 0.85  # of the main kick's distance
_NARROWEST = 0.015
_SIDE_KICK_SPREAD = 0.15
_SIDE_KICK_COST = 0.15
_CHANGE_COST = 0.35  # of plan, or the robot would dither
_HASTE = 2.5  # how much more circling costs with an opponent near


class Plan:
    def __init__(self, kick: Kick, lane: "Lane", purpose: str, is_pressed: bool, usable: list[Kick]) -> None:
        self.kick = kick  # that the robot lines up for
        self.usable = usable  # any of these will do, if its chance comes first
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
        self._hard = kicks.get("strike") or kicks.get("shot", self._main)
        self._soft = kicks.get("pass", self._main)
        sideways = [kick for kick in kicks.values() if 0 < kick.spread < abs(kick.direction) and not self._is_alone]
        slants = [kick for kick in sideways if abs(kick.direction) < _SLANT]
        self._sweeps = [kick for kick in sideways if kick not in slants]
        self._soft_slants = [kick for kick in slants if kick.distance < _SOFT_SHARE * self._main.distance]
        self._slants = [kick for kick in slants if kick not in self._soft_slants]
        self.goal = GoalMouth(mind)

    def plan(self, ball_x: float, ball_y: float, before: Plan | None) -> Plan:
        """For a ball in the robot frame: the open lane and the kick that are worth most for the circling they need."""
        mind = self._mind
        x, y = mind.pose.to_outer(ball_x, ball_y)
        robots, is_pressed = self._robots_near(x, y)
        coming, haste = mind.pose.heading + atan2(ball_y, ball_x), _HASTE if is_pressed else 1
        to_goal = length(mind.goal_line - x, y)
        best, least = None, 1000.0
        for purpose, worth, straight, whole in self._options(x, y, is_pressed):
            lanes = whole
            for direction, half_width in robots:
                lanes = _without(lanes, direction, half_width)
            if not lanes:
                # The ball may glance through. That is worth trying only at the goal, or as a last resort.
                lanes = [_clearer_side(whole, robots)] if purpose == "shot" else _edges(whole)
                worth = 0.8 if purpose == "shot" and to_goal < _LONG_SHOT_MM else -3 if purpose == "clear" else -4
            usable = [straight] + (self._soft_slants if straight is self._soft and self._soft_slants else self._slants)
            if purpose != "shot" or to_goal < _POINT_BLANK_MM:
                usable += self._sweeps
            for lane in lanes:
                middle, half_width = (lane[0] + lane[1]) / 2, (lane[1] - lane[0]) / 2
                kept = before.kick if before and abs(before.middle - middle) < half_width + 0.03 else None
                turn, gain = wrap(middle - coming), worth + 2 * min(half_width, 0.2)
                if -gain - (_CHANGE_COST if kept else 0) >= least:
                    continue
                # The further aside a kick goes, the softer and less exact it is.
                per_radian = _SIDE_KICK_COST + 3 * max(0.0, _SIDE_KICK_SPREAD - half_width)
                for kick in usable:
                    miss = abs(turn - kick.direction + kick.spot_bearing)
                    cost = haste * max(0.0, miss - half_width - kick.spread) - gain + 0.1 * miss
                    cost += abs(kick.direction) * per_radian - (_CHANGE_COST if kick is kept else 0)
                    if cost < least:
                        best, least = (kick, lane, purpose, usable), cost
        return Plan(best[0], best[1], best[2], is_pressed, best[3])  # type: ignore[index]

    def _options(self, x: float, y: float, is_pressed: bool) -> "list[Option]":
        mind, game = self._mind, self._mind.game
        ahead, half_goal = max(mind.goal_line - x, 1.0), mind.field["goal"]["width_mm"] / 2
        mates = [mate for mate in mind.links.teammates if mate.is_alive and mate.is_in_play]
        if game.has_kick_off and mind.now - game.state_ms < 6000 and length(x, y) < 250:
            # A kick-off cannot score, so it goes up the wing that a teammate is on.
            wing = max([(mate.x, mate.y) for mate in mates] or [(0, -1)])[1]
            return [("kick_off", 0, self._soft, [(0.4, 0.6) if wing > 0 else (-0.6, -0.4)])]
        is_in_range = length(ahead, y) < _SHOOTING_MM
        if abs(y) - half_goal > 1.8 * ahead:
            # From beside the goal there is no angle, so the ball goes across its mouth first.
            direction = atan2(-y, ahead - 700)
            options: list[Option] = [("center", 1.5, self._soft, [(direction - 0.2, direction + 0.2)])]
        elif is_in_range or self._is_alone:
            inside = half_goal - (half_goal / 3 if self._is_alone else _POST_MARGIN_MM)
            goal = atan2(-inside - y, ahead), atan2(inside - y, ahead)
            is_long = length(ahead, y) > _LONG_SHOT_MM
            # A keeper that has come out to the ball is just one more opponent.
            is_whole = self._is_alone or is_long or (is_pressed and ahead < 900)
            lanes = [goal] if is_whole else self.goal.past_keeper(goal, x, y)
            options = [("shot", 1.6 if is_long else 2.5, self._hard if is_in_range else self._main, lanes)]
        else:
            wide, reach = 450 + 0.3 * max(0.0, ahead - self._main.distance), min(self._main.distance, ahead)
            options = [("advance", 0.8, self._main, [(atan2(-wide - y, reach), atan2(wide - y, reach))])]
        # From in front of the goal, any other kick would roll over the end line.
        if self._is_alone or (ahead < _POINT_BLANK_MM and abs(y) < 500):
            return options
        right, left = self._in_bounds(x, y, is_pressed)
        for mate in mates:
            if mate.x > max(x - 600, -mind.goal_line / 2):
                options += self._pass(x, y, mate, right, left)
        return options + [("clear", 0 if is_pressed else -0.8, self._main, [(right, left)])]

    def _pass(self, x: float, y: float, mate: Teammate, right: float, left: float) -> "list[Option]":
        """To the teammate's goal side, from where it need not circle. Best is a ball that stops before the goal."""
        goal_line = self._mind.goal_line
        is_assist = mate.x > goal_line - 2 * _SHOOTING_SPOT_MM and abs(mate.y) < 900
        to_x = goal_line - _SHOOTING_SPOT_MM if is_assist else min(mate.x + 450, goal_line - _SHOOTING_SPOT_MM)
        to_y = (0.2 if is_assist else 0.8) * mate.y
        distance, direction = length(to_x - x, to_y - y), atan2(to_y - y, to_x - x)
        lane = max(right, direction - 0.2), min(left, direction + 0.2)
        if lane[1] - lane[0] < 0.1 or not 0.6 * self._soft.distance < distance < 1.4 * self._main.distance:
            return []
        kick = self._soft if distance < (self._soft.distance + self._main.distance) / 2 else self._main
        return [("pass", 1.5 if is_assist else 0.7, kick, [lane])]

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


def _edges(lanes: "list[Lane]") -> "list[Lane]":
    right, left = lanes[0][0], lanes[-1][1]
    edge = min(0.3, (left - right) / 3)
    return [(right, right + edge), (left - edge, left)]


def _clearer_side(lanes: "list[Lane]", robots: list[tuple[float, float]]) -> "Lane":
    """The side of a covered goal that is further from the robots, kept off the post."""
    right, left = lanes[0][0], lanes[-1][1]
    outer, inner = 0.12 * (left - right), 0.45 * (left - right)
    sides = (right + outer, right + inner), (left - inner, left - outer)
    room = [min([abs(sum(side) / 2 - direction) - half_width for direction, half_width in robots]) for side in sides]
    return sides[room[1] > room[0]]


def _without(lanes: "list[Lane]", middle: float, half_width: float) -> "list[Lane]":
    pieces = []
    for right, left in lanes:
        pieces += [(right, min(left, middle - half_width)), (max(right, middle + half_width), left)]
    return [piece for piece in pieces if piece[1] - piece[0] > _NARROWEST]
