"""Sends the page what has changed in the scene. The page asks for each update, so a slow one just gets fewer."""

import asyncio
import json
import time
from contextlib import suppress
from typing import Any

from aiohttp import WSMsgType, web

from pitchdog_host.drawing import CLASS_PALETTE
from pitchdog_host.formats.descriptions import FieldDescription
from pitchdog_host.sim.markings import straight_lines
from pitchdog_host.studio.overlays import arrows_of, findings_of
from pitchdog_host.studio.sources.source import Source
from pitchdog_host.studio.watcher import Watcher

_POLL_S = 0.005
_GAP_S = 0.03  # between updates that bring no new picture
_JOINTS_S = 0.33
# What a recording or a robot of another release may lead to.
_ODD_VALUES = (AttributeError, KeyError, TypeError, ValueError, IndexError)


def describe_field(field: FieldDescription) -> dict[str, Any]:
    return field.model_dump() | {"lines": straight_lines(field).tolist()}


class Stream:
    """An update is a JSON text, after a binary message of classes and frame if there is a new picture."""

    def __init__(self, watcher: Watcher) -> None:
        self._watcher = watcher
        self._source: Source | None = None
        self._subject: tuple[int, str] | None = None
        self._sent: dict[tuple[str, str], Any] = {}
        self._status: dict[str, Any] = {}
        self._sent_s = self._joints_s = 0.0
        self._joints_ms: int | None = None

    async def serve(self, request: web.Request) -> web.WebSocketResponse:
        socket = web.WebSocketResponse(compress=False, max_msg_size=1024)
        await socket.prepare(request)
        with suppress(ConnectionError):
            async for asking in socket:
                if asking.type != WSMsgType.TEXT:
                    break
                while (update := self._update()) is None:
                    await asyncio.sleep(_POLL_S)
                if picture := update.pop("picture", None):
                    await socket.send_bytes(picture)
                await socket.send_str(json.dumps(update))
        return socket

    def _update(self) -> dict[str, Any] | None:
        source, now_s = self._watcher.source, time.monotonic()
        status = {"busy": self._watcher.busy} | (source.status() if source else {})
        update: dict[str, Any] = {"status": status, "values": []}
        scene, watched = (source.scene, source.watched) if source else (None, "")
        latest = dict(scene.latest) if scene else {}
        has_picture = latest.get((watched, "picture")) is not self._sent.get((watched, "picture"))
        if now_s - self._sent_s < (_GAP_S / 2 if has_picture else 1.5 * _GAP_S):
            return None
        if source is not self._source:
            self._source, update["field"] = source, source and describe_field(source.field)
            update["palette"] = CLASS_PALETTE.tolist()
        if (subject := (scene.serial if scene else 0, watched)) != self._subject:
            self._subject, self._sent, self._joints_ms, self._joints_s, update["is_new"] = subject, {}, None, 0, True
        for (robot, topic), value in latest.items():
            if value is not self._sent.get((robot, topic)) and (robot in ("", watched) or topic == "overview"):
                self._sent[robot, topic] = value
                with suppress(*_ODD_VALUES):
                    self._add(update, robot, topic, value)
        if scene and now_s - self._joints_s > _JOINTS_S and scene.time_ms != self._joints_ms:
            self._joints_s, self._joints_ms = now_s, scene.time_ms
            samples = [message.value | {"time_ms": message.time_ms} for message in scene.joints(watched)]
            update["values"].append((watched, "joints", samples))
        # Now and then in any case, which is how a page that has gone is noticed.
        if len(update) == 2 and not update["values"] and status == self._status and now_s - self._sent_s < 1:
            return None
        self._status, self._sent_s = status, now_s
        return update

    def _add(self, update: dict[str, Any], robot: str, topic: str, value: Any) -> None:
        values = update["values"]
        if topic == "picture":
            update["picture"] = value.classes + (value.frame or b"")
            values.append((robot, "seen", findings_of(value)))
            return
        values.append((robot, topic, value))
        if topic == "behavior_state" and self._source is not None:
            values.append((robot, "arrows", arrows_of(value["potentials"], self._source.field)))
