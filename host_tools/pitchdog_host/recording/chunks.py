"""Unpacks an MCAP chunk within limits. The library's own way believes whatever size the packed data claims."""

import io
from dataclasses import replace

import lz4.frame  # type: ignore[import-untyped]
import zstandard
from mcap import records
from mcap.data_stream import ReadDataStream
from mcap.stream_reader import breakup_chunk

from pitchdog_host.limits import CHUNK_BYTES, CHUNK_MESSAGES

_RECORD_BYTES = 9  # before its contents: an opcode and a length


def unpack_chunk(data: bytes) -> list[records.McapRecord] | None:
    """None if it is damaged, or past a limit."""
    try:
        chunk = records.Chunk.read(ReadDataStream(io.BytesIO(data)))
        plain = _inflate(chunk, min(chunk.uncompressed_size, CHUNK_BYTES) + 1)
        if len(plain) != chunk.uncompressed_size or not _has_few_records(plain):
            return None
        return breakup_chunk(replace(chunk, compression="", data=plain), validate_crc=True)
    except Exception:  # each decompressor has errors of its own
        return None


def _inflate(chunk: records.Chunk, most: int) -> bytes:
    if chunk.compression == "zstd":
        return zstandard.ZstdDecompressor().stream_reader(chunk.data).read(most)
    if chunk.compression == "lz4":
        return lz4.frame.LZ4FrameDecompressor().decompress(chunk.data, most)
    return chunk.data


def _has_few_records(plain: bytes) -> bool:
    at = 0
    for _ in range(CHUNK_MESSAGES + 1):
        if at >= len(plain):
            return True
        at += _RECORD_BYTES + int.from_bytes(plain[at + 1 : at + _RECORD_BYTES], "little")
    return False
