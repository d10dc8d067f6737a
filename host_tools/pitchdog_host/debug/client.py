"""What to say to a robot, and when. It does no input or output itself, so any link and any clock will do."""

import itertools
import secrets
from collections import deque
from concurrent.futures import Future

from pitchdog.core.errors import InputError
from pitchdog.debug.channels import MAGIC
from pitchdog_host.debug.packets import Message, Unpacker

# Topics, each with its period in ms.
BRIEF = {"overview": 96}
DETAILED = BRIEF | {
    "joints": 16,
    "behavior_state": 96,
    "assignment": 256,
    "game": 512,
    "belief": 320,
    "log": 256,
    "tasks": 2048,
    "health": 2048,
    "overrides": 1024,
    "setup": 4096,
}
# A playing robot has only a fifth of its processor to spare.
SPARING = {topic: 2 * period for topic, period in DETAILED.items()}
WINDOW_BYTES = 110_000  # a little over one frame with its classes

_GAP_MS = 10  # the robot takes one request a tick
_REPEAT_MS = 1000
_ACKNOWLEDGE_MS = 200
ACKNOWLEDGE_BYTES = 48_000
_PATIENCE_MS = 15_000
_LONGEST_COMMAND = 560


class DebugClient:
    def __init__(self, robot: str, window_bytes: int | None = WINDOW_BYTES) -> None:
        """A link that neither loses data nor can be overrun needs no window."""
        self.topics = dict(BRIEF)
        self._unpacker, self._window = Unpacker(robot), window_bytes
        self._commands: deque[tuple[str, str, Future[list[str]]]] = deque()
        self._names = (f"{number:x}" for number in itertools.count(secrets.randbits(24)))
        self._said: dict[str, tuple[str, float]] = {}  # by verb, the last request and its time
        self._last_ms = -float(_GAP_MS)
        self._asked_ms: float | None = None
        self._acknowledged = 0

    @property
    def is_waiting(self) -> bool:
        return bool(self._commands)

    def explain_silence(self, usual: str) -> str:
        if (version := self._unpacker.other_version) is None:
            return usual
        return f"its debug link has format {version}, but this release reads format {MAGIC[-1:].decode()}"

    def run(self, line: str) -> Future[list[str]]:
        """A console command, or `override RECORD JSON` or `release RECORD`. The future gives the reply's lines."""
        # On the serial port, Ctrl-C would end the firmware and a line end would begin another command.
        if not line.isprintable() or len(line.encode()) > _LONGEST_COMMAND:
            raise InputError(f"a command is one line of at most {_LONGEST_COMMAND} characters")
        reply: Future[list[str]] = Future()
        self._commands.append((next(self._names), line.strip(), reply))
        return reply

    def abandon(self, cause: str) -> None:
        while self._commands:
            self._commands.popleft()[2].set_exception(InputError(cause))
        self._asked_ms = None

    def feed(self, data: bytes) -> list[Message]:
        messages = self._unpacker.feed(data)
        for answer in (message.value for message in messages if message.topic == "reply"):
            if self._commands and self._commands[0][0] == answer.get("name"):
                reply, self._asked_ms = self._commands.popleft()[2], None
                if answer.get("error"):
                    reply.set_exception(InputError(answer["error"]))
                else:
                    reply.set_result(answer.get("lines", []))
        return [message for message in messages if message.topic != "reply"]

    def next_request(self, now_ms: float) -> str | None:
        """Any request may be lost, so each is repeated. That also keeps the session alive, or begins it anew."""
        if now_ms - self._last_ms < _GAP_MS:
            return None
        wanted = self.topics | ({"window": self._window} if self._window else {})
        request = self._if_due("watch", " ".join(f"{topic}:{period}" for topic, period in wanted.items()), now_ms)
        if not request and self._commands:
            self._asked_ms = now_ms if self._asked_ms is None else self._asked_ms
            if now_ms - self._asked_ms > _PATIENCE_MS:
                self.abandon("the robot did not answer")
            else:
                request = self._if_due("run", " ".join(self._commands[0][:2]), now_ms)
        if not request and self._window and self._unpacker.position:
            request = self._acknowledge(now_ms)
        if request:
            self._last_ms = now_ms
        return request

    def _if_due(self, verb: str, rest: str, now_ms: float) -> str | None:
        said, said_ms = self._said.get(verb, (None, 0))
        if said == rest and now_ms - said_ms < _REPEAT_MS:
            return None
        self._said[verb] = rest, now_ms
        return f"{verb} {rest}"

    def _acknowledge(self, now_ms: float) -> str | None:
        position = self._unpacker.position
        if abs(position - self._acknowledged) < ACKNOWLEDGE_BYTES and now_ms - self._last_ms < _ACKNOWLEDGE_MS:
            return None
        self._acknowledged = position
        return f"got {position}"
