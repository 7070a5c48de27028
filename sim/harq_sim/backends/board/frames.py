"""Frames as bytes on the line."""

import zlib

from harq_boards.harness.protocol import CHECK_BYTES, ESCAPE, ESCAPE_MASK, FLAG

DELIMITER = bytes([FLAG])
_ESCAPED = {bytes([each]): bytes([ESCAPE, each ^ ESCAPE_MASK]) for each in (ESCAPE, FLAG)}


def framed(content: bytes) -> bytes:
    line = content + _check(content)
    for plain, escaped in _ESCAPED.items():
        line = line.replace(plain, escaped)
    return DELIMITER + line + DELIMITER


def unframed(line: bytes) -> bytes:
    """The content of what stood between two delimiters, or nothing if it is damaged."""
    for plain, escaped in reversed(_ESCAPED.items()):
        line = line.replace(escaped, plain)
    content = line[:-CHECK_BYTES]
    return content if line[-CHECK_BYTES:] == _check(content) else b""


def _check(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(CHECK_BYTES, "little")
