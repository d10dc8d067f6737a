"""The console for people: history, completion, the log as it comes, and frames saved as pictures."""

import base64
import json
import threading
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.history import FileHistory
from prompt_toolkit.patch_stdout import patch_stdout

from pitchdog.core.errors import InputError
from pitchdog.core.settings import SECRET, SETTINGS
from pitchdog.core.spelling import nearest
from pitchdog_host.errors import ToolFailure
from pitchdog_host.files import write_atomically
from pitchdog_host.flash.client import AtPrompt, ConsoleClient, reconnect
from pitchdog_host.flash.session import stopped_board
from pitchdog_host.progress import note


class Shell:
    """Runs commands on the board. Of `frame` and `reboot`, a part is the PC's."""

    def __init__(self, port: str) -> None:
        self.client = ConsoleClient(port, note)

    def close(self) -> None:
        self.client.close()

    def run(self, command: str) -> Iterator[str]:
        word, _, rest = command.strip().partition(" ")
        if word == "frame":
            yield f"saved {self._save_frame(Path(rest.strip() or _unused_name()))}"
        elif word == "reboot" and not rest:
            self._reboot()
        else:
            yield from self.client.replies(command)

    def _reboot(self) -> None:
        try:
            self.client.ask("reboot")
            self.close()
        except AtPrompt:
            self.close()
            with stopped_board(self.client.port):
                pass
        self.client = reconnect(self.client.port, note)

    def _save_frame(self, path: Path) -> Path:
        if path.suffix.lower() not in (".png", ".yuv"):
            raise InputError(f"{path}: a frame is saved as .png or .yuv")
        frame = decode_frame(self.client.ask("frame"))
        if frame is None:
            raise ToolFailure(f"{self.client.port}: the frame arrived damaged")
        _write_frame(path, frame)
        return path


def decode_frame(reply: list[str]) -> bytes | None:
    """None if it is damaged."""
    try:
        _, *lines, checksum = reply
        frame = b"".join(map(base64.b64decode, lines))
    except ValueError:
        return None
    return frame if checksum == f"crc32 {zlib.crc32(frame):08x}" else None


class BoardWords(Completer):
    def __init__(self, lines: Iterable[str]) -> None:
        self._following: dict[str, list[str]] = {}
        for typed, words in map(json.loads, lines):
            self._following.setdefault(typed, []).extend(words)

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        *typed, begun = document.text_before_cursor.lstrip().split(" ")
        for word in sorted(self._following.get("joints" if typed[:1] == ["joints"] else " ".join(typed), ())):
            if word.startswith(begun):
                yield Completion(word, -len(begun))


class HistoryWithoutKeys(FileHistory):
    def append_string(self, string: str) -> None:
        """A misspelt name may have a key after it too."""
        words = string.split()
        kinds = {row[0]: row[3] for row in SETTINGS}
        if len(words) < 3 or (
            "key" not in words[1] and (words[0] != "set" or kinds[nearest(words[1], kinds)] != SECRET)
        ):
            super().append_string(string)


def converse(shell: Shell, history: Path) -> None:
    """Until Ctrl-D. Ctrl-C makes the robot stand still."""
    history.parent.mkdir(parents=True, exist_ok=True)
    prompt: PromptSession[str] = PromptSession(
        "pitchdog> ", history=HistoryWithoutKeys(history), complete_while_typing=False
    )
    note(f"{shell.client.port}: `help` lists the commands; Ctrl-C stops the robot, and Ctrl-D leaves.")
    command = "status"
    while True:
        try:
            if command.strip():
                for line in shell.run(command):
                    print(line)
            if prompt.completer is None or command == "reboot":
                prompt.completer = BoardWords(shell.client.ask("words"))
        except (InputError, AtPrompt) as error:
            note(f"error: {error}")
        except KeyboardInterrupt:
            command = "stop"
            continue
        try:
            command = _ask_while_logging(prompt, shell.client)
        except KeyboardInterrupt:
            command = "stop"
        except EOFError:
            return


def _ask_while_logging(prompt: "PromptSession[str]", client: ConsoleClient) -> str:
    is_done = threading.Event()

    def listen() -> None:
        with suppress(ToolFailure):
            while not is_done.wait(0.1):
                client.pass_on_log()

    listener = threading.Thread(target=listen)
    with patch_stdout(raw=True):
        listener.start()
        try:
            return prompt.prompt()
        finally:
            is_done.set()
            listener.join()


def _write_frame(path: Path, frame: bytes) -> None:
    from pitchdog_host.formats import frames, pictures  # slow to import

    if path.suffix.lower() == ".yuv":
        write_atomically(path, frame)
    else:
        pictures.write_picture(path, frames.to_picture(frames.unpack(frame)))


def _unused_name() -> str:
    return next(name for number in range(1, 1_000_000) if not Path(name := f"frame{number}.png").exists())
