"""A console that touches no servo, with the red light blinking. It answers as the robot's console does."""

import select
import sys
import time

import machine

from pitchdog_loader.storage import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import Any

_COMMANDS = {
    "help": "lists the commands",
    "status": "why the board is in safe mode",
    "crash": "the last crash",
    "reboot": "boots anew",
}


def serve(report: dict[str, str], watchdog: "Any") -> None:
    print("# safe mode:", report["reason"])
    light: Any = getattr(machine, "LED", lambda _: None)("LED_RED")
    port = select.poll()
    port.register(sys.stdin, select.POLLIN)
    line, waits = b"", 0
    while True:
        if not port.poll(0):
            waits += 1
            if light is not None and waits % 25 == 0:
                light.toggle()
            if watchdog is not None:
                watchdog.feed()
            time.sleep_ms(10)
            continue
        byte = sys.stdin.buffer.read(1)
        if byte == b"\x03":
            raise KeyboardInterrupt
        if byte not in b"\r\n":
            line = (line + byte)[:80] if b" " <= byte <= b"~" else line
        elif line.strip():
            _answer(line.decode().strip(), report)
            line = b""


def _answer(line: str, report: dict[str, str]) -> None:
    word = line.split()[0]
    if word == "help":
        for name in sorted(_COMMANDS):
            print(f"{name:<8} {_COMMANDS[name]}")
    elif word == "status":
        print("safe mode:", report["reason"])
    elif word == "crash":
        print(report.get("crash") or "no crash is on record")
    elif word == "echo":
        print(line)
    elif word == "words":
        print('["", ["' + '", "'.join(_COMMANDS) + '"]]')
    elif word != "reboot":
        print(f"error: safe mode has only {', '.join(sorted(_COMMANDS))}")
        return
    print("ok")
    if word == "reboot":
        time.sleep_ms(50)
        machine.reset()
