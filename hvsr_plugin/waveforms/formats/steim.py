"""Steim 1 and 2 compression, decoded for many records at once.

A frame is sixteen 32-bit words. The first has two bits for each word that say how many differences it packs. In a
record's first frame, the next two words are its first and its last sample.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

FRAME_BYTES = 64
_MOST_IN_A_WORD = 7
MOST_IN_A_FRAME = 15 * _MOST_IN_A_WORD

# By a word's two bits and, in Steim 2, its own highest two: how many differences it holds, and their width in bits.
_STEIM1 = [(0, 0)] * 4 + [(4, 8)] * 4 + [(2, 16)] * 4 + [(1, 32)] * 4
_STEIM2 = [*_STEIM1[:8], (0, 0), (1, 30), (2, 15), (3, 10), (5, 6), (6, 5), (7, 4), (0, 0)]
# For a byte of the first word, its four pairs of bits as four bytes, each ready to take a word's highest two.
_PAIRS = np.array([[(byte >> shift & 3) << 2 for shift in (6, 4, 2, 0)] for byte in range(256)], np.uint8).view("u4")


class _Packing(NamedTuple):
    """Tables for `bytes.translate`, which looks bytes up without first widening them, as numpy must."""

    counts: bytes
    widths: bytes
    unused_bits: bytes

    @classmethod
    def of(cls, table: list[tuple[int, int]]) -> _Packing:
        rows = [(count, width, -count * width % 32) for count, width in table]
        return cls(*(bytes(column).ljust(256, b"\0") for column in zip(*rows)))


_PACKINGS = {1: _Packing.of(_STEIM1), 2: _Packing.of(_STEIM2)}


class Decoded(NamedTuple):
    """The samples of the records that are `whole`, end to end, and which of those end on their stated last one."""

    samples: np.ndarray
    whole: np.ndarray
    verified: np.ndarray


def decode_steim(frames: np.ndarray, n_frames: np.ndarray, counts: np.ndarray, level: int, big: bool) -> Decoded:
    """`frames` has a row of bytes for each frame, and the records have `n_frames` and `counts` samples each."""
    packing = _PACKINGS[level]
    words, codes = _words(frames, level, big)
    heads = (np.cumsum(n_frames) - n_frames) * 16
    codes[heads + 1] = codes[heads + 2] = 0
    counts_in_words, widths, unused_bits = (
        np.frombuffer(codes.tobytes().translate(each), np.uint8) for each in packing
    )
    places = np.empty(len(words) + 1, np.intp)
    places[0], places[1:] = 0, counts_in_words
    np.add.accumulate(places, out=places)
    held = np.diff(places[np.append(heads, len(words))])
    whole = held >= counts

    differences = _differences(words << unused_bits if level == 2 else words, widths, counts_in_words, places)
    wanted = np.where(whole, counts, 0)
    if (spare := held - wanted).any():
        keep = np.ones(len(differences), bool)
        keep[np.arange(spare.sum()) + np.repeat(np.cumsum(wanted), spare)] = False
        differences = differences[keep]
    if not whole.any():
        return Decoded(differences, whole, whole[whole])

    starts = (np.cumsum(wanted) - wanted)[whole]
    differences[starts] = words[heads[whole] + 1]
    lasts = np.add.reduceat(differences, starts, dtype=np.int32)
    differences[starts[1:]] -= lasts[:-1]
    return Decoded(np.cumsum(differences, dtype=np.int32, out=differences), whole, lasts == words[heads[whole] + 2])


def _words(frames: np.ndarray, level: int, big: bool) -> tuple[np.ndarray, np.ndarray]:
    """Each word with its first difference in the highest bits, and its row in the packing table."""
    words = frames.view(">i4" if big else "<i4").astype(np.int32).ravel()
    codes = _PAIRS.take(frames[:, :4] if big else frames[:, 3::-1]).view(np.uint8).ravel()
    codes[::16] = 0
    if not big:  # Whole bytes and halves keep their order in the file.
        words = np.where(codes == 4, words.byteswap(), words)
        if level == 1:
            words = np.where(codes == 8, words << 16 | words >> 16 & 0xFFFF, words)
    if level == 2:
        codes |= (words.view(np.uint32) >> 30).astype(np.uint8)
    return words, codes


def _differences(words: np.ndarray, widths: np.ndarray, counts: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Words are unpacked slot by slot, from the last. What a word gives beyond its count, later words overwrite."""
    differences, starts = np.empty(places[-1] + _MOST_IN_A_WORD, np.int32), places[:-1]
    most = int(counts.max())
    usual = next((each for each in range(1, most) if np.count_nonzero(counts > each) < len(counts) / 3), most)
    fuller = np.flatnonzero(counts > usual)
    for rows, slots in ((fuller, range(usual, most)), (slice(None), range(usual))):
        own, own_widths, own_starts = words[rows], widths[rows].astype(np.int32), starts[rows]
        down = 32 - own_widths
        for slot in reversed(slots):
            differences[slot:][own_starts] = (own << own_widths * slot if slot else own) >> down
    return differences[: places[-1]]
