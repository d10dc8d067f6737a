"""An example: it backs away from the ball. Try `pitchdog sim score --solution behavior=shy`."""

from pitchdog.behavior.gaze import Gaze
from pitchdog.behavior.machine import Machine
from pitchdog.behavior.search import Search


class Shy(Machine):
    name = "shy"
    initial = "search"

    def search(self) -> str | None:
        if self.mind.sees_ball:
            return self.now("watch")
        self.mind.skill(Search)()
        return None

    def watch(self) -> str | None:
        mind = self.mind
        mind.motion_request.walk(-200 if mind.ball_distance < 1000 else 0, 0, mind.ball_y / 1000)
        mind.skill(Gaze)(False)
        return self.later("search") if mind.ball_age > 2000 else None


BEHAVIOR = Shy
