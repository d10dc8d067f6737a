"""The behaviour of a match: obeys the referee, and plays the role that it is given."""

from pitchdog.behavior.attacker import Attacker
from pitchdog.behavior.keeper import Keeper, keeper_place
from pitchdog.behavior.machine import Machine
from pitchdog.behavior.mind import Mind
from pitchdog.behavior.search import Search
from pitchdog.behavior.station import Defender, Station, Supporter
from pitchdog.core.native import const
from pitchdog.core.records import SCAN_FOR_LANDMARKS
from pitchdog.core.team_records import GAME_STATES, PLAYING

_LOOK_AROUND_MS = const(1500)  # the head's way to one side and across to the other


class Role(Machine):
    name = "role"
    initial = "finder"

    def __init__(self, mind: Mind) -> None:
        super().__init__(mind)
        self._attacker, self._search = mind.skill(Attacker), mind.skill(Search)
        self._supporter, self._defender, self._keeper = Supporter(mind), Defender(mind), Keeper(mind)

    def decide(self) -> str | None:
        mind = self.mind
        if self.state == "attacker" and self._attacker.is_busy():
            return None
        return mind.assignment.behavior or "finder"

    def attacker(self) -> None:
        self._attacker()

    def supporter(self) -> None:
        self._supporter()

    def defender(self) -> None:
        self._defender()

    def finder(self) -> None:
        self._search()

    def keeper(self) -> None:
        self._keeper()


class Player(Machine):
    name = "player"
    initial = "waiting"

    def __init__(self, mind: Mind) -> None:
        super().__init__(mind)
        self._role, self._station = Role(mind), mind.skill(Station)
        self._placements = -1

    def decide(self) -> str | None:
        mind = self.mind
        game = mind.game
        if mind.motion_state.is_fallen:
            return "fallen"
        if game.is_penalized:
            return "penalized"
        if game.state == PLAYING and not game.must_wait and mind.condition.can_play:
            return "playing" if self._placements == game.placements and self.state != "look_around" else "look_around"
        self._placements = game.placements
        return "ready" if GAME_STATES[game.state] == "ready" else "waiting"

    def fallen(self) -> None:
        """Motion gets the robot up by itself."""
        self.mind.motion_request.walk(0, 0, 0)

    def penalized(self) -> None:
        self.mind.motion_request.walk(0, 0, 0)
        self.mind.head_request.look_at(1500, 0, 100)

    def waiting(self) -> None:
        """In the states initial, set and finished, only the head may move."""
        self.mind.motion_request.walk(0, 0, 0)
        self.mind.head_request.scan(SCAN_FOR_LANDMARKS)

    def ready(self) -> None:
        mind = self.mind
        part = mind.assignment
        x, y = keeper_place(mind, None) if part.behavior == "keeper" else (part.x, part.y)
        self._station(x, y, 60)
        mind.head_request.scan(SCAN_FOR_LANDMARKS)

    def look_around(self) -> str | None:
        """It has just been put down, and does not know where."""
        mind = self.mind
        self._placements = mind.game.placements
        if self.state_ms() > _LOOK_AROUND_MS:
            return self.now("playing")
        mind.motion_request.walk(0, 0, 0)
        mind.head_request.scan(SCAN_FOR_LANDMARKS)
        return None

    def playing(self) -> None:
        self._role()
