"""The console's commands. Each is given the console and the rest of its line, and may return a reply."""

import json

from pitchdog.console import beliefs, configuration, control, diagnosis, selftest
from pitchdog.core.errors import InputError
from pitchdog.core.joints import JOINTS
from pitchdog.core.native import TYPE_CHECKING
from pitchdog.core.settings import SETTINGS
from pitchdog.core.spelling import nearest

if TYPE_CHECKING:
    from collections.abc import Callable

    from pitchdog.console.job import Console, Reply

    Command = tuple[str, str, str, Callable[[Console, str], Reply | None]]


def find_command(word: str) -> "Command":
    for command in COMMANDS:
        if command[0] == word:
            return command
    meant = nearest(word, [command[0] for command in COMMANDS])
    raise InputError(f"there is no command '{word[:24]}'; the nearest is '{meant}', and `help` lists all")


def _help(console: "Console", word: str) -> "Reply":
    for name, usage, purpose, _ in (find_command(word),) if word else COMMANDS:
        yield f"{name + ' ' + usage:<34} {purpose}"


def _echo(console: "Console", text: str) -> "Reply":
    yield "echo " + text


def _words(console: "Console", _: str) -> "Reply":
    """Each line is what has been typed, then some words that can follow."""
    names, settings = [command[0] for command in COMMANDS], [row[0] for row in SETTINGS]
    yield None
    joints = [joint + "=" for joint in JOINTS]
    yield None
    for typed, words in (
        ("", names),
        ("help", names),
        ("get", settings),
        ("set", settings),
        ("show", list(console.records)),
        ("play", list(console.resources.motions["keyframes"])),
        ("joints", joints + ["off"]),
        ("switch", list(console.wiring.solutions)),
    ):
        yield None
        for first in range(0, len(words), 12):
            yield json.dumps([typed, words[first : first + 12]])
    for job, solutions in console.wiring.solutions.items():
        yield json.dumps(["switch " + job, list(solutions) + ["off"]])


# Name, usage, purpose, function.
COMMANDS: "tuple[Command, ...]" = (
    ("help", "[COMMAND]", "lists the commands", _help),
    ("status", "", "the image, the robot and what it is doing", diagnosis.status),
    ("health", "", "battery, servos, camera and Wi-Fi", diagnosis.health),
    ("tasks", "", "each job's timing", diagnosis.tasks),
    ("heap", "", "memory, and what collecting it costs", diagnosis.heap),
    ("log", "", "the latest lines of the log", diagnosis.log),
    ("crash", "", "the last crash, and jobs that have failed", diagnosis.crash),
    ("selftest", "", "checks the devices, and times the board against the emulator", selftest.run),
    ("get", "[SETTING]", "settings, with their limits", configuration.get),
    ("set", "SETTING VALUE...", "changes a setting until the next boot", configuration.change),
    ("save", "", "keeps the changed settings; needs `rest` first", configuration.save),
    ("switch", "[JOB] [SOLUTION]", "lists solutions, or hands a job to one", configuration.switch),
    ("pose", "", "where the robot believes it is", beliefs.pose),
    ("densities", "", "the locator's densities of x, y and heading", beliefs.densities),
    ("ball", "", "the robot's and the team's ball", beliefs.ball),
    ("team", "", "the referee's word, and the links to teammates", beliefs.team),
    ("behavior", "", "the path through the behaviour's states", beliefs.behavior),
    ("show", "RECORD", "any record's fields", beliefs.show),
    ("frame", "", "a camera frame, as lines of base64", beliefs.frame),
    ("walk", "FORWARD [LEFT] [TURN] [SECONDS]", "in mm/s and degrees/s; for 3 s unless told", control.walk),
    ("play", "MOTION", "plays a keyframe motion", control.play),
    ("joints", "[JOINT=DEGREES...]", "reads or poses the joints; `joints off` ends posing", control.joints),
    ("stop", "", "stands still, with behaviour off", control.stop),
    ("auto", "", "gives the robot back to its behaviour", control.auto),
    ("rest", "", "lowers the robot and releases the servos", control.rest),
    ("resume", "", "stands up again after a rest or a safety stop", control.resume),
    ("reboot", "", "releases the servos and boots anew", control.reboot),
    ("echo", "[TEXT...]", "repeats the line, so that a script can find its place", _echo),
    ("words", "", "what can be typed, for completion", _words),
)
