"""HMAC-SHA256 (RFC 2104), cut short. MicroPython has the hash but not the `hmac` module."""

from hashlib import sha256

from pitchdog.core.native import const

TAG_BYTES = const(8)
_BLOCK_BYTES = const(64)


class Signer:
    def __init__(self, key: str) -> None:
        secret = key.encode()
        if len(secret) > _BLOCK_BYTES:
            secret = sha256(secret).digest()
        secret += bytes(_BLOCK_BYTES - len(secret))
        self._inner = bytes([byte ^ 0x36 for byte in secret])
        self._outer = bytes([byte ^ 0x5C for byte in secret])

    def sign(self, message: bytes) -> bytes:
        """The message with its tag after it."""
        return message + sha256(self._outer + sha256(self._inner + message).digest()).digest()[:TAG_BYTES]

    def is_genuine(self, signed: bytes) -> bool:
        return len(signed) >= TAG_BYTES and self.sign(signed[:-TAG_BYTES]) == signed
