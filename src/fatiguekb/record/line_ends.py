"""Hashes that tell whether two text files differ only in their line ends, which Git and editors change unasked."""

import hashlib
from functools import lru_cache
from pathlib import Path

from fatiguekb.files.text import opened

LF, CRLF = b"\n", b"\r\n"
_BLOCK_BYTES = 1 << 20
_SNIFFED_BYTES = 8_000  # Git takes a file for binary if these hold a zero
_LARGEST_HASHED_TWICE = 100_000_000


def hash_with(path: Path, line_end: bytes) -> str:
    """The SHA-256 that the file would have with these line ends. That of a binary file is its own."""
    digest = hashlib.sha256()
    with opened(path) as stream:
        is_text = b"\0" not in stream.read(_SNIFFED_BYTES)
        stream.seek(0)
        while block := stream.read(_BLOCK_BYTES):
            if block.endswith(b"\r"):
                block += stream.read(1)
            digest.update(block.replace(CRLF, LF).replace(LF, line_end) if is_text else block)
    return digest.hexdigest()


@lru_cache(maxsize=64)
def neutral_hash(path: Path, sha256: str) -> str:
    """The hash with Unix line ends, for a record to keep. Empty if that is `sha256`, or the file is not that one."""
    with opened(path) as stream:
        content = stream.read() if path.stat().st_size <= _LARGEST_HASHED_TWICE else b""
    if b"\0" in content[:_SNIFFED_BYTES] or CRLF not in content or hashlib.sha256(content).hexdigest() != sha256:
        return ""
    return hashlib.sha256(content.replace(CRLF, LF)).hexdigest()
