"""One robot's firmware, running in a process of its own."""

import json
import socket
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from board.sim import link
from pitchdog.core.errors import InputError
from pitchdog.core.manifest import verify_image
from pitchdog_host.errors import ToolFailure
from pitchdog_host.image.compiler import VARIANTS
from pitchdog_host.processes import tied_to_this_thread
from pitchdog_host.progress import note
from pitchdog_host.sim.runtime import Runtime, robot_interpreter

_PATIENCE_S = 60
_EXIT_S = 10


def sensor_message(
    flags: int,
    joints: NDArray[np.int16],
    acceleration: NDArray[np.int16],
    text: dict[str, Any],
    frame: bytes,
    age_ms: int,
) -> bytes:
    encoded = json.dumps(text).encode() if text else b""
    header = np.empty(link.SENSOR_WORDS, "<i2")
    header[link.FLAGS] = flags | (link.HAS_FRAME if frame else 0)
    header[link.TEXT_BYTES] = len(encoded)
    header[link.FRAME_AGE_MS] = age_ms
    header[link.ACCELERATION : link.JOINTS] = acceleration
    header[link.JOINTS :] = joints
    return header.tobytes() + encoded + frame


class RobotProcess:
    def __init__(self, image: Path, runtime: Runtime) -> None:
        # The robot checks its image too, but only after it has run the code that does the checking.
        for variant in VARIANTS:
            verify_image(str(image), variant)
        self.name = "robot"  # in what is printed
        self.runtime = ""
        self.telemetry: dict[str, Any] = {}
        self.tasks: dict[str, dict[str, int]] = {}
        self.log: list[str] = []
        self.last_reply: dict[str, Any] = {}  # the JSON of the last tick
        self.last_targets: NDArray[np.int16] | None = None
        self._output = tempfile.TemporaryFile()  # noqa: SIM115 - closed by `close`
        self._socket: socket.socket | None = None
        with socket.create_server(("127.0.0.1", 0)) as server:
            command = [*robot_interpreter(runtime), str(image.resolve() / "main.py"), str(server.getsockname()[1])]
            # In a session of its own, so that Ctrl-C reaches only the tool, which then ends it in good order.
            self._process = subprocess.Popen(
                tied_to_this_thread(command),
                stdin=subprocess.DEVNULL,
                stdout=self._output,
                stderr=self._output,
                start_new_session=True,
            )
            try:
                self._socket = self._accept(server)
            except BaseException:
                self.close()
                raise
        self.set_patience(_PATIENCE_S)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._stream = self._socket.makefile("rwb")

    def _accept(self, server: socket.socket) -> socket.socket:
        server.settimeout(0.1)
        deadline = time.monotonic() + _PATIENCE_S
        while self._process.poll() is None and time.monotonic() < deadline:
            try:
                return server.accept()[0]
            except TimeoutError:
                continue
        raise self._failure()

    def set_patience(self, seconds: float) -> None:
        """A robot that takes longer over a tick has hung, and is ended."""
        assert self._socket is not None
        self._socket.settimeout(seconds)

    def send(self, message: bytes) -> None:
        try:
            self._stream.write(message)
            self._stream.flush()
        except OSError:
            raise self._failure() from None

    def receive(self) -> NDArray[np.int16] | None:
        """Waits for the robot to finish its tick. Returns the joint targets, if it sent any."""
        header = np.frombuffer(self._read(2 * link.COMMAND_WORDS), "<i2")
        self.last_reply = {}
        if header[link.TEXT_BYTES]:
            message = self.last_reply = json.loads(self._read(int(header[link.TEXT_BYTES])))
            self.runtime = message.get("runtime", self.runtime)
            self.telemetry = message.get("telemetry", self.telemetry)
            self.tasks = message.get("tasks", self.tasks)
            for line in message.get("log", ()):
                self.log.append(line)
                note(f"{self.name}: {line}")
        self.last_targets = header[link.TARGETS :] if header[link.FLAGS] & link.HAS_TARGETS else None
        return self.last_targets

    @property
    def pid(self) -> int:
        return self._process.pid

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        self.kill()
        self._process.wait()
        if self._socket is not None:
            self._socket.close()
        if printed := self._printed():
            note(printed)
        self._output.close()

    def _read(self, size: int) -> bytes:
        try:
            data = self._stream.read(size)
        except TimeoutError:
            self.kill()
            raise ToolFailure("the robot's program has hung") from None
        except OSError:
            data = b""
        if len(data) != size:
            raise self._failure()
        return data

    def _printed(self) -> str:
        """What the robot has printed since the last call."""
        self._output.seek(0)
        text = self._output.read().decode(errors="replace").strip()
        self._output.truncate(0)
        return text

    def _failure(self) -> Exception:
        try:
            status = self._process.wait(_EXIT_S)
        except subprocess.TimeoutExpired:
            self.kill()
            return ToolFailure("the robot does not answer")
        # The PyPI build of MicroPython exits with 0 whatever the script says.
        printed = self._printed()
        for words, kind in (("cannot boot: ", InputError), ("cannot go on: ", ToolFailure)):
            if words in printed:
                return kind(printed.partition(words)[2])
        return ToolFailure(f"the robot's process ended with status {status}\n{printed}".strip())
