"""Chooses a kick and the directions in which it may go. Angles are rad in the field frame."""

from math import atan2, cos, sin

from pitchdog.behavior.kicks import Kick, known_kicks
from pitchdog.behavior.mind import Mind
from pitchdog.core.geometry import Pose, length, wrap
from pitchdog.core.models import NEVER
from pitchdog.core.native import const

_POST_MARGIN_MM = const(80)
_ROBOT_HALF_MM = const(150)  # with the ball's radius
_DIVE_MM = const(170)
_STRIP_SHARE = 0.17  # of the goal's width
_SHOOTING_MM = const(2300)
_PRESSED_MM = const(650)
_OPENING_FRESH_MS = const(1600)
_CAMERA_AHEAD_MM = const(140)
_NARROWEST = 0.015


class Plan:
    def __init__(self, kick: Kick, right: float, left: float, purpose: str, is_pressed: bool) -> None:
        self.kick = kick
        self.middle = (left + right) / 2
        self.half_width = (left - right) / 2
        self.purpose = purpose  # "shot", "advance", "clear", "center" or "kick_off"
        self.is_pressed = is_pressed  # an opponent is about to arrive


class Aim:
    def __init__(self, mind: Mind) -> None:
        self._mind = mind
        self._kicks = known_kicks(mind.resources.motions)
        self._main = self._kicks[mind.resources.settings["kick"]]
        self._hard = self._kicks.get("shot", self._main)
        straight = [kick for kick in self._kicks.values() if abs(kick.direction) < 0.3]
        self._soft = min(straight or [self._main], key=lambda kick: abs(kick.distance - 600))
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
        """For a ball in the robot frame. Of the open directions it takes those that need the least circling."""
        mind = self._mind
        x, y = mind.pose.to_outer(ball_x, ball_y)
        opponents = self._opponents(x, y)
        is_pressed = any([distance < _PRESSED_MM for _, distance in opponents])
        purpose, kick, right, left = self._window(x, y, is_pressed)
        lanes = [(right, left)]
        # A keeper that has come out to the ball is just one more opponent.
        if purpose == "shot" and not (is_pressed and x > mind.goal_line - 900):
            lanes = self._past_keeper(right, left, x, y)
        for direction, distance in opponents:
            lanes = _without(lanes, direction, min(0.7, _ROBOT_HALF_MM / distance))
        coming = mind.pose.heading + atan2(ball_y, ball_x)

        def cost(lane: tuple[float, float]) -> float:
            middle, half_width = (lane[0] + lane[1]) / 2, (lane[1] - lane[0]) / 2
            is_kept = before is not None and abs(wrap(before.middle - middle)) < half_width + 0.03
            return abs(wrap(middle - coming)) - 2 * half_width - (0.5 if is_kept else 0)

        right, left = min(lanes or [(right, left)], key=cost)
        needed = wrap((left + right) / 2 - coming)
        if is_pressed and purpose == "clear" and length(ball_x, ball_y) < 350:
            # With no time to get behind the ball, a kick to the side at least takes it from the opponent.
            for other in self._kicks.values():
                if abs(other.direction) > 0.6 and abs(wrap(needed - other.direction)) < 0.3:
                    kick = other
        return Plan(kick, right, left, purpose, is_pressed)

    def _window(self, x: float, y: float, is_pressed: bool) -> tuple[str, Kick, float, float]:
        mind, reach = self._mind, self._main.distance
        ahead, half_goal = max(mind.goal_line - x, 1.0), mind.field["goal"]["width_mm"] / 2
        game = mind.game
        if game.has_kick_off and mind.now - game.state_ms < 6000 and length(x, y) < 250:
            # A kick-off cannot score, so it goes up the wing that a teammate is on.
            wing = max([(mate.x, mate.y) for mate in mind.links.teammates if mate.is_alive] or [(0, -1)])[1]
            return ("kick_off", self._main) + ((0.25, 0.5) if wing > 0 else (-0.5, -0.25))
        if abs(y) - half_goal > 1.8 * ahead:
            # From beside the goal there is no angle, so the ball goes in front of it first.
            direction = atan2(-y, ahead - 600)
            return "center", self._main if abs(y) > 1100 else self._soft, direction - 0.2, direction + 0.2
        is_in_range = length(ahead, y) < _SHOOTING_MM
        if is_in_range or mind.resources.settings["players"] == 1:
            inside = half_goal - (_POST_MARGIN_MM if mind.resources.settings["players"] > 1 else half_goal / 3)
            return (
                "shot",
                self._hard if is_in_range else self._main,
                atan2(-inside - y, ahead),
                atan2(inside - y, ahead),
            )
        if is_pressed or x < 1000 - mind.goal_line:
            side = mind.field["size_mm"][1] / 2
            return "clear", self._main, min(-0.2, atan2(-side - y, 1100)), max(0.2, atan2(side - y, 1100))
        wide, reach = 450 + 0.3 * max(0.0, ahead - reach), min(reach, ahead)
        return "advance", self._main, atan2(-wide - y, reach), atan2(wide - y, reach)

    def _opponents(self, x: float, y: float) -> list[tuple[float, float]]:
        """The direction and distance from the ball of each that is near it, but not in its goal."""
        mind, found = self._mind, []
        for robot in mind.others.opponents:
            if mind.now - robot.seen_ms < 1500:
                other_x, other_y = mind.odometry.to_inner(robot.x, robot.y)
                other_x, other_y = mind.pose.to_outer(other_x + 80, other_y)
                distance = length(other_x - x, other_y - y) + 1
                if distance < 1100:
                    found.append((atan2(other_y - y, other_x - x), distance))
        return found

    def _past_keeper(self, right: float, left: float, x: float, y: float) -> list[tuple[float, float]]:
        """A keeper that dives leaves only a strip inside each post, unless it has been seen to stand well aside."""
        mind = self._mind
        if mind.resources.settings["players"] == 1:
            return [(right, left)]
        strip = _STRIP_SHARE * (left - right)
        lanes = [(right, right + strip), (left - strip, left)]
        if mind.now - self._opening_ms < _OPENING_FRESH_MS:
            ends = [mind.pose.to_outer(*mind.odometry.to_inner(*end)) for end in self._opening]
            low, high = [atan2(end_y - y, end_x - x) for end_x, end_y in ends]
            # What is left of the opening once a keeper at its inner end has dived.
            dive = _DIVE_MM / length(mind.goal_line - x, y)
            if high > left - strip and right + strip < low < left - strip - dive:
                return [(low + dive, left)]
            if low < right + strip and left - strip > high > right + strip + dive:
                return [(right, high - dive)]
        return lanes


def _without(lanes: list[tuple[float, float]], middle: float, half_width: float) -> list[tuple[float, float]]:
    pieces = []
    for right, left in lanes:
        pieces += [(right, min(left, middle - half_width)), (max(right, middle + half_width), left)]
    return [piece for piece in pieces if piece[1] - piece[0] > _NARROWEST] or lanes
