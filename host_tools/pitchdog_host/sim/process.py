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
from pitchdog_host.progress import note
from pitchdog_host.sim.runtime import Runtime, robot_interpreter

_PATIENCE_S = 60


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
            self._process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=self._output, stderr=self._output
            )
            try:
                self._socket = self._accept(server)
            except BaseException:
                self.close()
                raise
        self._socket.settimeout(_PATIENCE_S)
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
                note(f"robot: {line}")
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
            status = self._process.wait(2)
        except subprocess.TimeoutExpired:
            return ToolFailure(f"the robot did not answer within {_PATIENCE_S} s")
        # The PyPI build of MicroPython exits with 0 whatever the script says.
        before, refused, reason = self._printed().partition("cannot boot: ")
        if refused:
            return InputError(reason)
        return ToolFailure(f"the robot's process ended with status {status}\n{before}".strip())
