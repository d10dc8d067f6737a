"""Puts a robot together from an image and a board."""

import gc
import json
import sys
from array import array

from pitchdog.behavior.mind import solution
from pitchdog.behavior.own import own_behaviors
from pitchdog.behavior.player import Player
from pitchdog.behavior.tour import Tour
from pitchdog.console.job import Console
from pitchdog.core import heap
from pitchdog.core.collector import Collector
from pitchdog.core.module import Resources
from pitchdog.core.native import TYPE_CHECKING
from pitchdog.core.records import new_records
from pitchdog.core.scheduler import Scheduler
from pitchdog.core.settings import resolve_settings
from pitchdog.core.supervisor import Supervisor
from pitchdog.core.tables import SIZES, unpack_table
from pitchdog.core.telemetry import Telemetry
from pitchdog.core.wiring import Wiring
from pitchdog.debug.job import DebugLink
from pitchdog.motion.collisions import CollisionDetector
from pitchdog.motion.engine import MotionEngine
from pitchdog.motion.servos import BodySensor, ServoOutput
from pitchdog.team.lights import StatusLight
from pitchdog.team.radio import TeamRadio
from pitchdog.team.referee import RefereeListener
from pitchdog.team.roles import ChaseTimeRoles, CommanderRoles, SwarmRoles
from pitchdog.team.strategy import FixedStrategist, FuzzyStrategist
from pitchdog.vision.perceptor import BlobPerceptor, GridPerceptor
from pitchdog.world.ball import BallTracker
from pitchdog.world.locator import MclLocator, PlpdlLocator
from pitchdog.world.others import OthersTracker
from pitchdog.world.team_ball import BallParticles

if TYPE_CHECKING:
    from typing import Any

    from board.interface import Board
    from pitchdog.core.wiring import Jobs

# Jobs of one priority run in this order. The first solution of each is its default.
JOBS: "Jobs" = (
    ("servos", (("bus", ServoOutput),)),
    ("sensors", (("bus", BodySensor),)),
    ("motion", (("trot", MotionEngine),)),
    ("collisions", (("statistics", CollisionDetector),)),
    ("collector", (("periodic", Collector),)),
    ("supervisor", (("fitness", Supervisor),)),
    ("vision", (("blobs", BlobPerceptor), ("grid", GridPerceptor))),
    ("locator", (("plpdl", PlpdlLocator), ("mcl", MclLocator))),
    ("ball", (("kalman", BallTracker),)),
    ("team_ball", (("particles", BallParticles),)),
    ("others", (("tracks", OthersTracker),)),
    ("referee", (("game_controller", RefereeListener),)),
    ("strategy", (("fuzzy", FuzzyStrategist), ("fixed", FixedStrategist))),
    ("roles", (("chase_time", ChaseTimeRoles), ("commander", CommanderRoles), ("swarm", SwarmRoles))),
    ("radio", (("udp", TeamRadio),)),
    ("behavior", (("player", solution(Player)), ("tour", Tour)) + own_behaviors()),
    ("lights", (("status", StatusLight),)),
    ("telemetry", (("report", Telemetry),)),
    ("console", (("serial", Console),)),
    ("debug", (("link", DebugLink),)),
)


def _read_json(path: str) -> "Any":
    with open(path) as file:
        return json.load(file)


def load_resources(root: str, board: "Board") -> Resources:
    tables = {}
    for kind in SIZES:
        path = f"{root}/tables/{kind}.table"
        tables[kind] = unpack_table(board.map_file(path), kind, path)
    motions = _read_json(root + "/motions.json")
    # Packed at once, so that the rest of the boot fills the room that the lists leave.
    motions["aimed"] = {name: array("h", weights) for name, weights in motions.get("aimed", {}).items()}
    gc.collect()
    settings = resolve_settings(board.settings(), motions)
    return Resources(
        board, _read_json(root + "/robot.json"), _read_json(root + "/field.json"), motions, tables, settings
    )


class Robot:
    def __init__(self, resources: Resources, jobs: "Jobs" = JOBS) -> None:
        self.board = resources.board
        self._resources = resources
        self.scheduler = Scheduler(resources.board)
        self.wiring = Wiring(jobs, new_records(), resources, self.scheduler)

    def run(self) -> None:
        self.board.attach(self)
        if sys.implementation.name == "micropython":
            self._settle_heap()
        try:
            self.board.begin()
            self.scheduler.run()
        except MemoryError:
            # What the modules have held is plenty for lying down and writing the crash, and may include the leak.
            heap.unsettle()
            self.wiring.dismantle()
            self.board.log("out of play: memory has run out")
            raise
        finally:
            self.board.end()

    def _settle_heap(self) -> None:
        resources, wiring = self._resources, self.wiring
        if ("motion", "trot") in wiring.modules:
            # The engine has packed the gaits, and their descriptions would lengthen every collection.
            resources.motions["gaits"] = dict.fromkeys(resources.motions["gaits"])
        data = [resources.robot, resources.field, resources.motions]
        parts = list(wiring.records.values()) + list(wiring.modules.values()) + self.scheduler.tasks
        self._filling = heap.settle(data + parts, (resources, wiring, self.scheduler, self.board))
