"""The records that modules exchange. Each has one writer.

Frames: "robot" is level, on the ground below the body's origin; "odometry" is where the robot started, as far as
its steps tell; "field" has its origin on the centre spot and x towards the opponent's goal.
"""

from array import array

from pitchdog.core.geometry import Pose
from pitchdog.core.joints import joint_array
from pitchdog.core.models import NEVER, BallModel, Others, TeamBall, TeamReports
from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.core.percepts import Findings
from pitchdog.core.team_records import Assignment, Game, Links, Potentials, Strategy
from pitchdog.core.ticks import ticks_diff

if TYPE_CHECKING:
    from typing import Any

    from pitchdog.world.evidence import Evidence

HISTORY = const(12)  # ticks of readings kept, to cover the camera's delay
ODOMETRY_SCALE = const(128)  # counts a millimetre: 31 bits reach 8 km

LOOK_AT = const(0)
TRACK = const(1)
SCAN_FOR_BALL = const(2)
SCAN_FOR_LANDMARKS = const(3)
SCAN_IN_CIRCLES = const(4)

# What a robot can find wrong with itself. The LED flashes magenta this many times.
CAMERA_FAULT = const(1)
JOB_FAULT = const(2)
TABLE_FAULT = const(3)

_ARRIVAL_SECONDS = 0.45  # about a step and a half


class Odometer:
    """The robot's pose in the odometry frame, in integers so that counting it allocates nothing."""

    def __init__(self) -> None:
        self.x = 0  # 1/ODOMETRY_SCALE mm
        self.y = 0
        self.heading = 0  # microradians

    def odometry(self) -> Pose:
        return Pose(self.x / ODOMETRY_SCALE, self.y / ODOMETRY_SCALE, self.heading / 1_000_000)


class BodySample(Odometer):
    def __init__(self) -> None:
        super().__init__()
        self.ticks_us = 0
        self.time_ms = NEVER
        self.joints = joint_array()


class Body:
    def __init__(self) -> None:
        self.time_ms = 0  # since boot; unlike the microsecond counter it does not wrap in play
        self.joints = joint_array()  # measured
        self.acceleration = array("h", [0, 0, 0])  # thousandths of g, in the body's axes
        self.gravity = array("h", [0, 0, 16000])  # the same, smoothed over a quarter of a second, times 16
        self.can_move = True  # False during a soft start or a safety stop
        self.still_ms = 0  # for how long odometry has not changed
        self.history = [BodySample() for _ in range(HISTORY)]

    def sample_at(self, ticks_us: int) -> BodySample:
        nearest = self.history[0]
        for sample in self.history:
            closer = abs(ticks_diff(sample.ticks_us, ticks_us)) < abs(ticks_diff(nearest.ticks_us, ticks_us))
            if closer and sample.time_ms != NEVER:
                nearest = sample
        return nearest


class Condition:
    """Whether the robot is fit to play. One that is not stands, and its team does without it."""

    def __init__(self) -> None:
        self.can_play = True  # False during a fault, a soft start or a safety stop
        self.fault = 0  # one of the faults above; the board shows its own safety stops
        self.reason = ""  # for people, of a fault or a safety stop


class Percepts(Findings):
    """What the newest frame showed. All fields change together, and the lists are replaced, not edited."""

    def __init__(self) -> None:
        super().__init__()
        self.frame_number = 0
        self.time_ms = NEVER  # when the frame was taken
        self.odometry = Pose()  # likewise
        self.camera_fault = ""  # why the frames of the last second are of no use, if they are not


class Location:
    def __init__(self) -> None:
        self.pose = Pose()  # field frame
        self.odometry = Pose()  # at the moment that `pose` describes
        self.confidence = 0.0  # 0..1
        self.wants_landmarks = True  # the belief has spread: please look around
        self.useful_landmark: tuple[float, float] | None = None  # a glance at this place would do
        self.time_ms = NEVER
        self.evidence: Evidence | None = None  # the last that was taken in, for recordings

    def pose_at(self, odometry: Pose) -> Pose:
        return self.pose.moved(self.odometry.step_to(odometry))


class MotionRequest:
    def __init__(self) -> None:
        self.motion_number = self.ball_x = self.ball_y = self.direction = 0
        self.is_aimed = False
        self.walk(0, 0, 0)

    def walk(self, forward: float, left: float, turn: float, gait: str | None = None) -> None:
        """mm/s and rad/s, robot frame; in the named gait, or the one of the settings."""
        self.gait = gait
        self.forward = int(forward)
        self.left = int(left)
        self.turn = int(1000 * turn)
        self.motion: str | None = None

    def turn_about(self, x: float, y: float, turn: float, gait: str | None = None) -> None:
        """Circles a point of the robot frame."""
        self.walk(turn * y, -turn * x, turn, gait)

    def step_to(self, x: float, y: float, heading: float, gait: str | None = None) -> None:
        """Heads for a pose in the robot frame, with steps that shorten so as not to pass it. Ask anew each cycle."""
        self.walk(x / _ARRIVAL_SECONDS, y / _ARRIVAL_SECONDS, heading / _ARRIVAL_SECONDS, gait)

    def play(self, motion: str, gait: str | None = None) -> None:
        """Plays a keyframe motion to its end, and then stands in `gait`. It counts as requested until `walk`."""
        self.walk(0, 0, 0, gait)
        self.motion = motion
        self.motion_number += 1
        self.is_aimed = False

    def kick(self, motion: str, ball_x: float, ball_y: float, direction: float) -> None:
        """As `play`; an aimed kick fits itself to the ball's place and the direction. mm and rad, robot frame."""
        self.play(motion)
        self.ball_x, self.ball_y, self.direction = int(ball_x), int(ball_y), int(1000 * direction)
        self.is_aimed = True


class HeadRequest:
    def __init__(self) -> None:
        self.number = 0
        self.look_at(1500, 0, 0)

    def look_at(self, x: float, y: float, z: float) -> None:
        """mm, robot frame."""
        self.number = (self.number + 1) & 0xFFFF
        self.mode = LOOK_AT
        self.x = int(x)
        self.y = int(y)
        self.z = int(z)

    def track(self, x: float, y: float, z: float) -> None:
        """As `look_at`, but the gaze stays on that spot of the field while the robot walks."""
        self.look_at(x, y, z)
        self.mode = TRACK

    def scan(self, mode: int) -> None:
        self.mode = mode


class BehaviorState:
    def __init__(self) -> None:
        self.state = ""  # the active path
        self.potentials = Potentials()


class MotionState(Odometer):
    def __init__(self) -> None:
        super().__init__()
        self.playing: str | None = None
        self.motion_number = 0  # of the last request whose motion was begun
        self.is_fallen = False  # lying, or getting up
        self.falls = 0  # get-ups begun; odometry means nothing across one
        self.head_wants_turn = 0  # mrad that the body should turn for the head to reach its target
        self.phase = 0  # of the walk cycle, of `fixed.ONE`
        self.pace = 0  # which of the `walk.PACES` the velocity is nearest to


class Collision:
    def __init__(self) -> None:
        self.is_colliding = False
        self.blocked_side = 0  # while it walks forward against something: 1 if that is more to the left, or else -1


class JointFrame:
    def __init__(self) -> None:
        self.angles = joint_array()
        self.valid = False


def new_records() -> "dict[str, Any]":
    return {
        "body": Body(),
        "condition": Condition(),
        "percepts": Percepts(),
        "location": Location(),
        "ball": BallModel(),
        "team_reports": TeamReports(),
        "team_ball": TeamBall(),
        "others": Others(),
        "game": Game(),
        "links": Links(),
        "strategy": Strategy(),
        "assignment": Assignment(),
        "behavior_state": BehaviorState(),
        "motion_request": MotionRequest(),
        "head_request": HeadRequest(),
        "motion_state": MotionState(),
        "collision": Collision(),
        "joint_frame": JointFrame(),
    }
