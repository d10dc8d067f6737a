"""Chooses between the walk and keyframe motions, and counts the odometry."""

from pitchdog.core.fixed import FULL_TURN, SHIFT, cosine, sine
from pitchdog.core.joints import JOINT_COUNT, joint_array
from pitchdog.core.module import Module, Resources
from pitchdog.core.records import ODOMETRY_SCALE, Body, HeadRequest, JointFrame, MotionRequest, MotionState
from pitchdog.core.scheduler import REAL_TIME
from pitchdog.core.ticks import TICK_MS
from pitchdog.motion.head import Head
from pitchdog.motion.limits import Limits
from pitchdog.motion.player import Player
from pitchdog.motion.walk import Walk


class MotionEngine(Module):
    reads = ("body", "motion_request", "head_request")
    writes = ("joint_frame", "motion_state")
    period_ms = TICK_MS
    priority = REAL_TIME
    budget_us = 1000

    body: Body
    motion_request: MotionRequest
    head_request: HeadRequest
    joint_frame: JointFrame
    motion_state: MotionState

    def __init__(self, resources: Resources) -> None:
        super().__init__(resources)
        self._motions = resources.motions["keyframes"]
        self._walk = Walk(resources.robot, resources.motions["gaits"][resources.settings["gait"]])
        self._head = Head(resources.robot)
        self._limits = Limits(resources.robot)
        self._player = Player()
        self._wanted = joint_array()

    def start(self) -> None:
        self._player.play([])
        self._walk.restart()
        self.motion_state.playing = None
        self._just_started = True

    def update(self) -> None:
        # Assigning more than three names at once would allocate a tuple.
        frame, request, state = self.joint_frame, self.motion_request, self.motion_state
        walk = self._walk
        if self._just_started:
            self._take_over()
        if not self._player.holds_head():
            self._head.advance(self.head_request, walk.pitch, walk.height, self._wanted)
        if state.playing is not None:
            self._advance_motion()
        elif request.motion is None or request.motion_number == state.motion_number:
            walk.advance(request.forward, request.left, request.turn, self._wanted)
        else:
            # A motion was tuned from the stance, so the walk comes to rest first.
            walk.advance(0, 0, 0, self._wanted)
            if walk.is_standing():
                state.motion_number = request.motion_number
                self._player.play(self._motions[request.motion]["keyframes"])
                state.playing = request.motion
        self._limits.follow(self._wanted, frame.angles)
        self._count(walk.forward, walk.left, walk.turn)

    def _take_over(self) -> None:
        """Continues from the last frame sent, or at boot from where the joints are, so nothing jerks."""
        frame = self.joint_frame
        for joint in range(JOINT_COUNT):
            if not frame.valid:
                frame.angles[joint] = self.body.joints[joint]
            self._wanted[joint] = frame.angles[joint]
        frame.valid = True
        self._just_started = False

    def _advance_motion(self) -> None:
        state = self.motion_state
        self._player.advance(self._wanted)
        if not self._player.is_playing():
            state.playing = None
            self._walk.restart()

    def _count(self, forward: int, left: int, turn: int) -> None:
        state = self.motion_state
        state.heading = (state.heading + turn * TICK_MS) % (FULL_TURN * 1000)
        turned, kept = sine(state.heading // 1000), cosine(state.heading // 1000)
        state.x += (((forward * kept - left * turned) >> SHIFT) * TICK_MS * ODOMETRY_SCALE + 500) // 1000
        state.y += (((forward * turned + left * kept) >> SHIFT) * TICK_MS * ODOMETRY_SCALE + 500) // 1000
