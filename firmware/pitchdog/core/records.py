"""The records that modules exchange. Each has one writer.

Frames: "robot" is level, on the ground below the body's origin; "odometry" is where the robot started, as far as
its steps tell; "field" has its origin on the centre spot and x towards the opponent's goal.
"""

from array import array

from pitchdog.core.geometry import Pose
from pitchdog.core.joints import joint_array
from pitchdog.core.native import TYPE_CHECKING, const
from pitchdog.core.percepts import Findings
from pitchdog.core.ticks import ticks_diff

if TYPE_CHECKING:
    from typing import Any

HISTORY = const(12)  # ticks of readings kept, to cover the camera's delay
ODOMETRY_SCALE = const(128)  # counts a millimetre: 31 bits reach 8 km
NEVER = const(-1_000_000)  # a time_ms long before boot

LOOK_AT = const(0)
SCAN_FOR_BALL = const(1)
SCAN_FOR_LANDMARKS = const(2)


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
        self.still_ms = 0  # for how long odometry has not changed
        self.history = [BodySample() for _ in range(HISTORY)]

    def sample_at(self, ticks_us: int) -> BodySample:
        nearest = self.history[0]
        for sample in self.history:
            closer = abs(ticks_diff(sample.ticks_us, ticks_us)) < abs(ticks_diff(nearest.ticks_us, ticks_us))
            if closer and sample.time_ms != NEVER:
                nearest = sample
        return nearest


class Percepts(Findings):
    """What the newest frame showed. All fields change together, and the lists are replaced, not edited."""

    def __init__(self) -> None:
        super().__init__()
        self.frame_number = 0
        self.time_ms = NEVER  # when the frame was taken
        self.odometry = Pose()  # likewise


class Location:
    def __init__(self) -> None:
        self.pose = Pose()  # field frame
        self.odometry = Pose()  # at the moment that `pose` describes
        self.confidence = 0.0  # 0..1
        self.wants_landmarks = True  # the belief has spread: please look around

    def pose_at(self, odometry: Pose) -> Pose:
        return self.pose.moved(self.odometry.step_to(odometry))


class BallModel:
    def __init__(self) -> None:
        self.x = 0.0  # mm, odometry frame
        self.y = 0.0
        self.velocity_x = 0.0  # mm/s, odometry frame
        self.velocity_y = 0.0
        self.seen_ms = NEVER


class Strategy:
    def __init__(self) -> None:
        self.attack = 0.5  # 0 is all defence, 1 all-out attack
        self.home_x = 0  # this player's place, mm, field frame
        self.home_y = 0


class MotionRequest:
    def __init__(self) -> None:
        self.motion_number = 0
        self.walk(0, 0, 0)

    def walk(self, forward: float, left: float, turn: float) -> None:
        """mm/s and rad/s, robot frame."""
        self.forward = int(forward)
        self.left = int(left)
        self.turn = int(1000 * turn)
        self.motion: str | None = None

    def play(self, motion: str) -> None:
        """Plays a keyframe motion once. When it has begun, it runs to its end."""
        self.walk(0, 0, 0)
        self.motion = motion
        self.motion_number += 1


class HeadRequest:
    def __init__(self) -> None:
        self.look_at(1500, 0, 0)

    def look_at(self, x: float, y: float, z: float) -> None:
        """mm, robot frame."""
        self.mode = LOOK_AT
        self.x = int(x)
        self.y = int(y)
        self.z = int(z)

    def scan(self, mode: int) -> None:
        self.mode = mode


class BehaviorState:
    def __init__(self) -> None:
        self.state = ""


class MotionState(Odometer):
    def __init__(self) -> None:
        super().__init__()
        self.playing: str | None = None
        self.motion_number = 0  # of the last request whose motion was begun


class JointFrame:
    def __init__(self) -> None:
        self.angles = joint_array()
        self.valid = False


def new_records() -> "dict[str, Any]":
    return {
        "body": Body(),
        "percepts": Percepts(),
        "location": Location(),
        "ball": BallModel(),
        "strategy": Strategy(),
        "behavior_state": BehaviorState(),
        "motion_request": MotionRequest(),
        "head_request": HeadRequest(),
        "motion_state": MotionState(),
        "joint_frame": JointFrame(),
    }
