"""The module that runs a behaviour, and holds what its machines need to know."""

from pitchdog.behavior.machine import Machine, Trace
from pitchdog.core.geometry import Pose, length
from pitchdog.core.models import BallModel, Others, TeamBall
from pitchdog.core.module import Module, Resources
from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.core.records import (
    BehaviorState,
    Body,
    Collision,
    Condition,
    HeadRequest,
    Location,
    MotionRequest,
    MotionState,
    Percepts,
)
from pitchdog.core.team_records import Assignment, Game, Links

if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import TypeVar

    Skill = TypeVar("Skill", bound=Machine)

_BALL_FRESH_MS = const(250)
_BALL_DOUBTED_MS = const(500)
_BALL_LOST_MS = const(1600)


class Mind(Module):
    reads = (
        "body",
        "percepts",
        "ball",
        "location",
        "others",
        "motion_state",
        "collision",
        "game",
        "links",
        "assignment",
    )
    optional_reads = ("condition", "team_ball")
    writes = ("motion_request", "head_request", "behavior_state")
    priority = 2
    budget_us = 4000
    root: type[Machine]

    body: Body
    condition: Condition
    percepts: Percepts
    ball: BallModel
    team_ball: TeamBall
    location: Location
    others: Others
    motion_state: MotionState
    collision: Collision
    game: Game
    links: Links
    assignment: Assignment
    motion_request: MotionRequest
    head_request: HeadRequest
    behavior_state: BehaviorState

    # Worked out anew for each cycle.
    now: int  # ms
    odometry: Pose
    pose: Pose  # field frame
    ball_x: float  # where the robot's own sightings put the ball by now: mm, robot frame
    ball_y: float
    ball_distance: float
    ball_age: int  # ms
    sees_ball: bool

    def __init__(self, resources: Resources) -> None:
        super().__init__(resources)
        self.field = resources.field
        self.goal_line = resources.field["size_mm"][0] / 2
        self.trace = Trace()
        self._skills: dict[type, Machine] = {}
        self._root = self.root(self)

    def skill(self, kind: "type[Skill]") -> "Skill":
        """The one machine of that class. All its callers share it, so it goes on as one hands over to another."""
        if kind not in self._skills:
            self._skills[kind] = kind(self)
        return self._skills[kind]  # type: ignore[return-value]

    def start(self) -> None:
        self.trace.cycle += 2  # every machine starts again

    def stop(self) -> None:
        self.motion_request.walk(0, 0, 0)

    def update(self) -> "Iterator[None]":
        now = self.now = self.body.time_ms
        odometry = self.odometry = self.motion_state.odometry()
        self.pose = self.location.pose_at(odometry)
        x, y = self.ball.predict(now if self.ball.is_rolling else min(now, self.ball.seen_ms + _BALL_FRESH_MS))
        x, y = self.ball_x, self.ball_y = odometry.to_inner(x, y)
        self.ball_distance, self.ball_age = length(x, y), self.ball.age_ms(now)
        self.sees_ball = self.ball_age < _BALL_FRESH_MS
        self.behavior_state.potentials.goal = None
        self.trace.begin()
        self._root()
        if not self.condition.can_play:  # whatever the behaviour is; its head goes on, and may see again
            self.motion_request.walk(0, 0, 0)
        if self.trace.is_new():
            yield
            self.behavior_state.state = self.trace.path()

    def ball_velocity(self) -> tuple[float, float]:
        """mm/s, robot frame."""
        ball, odometry = self.ball, self.odometry
        return odometry.to_inner(odometry.x + ball.velocity_x, odometry.y + ball.velocity_y)

    def trusts_own_ball(self) -> bool:
        """Its own sighting is recent, or no teammate has seen the ball somewhere else since."""
        ball = self.assignment.ball
        if self.ball_age < _BALL_DOUBTED_MS or ball is None:
            return self.ball_age < _BALL_LOST_MS
        x, y = self.pose.to_inner(ball[0], ball[1])
        return self.ball_age < _BALL_LOST_MS and length(x - self.ball_x, y - self.ball_y) < 500

    def known_ball(self) -> tuple[float, float] | None:
        """In the robot frame: the ball as the robot has just seen it, or else as the team knows it."""
        if self.trusts_own_ball():
            return self.ball_x, self.ball_y
        ball = self.assignment.ball
        return None if ball is None else self.pose.to_inner(ball[0], ball[1])

    def has_played(self) -> bool:
        """The motion that was last asked for has ended."""
        state = self.motion_state
        return state.motion_number == self.motion_request.motion_number and state.playing is None


def solution(root: type[Machine]) -> type[Module]:
    """A solution of the job `behavior` that runs this machine."""
    return type(root.name, (Mind,), {"root": root})
