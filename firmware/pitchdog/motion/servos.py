"""The two ends of the servo bus: joint frames out, body readings in."""

from pitchdog.core.module import Module, Resources
from pitchdog.core.records import HISTORY, Body, JointFrame, MotionState
from pitchdog.core.scheduler import REAL_TIME
from pitchdog.core.ticks import TICK_MS, ticks_diff


class ServoOutput(Module):
    """Opens each tick by sending the frame made in the tick before.

    The send time then does not depend on how long motion took, and if motion fails the legs hold their pose.
    """

    reads = ("joint_frame",)
    period_ms = TICK_MS
    priority = REAL_TIME
    budget_us = 550
    is_interrupt_safe = True

    joint_frame: JointFrame

    def update(self) -> None:
        if self.joint_frame.valid:
            self.resources.board.write_joints(self.joint_frame.angles)


class BodySensor(Module):
    reads = ("motion_state",)
    writes = ("body",)
    period_ms = TICK_MS
    priority = REAL_TIME
    budget_us = 650  # the real board waits 200 us for its accelerometer

    motion_state: MotionState
    body: Body

    def __init__(self, resources: Resources) -> None:
        super().__init__(resources)
        self._next = 0
        self._spare_us = 0

    def start(self) -> None:
        self._last_us: int | None = None

    def update(self) -> None:
        board, body, state = self.resources.board, self.body, self.motion_state
        now = board.now_us()
        if self._last_us is not None:
            self._spare_us += ticks_diff(now, self._last_us)
            body.time_ms += self._spare_us // 1000
            self._spare_us %= 1000
        self._last_us = now
        sample, last = body.history[self._next], body.history[self._next - 1]
        is_still = state.x == last.x and state.y == last.y and state.heading == last.heading and state.playing is None
        body.still_ms = body.still_ms + TICK_MS if is_still else 0
        self._next = (self._next + 1) % HISTORY
        board.read_joints(sample.joints)
        board.read_acceleration(body.acceleration)
        body.can_move = board.can_move
        gravity = body.gravity
        for axis in range(3):
            gravity[axis] += (16 * body.acceleration[axis] - gravity[axis] + 16) >> 5
        sample.ticks_us = now
        sample.time_ms = body.time_ms
        sample.x, sample.y, sample.heading = state.x, state.y, state.heading
        body.joints = sample.joints
