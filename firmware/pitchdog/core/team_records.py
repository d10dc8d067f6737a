"""The records of team play. Places are mm in the field frame, and times are this robot's own `time_ms`."""

from pitchdog.core.models import NEVER
from pitchdog.core.native import const

# As the GameController numbers them.
INITIAL = const(0)
READY = const(1)
SET = const(2)
PLAYING = const(3)
FINISHED = const(4)
GAME_STATES = ("initial", "ready", "set", "playing", "finished")

KEEPER = const(1)  # the player who keeps goal
CHASING = const(0)  # the slot of the one who goes for the ball; the others count up from the own goal
NO_SLOT = const(7)
CANNOT_CHASE_MS = const(60_000)


class Game:
    """What the referee says, or else the button."""

    def __init__(self) -> None:
        self.state = INITIAL
        self.state_ms = 0  # when it began
        self.source = "settings"  # or "referee", or "button"
        self.team: str | None = None  # the jersey, "red" or "blue"; None until the job has started
        self.side: str | None = None  # "red" defends the yellow goal. Older leagues swap it with the jersey
        self.has_kick_off = False
        self.lead = 0  # our goals minus theirs
        self.minute = 0.0  # scaled to a match of 20
        self.is_penalized = False
        self.penalized_players = 0  # bit n for player n
        self.must_wait = False  # play is stopped, or a free kick is the opponent's
        self.placements = 0  # counts the times that somebody has probably put the robot down elsewhere
        self.throw_in_ms = NEVER
        self.dropped = 0  # packets that were damaged, of an unknown version, or of another match


class Teammate:
    """The last that was heard from one player."""

    def __init__(self, player: int) -> None:
        self.player = player
        self.is_alive = False
        self.heard_ms = NEVER
        self.delay_ms = 0  # one way, from the last ping
        self.is_in_play = False
        self.x = self.y = 0
        self.chase_ms = CANNOT_CHASE_MS
        self.slot = NO_SLOT
        self.orders = 0  # a commander's: three bits of slot for each player
        self.ball_x = self.ball_y = 0
        self.ball_error = 0
        self.ball_ms = NEVER


class Links:
    def __init__(self) -> None:
        self.teammates: list[Teammate] = []
        self.sent = self.accepted = 0
        # "unproven" is a signed packet whose sender has not yet answered a ping: it has just booted, or is a recording.
        self.dropped = {"short": 0, "foreign": 0, "damaged": 0, "replayed": 0, "unproven": 0}


class Strategy:
    def __init__(self) -> None:
        self.attack = 0.5  # 0 is all defence, 1 all-out attack
        self.places: list[tuple[int, int]] = []  # by player, from 1


class Assignment:
    """This robot's part in the team."""

    def __init__(self) -> None:
        self.strategy = self.formation = self.role = self.sub_role = ""  # as the playbook names them
        self.behavior = ""  # that plays the role
        self.slot = NO_SLOT
        self.orders = 0
        self.chase_ms = CANNOT_CHASE_MS
        self.x = self.y = 0  # where to stand, unless chasing
        self.ball: tuple[float, float] | None = None  # the robot's own, or else a teammate's


class Potentials:
    """The potential field that the robot last steered by; see `behavior.potentials.descent`."""

    def __init__(self) -> None:
        self.goal: tuple[float, float] | None = None
        self.box: tuple[float, float] | None = None  # the own penalty box: x of its front, y of its sides
        self.repulsors: list[tuple[float, float, float]] = []  # x, y, and how far each reaches
