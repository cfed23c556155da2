"""Checking that every block of an MDF file is whole. asammdf reads what it can of one that is not."""

import struct
from dataclasses import dataclass
from typing import BinaryIO

from fatiguekb.errors import BadValueError
from fatiguekb.tables.loggers.libraries import damaged

KIND = "MDF"
_HEADER_BLOCK = 64
_CHAINED = ("DG", "CG", "CN", "DL", "LD", "FH", "AT", "EV", "CH", "SR")
# The links of each block of versions 2 and 3. The fourth of a DG leads to bare records.
_OLD_LINKS = {"HD": 3, "DG": 3, "CG": 3, "CN": 5}
_VARIABLE_LENGTH, _REMOTE_MASTER = 1, 8
_ALIGNMENT = 8


@dataclass(frozen=True)
class _Block:
    kind: str
    links: tuple[int, ...]
    fields: bytes  # the first of those after the links
    size: int  # of all that follows the links


def check_blocks(stream: BinaryIO, size: int) -> None:
    identification = stream.read(_HEADER_BLOCK)
    if identification.startswith(b"UnFinMF") or any(identification[60:]):
        problem = "This MDF file was never finalised, so samples may be missing"
        raise BadValueError(problem, "Finalise it with the logger's converter")
    is_new = identification[8:9] == b"4"
    order = ">" if not is_new and any(identification[24:26]) else "<"
    blocks: dict[int, _Block] = {}
    waiting = [_HEADER_BLOCK]
    while waiting:
        if (address := waiting.pop()) and address not in blocks:
            stream.seek(min(address, size))
            block = _new_block(stream, size - address) if is_new else _old_block(stream, size - address, order)
            if block is None:
                raise damaged(KIND, f"there is no whole block at byte {address}")
            blocks[address] = block
            waiting += block.links
    _check_chains(blocks)
    for block in blocks.values():
        if block.kind == "DG" and is_new:
            _check_new_records(blocks, block)
        elif block.kind == "DG":
            _check_old_records(blocks, block, size, order)
    stream.seek(0)


def _new_block(stream: BinaryIO, room: int) -> _Block | None:
    if room < 24:
        return None
    mark, kind, length, count = struct.unpack("<2s2s4xQQ", stream.read(24))
    if mark != b"##" or not kind.isalpha() or not 24 + 8 * count <= length <= room:
        return None
    links = struct.unpack(f"<{count}Q", stream.read(8 * count))
    return _Block(kind.decode(), links, stream.read(32), length - 24 - 8 * count)


def _old_block(stream: BinaryIO, room: int, order: str) -> _Block | None:
    if room < 4:
        return None
    kind, length = struct.unpack(f"{order}2sH", stream.read(4))
    count = _OLD_LINKS.get(kind.decode("latin-1"), 0)
    if not kind.isalpha() or not 4 + 4 * count <= length <= room:
        return None
    links = struct.unpack(f"{order}{count}I", stream.read(4 * count))
    return _Block(kind.decode(), links, stream.read(32), length - 4 - 4 * count)


def _check_chains(blocks: dict[int, _Block]) -> None:
    """Each block of a list leads to another of its kind, and none leads back."""
    ending = {0}
    for address, first in blocks.items():
        chain = set()
        while first.kind in _CHAINED and address not in ending:
            if address in chain or blocks[address].kind != first.kind:
                raise damaged(KIND, f"the list of blocks at byte {address} is broken")
            chain.add(address)
            address = blocks[address].links[0]
        ending |= chain


def _chain(blocks: dict[int, _Block], address: int) -> list[_Block]:
    chain = []
    while address:
        if blocks[address].kind not in _CHAINED:
            raise damaged(KIND)
        chain.append(blocks[address])
        address = blocks[address].links[0]
    return chain


def _check_new_records(blocks: dict[int, _Block], data_group: _Block) -> None:
    needed = longest = 0
    for group in _chain(blocks, data_group.links[1]):
        count, flags, data_bytes, invalidation_bytes = struct.unpack_from("<8xQH6xII", group.fields)
        if flags & (_VARIABLE_LENGTH | _REMOTE_MASTER):
            return
        record = data_group.fields[0] + data_bytes + invalidation_bytes
        needed, longest = needed + count * record, max(longest, record)
    held = _bytes_under(blocks, data_group.links[2])
    if held is not None and not needed <= held < needed + max(longest, _ALIGNMENT):
        raise damaged(KIND, f"a group states {needed} bytes of samples and holds {held}")


def _bytes_under(blocks: dict[int, _Block], address: int) -> int | None:
    """None for storage by columns, where only reading the samples tells."""
    if not address:
        return 0
    block = blocks[address]
    if block.kind == "HL":
        return _bytes_under(blocks, block.links[0])
    if block.kind == "DL":
        return sum(_bytes_under(blocks, link) or 0 for one in _chain(blocks, address) for link in one.links[1:])
    if block.kind == "DZ" and block.fields.startswith(b"DT"):
        return int.from_bytes(block.fields[8:16], "little")
    return block.size if block.kind == "DT" else None


def _check_old_records(blocks: dict[int, _Block], data_group: _Block, size: int, order: str) -> None:
    start, id_bytes = struct.unpack_from(f"{order}I2xH", data_group.fields)
    groups = [struct.unpack_from(f"{order}4xHI", group.fields) for group in _chain(blocks, data_group.links[1])]
    needed = sum((record + id_bytes) * count for record, count in groups)
    if needed and (not start or start + needed > size):
        raise damaged(KIND, "it ends before its samples do")
