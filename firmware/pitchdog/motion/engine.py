"""Chooses between the walk, keyframe motions and getting up, and counts the odometry."""

from pitchdog.core.fixed import FULL_TURN, SHIFT, cosine, sine
from pitchdog.core.joints import JOINT_COUNT, joint_array
from pitchdog.core.module import Module, Resources
from pitchdog.core.native import TYPE_CHECKING, micropython
from pitchdog.core.records import ODOMETRY_SCALE, Body, HeadRequest, JointFrame, MotionRequest, MotionState
from pitchdog.core.scheduler import REAL_TIME
from pitchdog.core.ticks import TICK_MS
from pitchdog.motion.aimed import AimedKick
from pitchdog.motion.falls import GET_UPS, FallDetector
from pitchdog.motion.gait import Gait
from pitchdog.motion.head import Head
from pitchdog.motion.limits import Limits
from pitchdog.motion.player import Player
from pitchdog.motion.walk import Walk

if TYPE_CHECKING:
    from collections.abc import Sequence


class MotionEngine(Module):
    reads = ("body", "motion_request", "head_request")
    writes = ("joint_frame", "motion_state")
    period_ms = TICK_MS
    priority = REAL_TIME
    budget_us = 800

    body: Body
    motion_request: MotionRequest
    head_request: HeadRequest
    joint_frame: JointFrame
    motion_state: MotionState

    def __init__(self, resources: Resources) -> None:
        super().__init__(resources)
        self._motions = resources.motions["keyframes"]
        self._gaits = {name: Gait(gait) for name, gait in resources.motions["gaits"].items()}
        self._aimed = {name: AimedKick(weights) for name, weights in resources.motions.get("aimed", {}).items()}
        self._usual_gait = self._gaits[resources.settings["gait"]]
        self.walk = Walk(resources.robot, self._usual_gait)
        self._head = Head(resources.robot)
        self._limits = Limits(resources.robot)
        self._player = Player(self._motions)
        self._falls = FallDetector()
        self._wanted = joint_array()
        self._moves: Sequence[int] = (0, 0, 0)  # of the motion that is playing

    def start(self) -> None:
        self._player.stop()
        self.walk.gait = self._usual_gait
        self.walk.restart()
        self.motion_state.playing = None
        self._just_started = True

    @micropython.native
    def update(self) -> None:
        # Assigning more than three names at once would allocate a tuple.
        state, walk, player = self.motion_state, self.walk, self._player
        request, wanted = self.motion_request, self._wanted
        if self._just_started:
            self._take_over()
        walk.gait = self._usual_gait if request.gait is None else self._gaits[request.gait]
        if self.body.can_move:
            self._choose_motion()
        if player.playing is not None and not player.prepare(request.motion):
            self._finish_motion()  # costs a whole key pose, so the head waits for the next tick
        elif player.playing is None and walk.gait.head is not None:
            self._head.hold(walk.gait.head, wanted)
        elif not player.holds_head():
            state.head_wants_turn = self._head.advance(self.head_request, walk, wanted)
        is_waiting = request.motion is not None and request.motion_number != state.motion_number
        if player.playing is not None:
            player.advance(wanted)
        elif self._falls.down_ms or is_waiting or not self.body.can_move:
            walk.advance(0, 0, 0, wanted)
        else:
            walk.advance(request.forward, request.left, request.turn, wanted)
        self._limits.follow(wanted, self.joint_frame.angles)
        state.playing, state.phase, state.pace = player.playing, walk.phase, walk.pace
        self._count(walk.forward * TICK_MS, walk.left * TICK_MS, walk.turn * TICK_MS)

    def _take_over(self) -> None:
        """Continues from the last frame sent, or at boot from where the joints are, so nothing jerks."""
        frame = self.joint_frame
        for joint in range(JOINT_COUNT):
            if not frame.valid:
                frame.angles[joint] = self.body.joints[joint]
            self._wanted[joint] = frame.angles[joint]
        frame.valid = True
        self._just_started = False

    def _choose_motion(self) -> None:
        request, state, playing = self.motion_request, self.motion_state, self._player.playing
        if playing in GET_UPS:
            return
        get_up = self._falls.advance(self.body.gravity)
        state.is_fallen = get_up is not None
        if get_up is not None and get_up in self._motions:
            state.falls += 1
            state.motion_number = request.motion_number  # what was asked for before the fall is out of date
            self._falls.down_ms = 0
            self._begin(get_up)
        elif playing is None and request.motion is not None and request.motion_number != state.motion_number:
            # Most motions were tuned from the stance, so the walk comes to rest first.
            if self.walk.is_standing() or self._motions[request.motion]["urgent"]:
                state.motion_number = request.motion_number
                self._begin(request.motion)

    def _begin(self, name: str) -> None:
        walk, request, kick = self.walk, self.motion_request, self._aimed.get(name)
        if kick is None:
            self._player.play(name)
            self._moves = self._motions[name]["moves"]
        else:
            if request.is_aimed:
                kick.aim(request.ball_x, request.ball_y, request.direction)
            else:
                kick.aim_at_middle()
            kick.prepare(walk.forward, walk.left, walk.turn, walk.phase)
            self._player.play(name, kick.steps)
            self._moves = kick.moves
        walk.forward = walk.left = walk.turn = 0

    def _finish_motion(self) -> None:
        moves = self._moves
        self._count(1000 * moves[0], 1000 * moves[1], 1000 * moves[2])
        self.walk.restart()

    @micropython.native
    def _count(self, forward: int, left: int, turn: int) -> None:
        """Adds a step in micrometres and microradians."""
        state = self.motion_state
        state.heading = (state.heading + turn) % (FULL_TURN * 1000)
        turned, kept = sine(state.heading // 1000) >> 4, cosine(state.heading // 1000) >> 4
        state.x += (((forward * kept - left * turned) >> (SHIFT - 4)) * ODOMETRY_SCALE + 500) // 1000
        state.y += (((forward * turned + left * kept) >> (SHIFT - 4)) * ODOMETRY_SCALE + 500) // 1000
