"""Guesses that the ball is under the belly, where the camera cannot see it and the referee counts it as held."""

from pitchdog.behavior.gaze import watch
from pitchdog.behavior.mind import Mind
from pitchdog.behavior.travel import walk_in_bounds
from pitchdog.core.geometry import length
from pitchdog.core.native import const

_VANISHED_MS = const(450)
_ELSEWHERE_MM = const(650)


def may_be_underneath(mind: Mind) -> bool:
    """The ball has just vanished, at the paws or on its way between them."""
    if not _VANISHED_MS < mind.ball_age < 2 * _VANISHED_MS or is_ball_elsewhere(mind, _VANISHED_MS):
        return False
    x, y = mind.odometry.to_inner(mind.ball.x, mind.ball.y)
    if mind.ball.is_rolling:
        speed_x, speed_y = mind.ball_velocity()
        if speed_x < 0 < x < -0.5 * speed_x:
            return abs(y - x * speed_y / speed_x) < 130
    return x < 270 and length(x, 3 * y) < 300


def is_ball_elsewhere(mind: Mind, within_ms: int) -> bool:
    """By the word of a teammate."""
    ball = mind.team_ball
    is_news = ball.age_ms(mind.now) < min(within_ms, mind.ball_age - 100)
    return is_news and length(ball.x - mind.pose.x, ball.y - mind.pose.y) > _ELSEWHERE_MM


def back_away(mind: Mind) -> None:
    """Only walking straight back frees a ball from under the belly."""
    walk_in_bounds(mind, -340, 0, 0)
    watch(mind, 280, 0)
