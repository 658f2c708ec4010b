"""CRC-32C, miniSEED 3's check, of many records at once. The standard library has only the other CRC-32.

A CRC is linear: it is the exclusive or of what each byte leaves in the register after the bytes that follow it.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np

_POLYNOMIAL = np.uint32(0x82F63B78)
_BLOCK_BITS = 5
_BLOCK = 1 << _BLOCK_BITS
# From an empty register, these bytes leave the all-ones one that the check starts with.
_START = bytes.fromhex("54641f64")


def crc32c(messages: Sequence[bytes]) -> np.ndarray:
    """Each message's CRC."""
    padded = [bytes(-(len(_START) + len(each)) % _BLOCK) + _START + each for each in messages]
    counts = np.array([len(each) // _BLOCK for each in padded])
    ends = np.cumsum(counts)
    registers = _look_up(_block_table(), np.frombuffer(b"".join(padded), np.uint8))
    following = np.repeat(ends - 1, counts) - np.arange(len(registers))
    for bit in range(int(following.max()).bit_length()):
        moved = following & (1 << bit) != 0
        registers[moved] = _after_zeros(registers[moved], _BLOCK_BITS + bit)
    return ~np.bitwise_xor.reduceat(registers, ends - counts)


def _look_up(table: np.ndarray, data: np.ndarray) -> np.ndarray:
    """The register after each run of bytes, from a table with a row for each place in a run."""
    registers = np.zeros(len(data) // len(table), np.uint32)
    for place, row in enumerate(table):
        registers ^= row.take(data[place :: len(table)])
    return registers


def _after_zeros(registers: np.ndarray, power: int) -> np.ndarray:
    """The registers after 2 ** `power` bytes of zero."""
    return _look_up(_zeros_table(power), registers.astype("<u4").ravel().view(np.uint8)).reshape(registers.shape)


@cache
def _zeros_table(power: int) -> np.ndarray:
    if power:
        return _after_zeros(_zeros_table(power - 1), power - 1)
    table: np.ndarray = (np.arange(256) << np.arange(0, 32, 8)[:, None]).astype(np.uint32)
    for _ in range(8):
        table = (table >> 1) ^ (table & 1) * _POLYNOMIAL
    return table


@cache
def _block_table() -> np.ndarray:
    table = _zeros_table(0)[:1]
    for power in range(_BLOCK_BITS):
        table = np.vstack([_after_zeros(table, power), table])
    return table
