"""What people get to see of a match: a running commentary, and a film."""

from PIL import ImageDraw

from pitchdog.core.team_records import CHASING, GAME_STATES
from pitchdog_host.match.match import Match
from pitchdog_host.progress import note
from pitchdog_host.sim.animation import Animation, on_map
from pitchdog_host.sim.simulation import SimulatedRobot, Simulation

_EVERY_MS = 10_000


def scoreboard(match: Match) -> str:
    sheet, seconds = match.sheet, match.sheet.left_ms // 1000
    first, second = (f"{squad.team.name} ({squad.color})" for squad in sheet.squads)
    clock = f"half {2 - sheet.is_first_half}, {seconds // 60}:{seconds % 60:02} left"
    return f"{first} {sheet.squads[0].score} : {sheet.squads[1].score} {second}; {clock}, {GAME_STATES[sheet.state]}"


class Commentary:
    def __init__(self) -> None:
        self._told = 0

    def __call__(self, match: Match) -> None:
        now = match.simulation.time_ms
        for event in match.referee.events[self._told :]:
            squad = match.sheet.squads[event["team"]]
            who = f"{squad.team.name} ({squad.color}) {event['player'] or ''}".strip()
            note(f"{now // 1000:4} s: {event['event'].replace('_', ' ')}: {who}")
        self._told = len(match.referee.events)
        if now % _EVERY_MS == 0:
            note(f"{now // 1000:4} s: {scoreboard(match)}")


class MatchAnimation(Animation):
    """Its cameras follow whoever chases for the first team."""

    picture_ms = 192

    def follow(self, match: Match) -> None:
        self._match = match
        self(match.simulation)

    def subject(self, simulation: Simulation) -> SimulatedRobot:
        players = self._match.sheet.squads[0].players
        chasers = [player.robot for player in players if self._match.statuses.get(player, {}).get("slot") == CHASING]
        if self.robot is not None and (self.robot in chasers or not chasers):
            return self.robot
        return chasers[0] if chasers else players[-1].robot

    def caption(self, simulation: Simulation) -> str:
        return f"Simulated. {scoreboard(self._match)}"

    def annotate(self, pen: ImageDraw.ImageDraw) -> None:
        for player, status in self._match.statuses.items():
            if not player.penalty:
                x, y = on_map(player.robot.body.pose.x, player.robot.body.pose.y)
                pen.text((x, y + 14), status["role"].replace("_", " "), anchor="ma", font_size=11)
