"""The GameController's packets: version 4 (2005), 6 (2006 to 2009), 18 (SPL) and 19 (Humanoid Soccer League)."""

import struct

from pitchdog.core.native import const
from pitchdog.core.tables import PLAYERS
from pitchdog.core.team_records import FINISHED, INITIAL

GAME_PORT = const(3838)
STATUS_PORT = const(3939)  # where versions 18 and 19 take the robots' answers
COLORS = ("blue", "red")
NO_DROP_IN = const(0xFFFF)

_SIZES = {4: 120, 6: 116, 18: 118, 19: 198}
_STANDBY = const(5)
_TIMEOUT_PHASE = const(3)
_NO_TEAM = const(255)


class Ruling:
    """One packet, from one team's side."""

    def __init__(self, version: int, state: int, is_first_half: bool, seconds_left: int) -> None:
        self.version = version
        self.state = state
        self.is_first_half = is_first_half
        self.seconds_left = seconds_left  # of the half
        self.color: str | None = None  # None for a jersey that the firmware does not know
        self.has_kick_off = False
        self.lead = 0
        self.penalized_players = 0  # bit n for player n
        self.drop_in_seconds = NO_DROP_IN  # since the last throw-in
        self.must_wait = False


def read_ruling(data: bytes, team_number: int) -> Ruling | None:
    """None for anything but a whole packet about a match that this team plays in."""
    if len(data) < 5 or data[:4] != b"RGme" or _SIZES.get(data[4]) != len(data):
        return None
    ruling = _read_legged(data, team_number) if data[4] < 18 else _read_modern(data, team_number)
    return ruling if ruling is not None and ruling.state <= FINISHED else None


def _read_legged(data: bytes, team_number: int) -> Ruling | None:
    if data[4] == 4:
        # The high halves of the 32-bit fields are skipped, so that no value outgrows a small integer.
        words = struct.unpack_from("<58H", data, 4)[::2]
        state, first_half, kicking = words[1:4]
        seconds, drop_in = words[4], words[6]
        teams = [words[7:18], words[18:29]]
    else:
        state, first_half, kicking = data[9:12]
        drop_in, seconds = struct.unpack_from("<HH", data, 14)
        teams = [struct.unpack_from("<BBH8H", data, offset) for offset in (20, 68)]
    if teams[0][0] != team_number:
        teams.reverse()
    ours = teams[0]
    if ours[0] != team_number or ours[1] >= len(COLORS):
        return None
    ruling = Ruling(data[4], state, bool(first_half), seconds)
    ruling.color, ruling.has_kick_off = COLORS[ours[1]], kicking == ours[1]
    ruling.lead, ruling.drop_in_seconds = ours[2] - teams[1][2], drop_in
    # A player's seconds can stay above zero after its penalty has been lifted, so only the penalty counts.
    ruling.penalized_players = sum([2 << index for index in range(PLAYERS) if ours[3 + 2 * index]])
    return ruling


def _read_modern(data: bytes, team_number: int) -> Ruling | None:
    version = data[4]
    player_bytes = 2 if version == 18 else 4
    ours, theirs = 18, 28 + 20 * player_bytes
    if data[ours] != team_number:
        ours, theirs = theirs, ours
    if data[ours] != team_number:
        return None
    phase, state, set_play = data[9:12]
    if state == _STANDBY or phase == _TIMEOUT_PHASE:
        state = INITIAL
    ruling = Ruling(version, state, bool(data[12]), struct.unpack_from("<h", data, 14)[0])
    ruling.color = COLORS[data[ours + 1]] if data[ours + 1] < len(COLORS) else None
    ruling.has_kick_off = data[13] == team_number
    ruling.lead = data[ours + 4] - data[theirs + 4]
    ruling.penalized_players = sum([2 << index for index in range(PLAYERS) if data[ours + 10 + player_bytes * index]])
    is_stopped = version == 19 and data[8] != 0
    ruling.must_wait = is_stopped or (set_play != 0 and data[13] not in (team_number, _NO_TEAM))
    return ruling


def manual_penalty_packet(team_number: int, player: int, is_penalized: bool) -> bytes:
    """Version 6: somebody has pressed the robot's button."""
    return struct.pack("<4sIHHI", b"RGrt", 1, team_number, player, 0 if is_penalized else 1)


def status_packet(team_number: int, player: int, is_fallen: bool, beliefs: tuple[float, ...]) -> bytes:
    """Versions 18 and 19. `beliefs` are x, y, heading, the ball's age in seconds or -1, and its x and y from here."""
    return struct.pack("<4s4B6f", b"RGrt", 4, player, team_number, is_fallen, *beliefs)
