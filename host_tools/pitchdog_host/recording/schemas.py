"""How messages are stored, in encodings that other MCAP viewers know: JSON with a schema, and ROS 2 images."""

import json
import math
import struct
from typing import Any

from pitchdog.core.tables import HEIGHT, WIDTH

FORMAT = 1
METADATA = "pitchdog"
NANOSECONDS = 1_000_000  # in a millisecond

IMAGE_NAME = "sensor_msgs/msg/Image"
IMAGE_SCHEMA = f"""std_msgs/Header header
uint32 height
uint32 width
string encoding
uint8 is_bigendian
uint32 step
uint8[] data
{"=" * 80}
MSG: std_msgs/Header
builtin_interfaces/Time stamp
string frame_id
{"=" * 80}
MSG: builtin_interfaces/Time
int32 sec
uint32 nanosec
"""
_IMAGE_ENCODINGS = {"camera": "yuv422_yuy2", "classes": "mono8"}
_LITTLE_ENDIAN_CDR = b"\0\1\0\0"

# Fields that are often empty in a topic's first message, and yet are worth a plot.
_SIGHTING = {"distance": 0, "bearing": 0}
_PERCEPT = {"x": 0, "y": 0, "confidence": 0, "sighting": _SIGHTING}
_ESTIMATE = {"x": 0, "y": 0, "reliability": 0}
_EXAMPLES: dict[str, dict[str, Any]] = {
    "overview": {"ball": _ESTIMATE, "team_ball": _ESTIMATE, "teammates": [_ESTIMATE], "opponents": [_ESTIMATE]},
    "percepts": {
        "ball": _PERCEPT | {"radius": 0},
        "beacons": [_PERCEPT],
        "corners": [_PERCEPT],
        "obstacles": [_PERCEPT],
    },
    "inputs": {"text": ""},
    "outputs": {"targets": [0]},
}


def image_message(topic: str, time_ms: int, pixels: bytes) -> bytes:
    """The pixels come last, unchanged."""

    def text(words: str, after: bytes = b"") -> bytes:
        field = struct.pack("<I", len(words) + 1) + words.encode() + b"\0" + after
        return field + bytes(-len(field) % 4)

    header = struct.pack("<iI", time_ms // 1000, time_ms % 1000 * NANOSECONDS) + text("camera")
    shape = struct.pack("<II", HEIGHT, WIDTH) + text(_IMAGE_ENCODINGS[topic], after=b"\0")
    return _LITTLE_ENDIAN_CDR + header + shape + struct.pack("<II", len(pixels) // HEIGHT, len(pixels)) + pixels


def pose_message(time_ms: int, x: float, y: float, heading: float) -> dict[str, Any]:
    """A foxglove.PoseInFrame, in metres."""
    return {
        "timestamp": {"sec": time_ms // 1000, "nsec": time_ms % 1000 * NANOSECONDS},
        "frame_id": "field",
        "pose": {
            "position": {"x": x / 1000, "y": y / 1000, "z": 0},
            "orientation": {"x": 0, "y": 0, "z": math.sin(heading / 2), "w": math.cos(heading / 2)},
        },
    }


def without_nulls(value: Any) -> Any:
    """Viewers want one type for each field, so a field that has no value is left out."""
    if isinstance(value, dict):
        return {name: without_nulls(item) for name, item in value.items() if item is not None}
    if isinstance(value, list) and value and isinstance(value[0], dict | list):
        return [without_nulls(item) for item in value]
    return value


def json_schema(topic: str, first: dict[str, Any]) -> bytes:
    """From a topic's first message, since any record can be recorded. No field is required, and more are allowed."""
    return json.dumps(_describe(first | _EXAMPLES.get(topic, {}))).encode()


def _describe(value: Any) -> dict[str, Any] | None:
    """None for what viewers cannot list: lists that are empty, mixed or nested."""
    if isinstance(value, dict):
        described = {name: _describe(item) for name, item in value.items()}
        return {"type": "object", "properties": {name: schema for name, schema in described.items() if schema}}
    if isinstance(value, list):
        kinds = [None if isinstance(item, list) else _describe(item) for item in value]
        if not kinds or len({kind and kind["type"] for kind in kinds}) > 1 or kinds[0] is None:
            return None
        return {"type": "array", "items": kinds[0]}
    kind = {bool: "boolean", int: "number", float: "number", str: "string"}.get(type(value))
    return {"type": kind} if kind else None
