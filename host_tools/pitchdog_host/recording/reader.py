"""Reads any part of a recording without reading the rest. One that was cut short is read up to the cut."""

import bisect
import io
import struct
from collections.abc import Container, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from mcap import records
from mcap.data_stream import ReadDataStream
from mcap.exceptions import McapError
from mcap.opcode import Opcode
from mcap.writer import MCAP0_MAGIC

from pitchdog.core.errors import InputError
from pitchdog_host import limits
from pitchdog_host.debug.packets import PICTURE_BYTES, Message, decode_value
from pitchdog_host.formats.versions import check_version
from pitchdog_host.recording.about import About
from pitchdog_host.recording.chunks import unpack_chunk
from pitchdog_host.recording.schemas import FORMAT, METADATA, NANOSECONDS

_RECORD = struct.Struct("<BQ")  # opcode, length
_CHUNK = struct.Struct("<QQ")  # first and last time
_LONGEST_MS = limits.RECORDING_HOURS * 3_600_000
_CACHED_CHUNKS = 14  # a little more than the page looks back


@dataclass(frozen=True)
class _Chunk:
    offset: int
    length: int
    start_ms: int
    end_ms: int


class Recording:
    """It walks the records' headers and does not use the summary, which is the first thing that a cut takes away."""

    about: About

    def __init__(self, path: Path) -> None:
        self.path = path
        self.is_cut_short = True
        self.damaged: set[int] = set()  # the times of chunks that have turned out to be unreadable
        self.channels: dict[int, tuple[str, str]] = {}  # robot and topic
        self._chunks: list[_Chunk] = []
        self._cache: dict[_Chunk, list[records.Message]] = {}
        try:
            self._file = path.open("rb")
        except OSError as error:
            cause = "no such file" if isinstance(error, FileNotFoundError) else f"cannot be read: {error.strerror}"
            raise InputError(f"{path}: {cause}") from None
        try:
            self._scan()
        except BaseException:
            self.close()
            raise
        self.start_ms, self.end_ms = self._chunks[0].start_ms, self._chunks[-1].end_ms

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._file.close()

    def messages(self, start_ms: int, end_ms: int, skipped: Container[str] = ()) -> Iterator[Message]:
        """Both ends count. `skipped` names topics."""
        first = bisect.bisect_left(self._chunks, start_ms, key=lambda chunk: chunk.end_ms)
        for index in range(first, len(self._chunks)):
            chunk = self._chunks[index]
            if chunk.start_ms > end_ms:
                return
            for stored in self._read(chunk):
                robot, topic = self.channels.get(stored.channel_id, ("", ""))
                time_ms = stored.log_time // NANOSECONDS
                if topic and topic not in skipped and start_ms <= time_ms <= end_ms:
                    value = decode_value(topic, stored.data[-PICTURE_BYTES.get(topic, 0) :])
                    if value is not None:
                        yield Message(robot, topic, time_ms, value)

    def _scan(self) -> None:
        file, size = self._file, self.path.stat().st_size
        if (magic := file.read(len(MCAP0_MAGIC))) != MCAP0_MAGIC:
            raise InputError(f"{self.path}: {'not an MCAP recording' if magic else 'the file is empty'}")
        offset = len(MCAP0_MAGIC)
        while offset + _RECORD.size <= size:
            file.seek(offset)
            opcode, length = _RECORD.unpack(file.read(_RECORD.size))
            offset += _RECORD.size
            if not opcode or offset + length > size:
                break
            if length > limits.CHUNK_BYTES and opcode in (Opcode.METADATA, Opcode.CHUNK):
                most = limits.CHUNK_BYTES // limits.MEBIBYTE
                raise InputError(f"{self.path}: the record at byte {offset} is larger than the limit of {most} MiB")
            if opcode == Opcode.DATA_END:
                self.is_cut_short = False
                break
            if opcode == Opcode.METADATA:
                self._take_metadata(file.read(length))
            elif opcode == Opcode.CHUNK and length > _CHUNK.size:
                start_ns, end_ns = _CHUNK.unpack(file.read(_CHUNK.size))
                self._add_chunk(_Chunk(offset, length, start_ns // NANOSECONDS, end_ns // NANOSECONDS))
            elif opcode == Opcode.MESSAGE_INDEX and self._chunks:
                # A channel is declared in the chunk where it is first used, or at the end of the one before.
                channel = int.from_bytes(file.read(2), "little")
                if channel not in self.channels:
                    for chunk in self._chunks[-2:]:
                        self._read(chunk)
                    self.channels.setdefault(channel, ("", ""))
            offset += length
        if not self._chunks and self.is_cut_short:
            raise InputError(f"{self.path}: cut short at byte {size}, before its first whole chunk")
        if not hasattr(self, "about"):
            raise InputError(f"{self.path}: an MCAP file, but not a Pitchdog recording")
        if not self._chunks:
            raise InputError(f"{self.path}: holds no messages")
        self._read(self._chunks[-1])  # the cut may have taken its index

    def _add_chunk(self, chunk: _Chunk) -> None:
        if not 0 <= chunk.end_ms - chunk.start_ms <= _LONGEST_MS:  # no checksum covers these
            self.damaged.add(self._chunks[-1].end_ms if self._chunks else 0)
            return
        self._chunks.append(chunk)
        if len(self._chunks) > limits.CHUNKS or chunk.end_ms - self._chunks[0].start_ms > _LONGEST_MS:
            raise InputError(
                f"{self.path}: damaged, or past the limit of {limits.RECORDING_HOURS} hours or {limits.CHUNKS:,} chunks"
            )

    def _take_metadata(self, data: bytes) -> None:
        try:
            record = records.Metadata.read(ReadDataStream(io.BytesIO(data)))
            if record.name != METADATA:
                return
            check_version(self.path, record.metadata["format"], FORMAT)
            self.about = About.model_validate_json(record.metadata["about"])
        except (ValueError, KeyError, struct.error, OverflowError, McapError):
            raise InputError(f"{self.path}: its metadata is damaged") from None

    def _read(self, chunk: _Chunk) -> list[records.Message]:
        if chunk not in self._cache:
            self._file.seek(chunk.offset)
            contents = unpack_chunk(self._file.read(chunk.length))
            if contents is None:
                self.damaged.add(chunk.start_ms)
                contents = []
            for channel in (record for record in contents if isinstance(record, records.Channel)):
                robot, _, topic = channel.topic.removeprefix("/").rpartition("/")
                self.channels[channel.id] = robot, topic
            self._cache[chunk] = [record for record in contents if isinstance(record, records.Message)]
            if len(self._cache) > _CACHED_CHUNKS:
                del self._cache[next(iter(self._cache))]
        self._cache[chunk] = self._cache.pop(chunk)
        return self._cache[chunk]
