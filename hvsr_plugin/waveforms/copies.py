"""Finding the same samples in two forms, whatever their formats, units and line ends.

Headers clear nearly every recording. The rest are compared by their first samples, and only those that agree there
are read whole.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import RecordingError
from ..findings.finding import Finding
from .archives import holder
from .assembling.trace_group import split_by
from .recording import PIECE, Header, Recording, Source

_FIRST_STEPS = 128
_STARTS_ALIKE = 0.99
# What rounding may leave of the steps between samples, as a share of them.
_RESIDUE = 0.01
_SAME_GAIN = 0.1
_SHARE_WITHIN = 0.9
_MOST_TRIES = 3
_SAME_PLACE_DEGREES = 0.0005


@dataclass(frozen=True, eq=False)
class Form:
    """A recording as its header tells of it. One that is `settled` is never the copy."""

    source: Source
    code: str
    rate: float
    n_samples: int
    start: float | None = None
    position: tuple[float, float] | None = None
    n_components: int = 3
    settled: bool = False

    @classmethod
    def of(cls, header: Header) -> Form:
        position = None if header.lon is None or header.lat is None else (header.lon, header.lat)
        start, count = header.start.timestamp() if header.start else None, len(header.components)
        return cls(header.source, header.station, header.sample_rate, header.n_samples, start, position, count)

    @property
    def end(self) -> float:
        return (self.start or 0) + self.n_samples / self.rate


class Copy(NamedTuple):
    """It `is_kept` if each of the two claims to be another site, since nothing says which is right."""

    form: Form
    original: Form
    is_kept: bool

    @property
    def finding(self) -> Finding:
        return Finding(
            "same-samples" if self.is_kept else "copy", self.form.source.name, original=self.original.source.name
        )


def find_copies(
    forms: Iterable[Form], first_samples: Callable[[Form], np.ndarray], read: Callable[[Form], Recording]
) -> Iterator[Copy]:
    """The original is the form that is settled, or else the one that holds and says the most."""
    for same_rate in split_by(forms, lambda form: f"{form.rate:.4g}"):
        suspects, covers = _suspects(same_rate), _covers(same_rate)
        if all(form.settled for form in (*suspects, *covers)):
            continue
        starts, gone = _Starts(len(suspects)), set()
        for form in sorted((each for each in same_rate if each in suspects or each in covers), key=_worth):
            tries = [(each, 0) for each in starts.like(form, first_samples)] if form in suspects else []
            tries += [
                (each, round(((form.start or 0) - (each.start or 0)) * form.rate)) for each in covers.get(form, ())
            ]
            tries = [each for each in dict.fromkeys(tries) if each[0] not in gone and _may_be_one(form, each[0])]
            for other, shift in [] if form.settled else tries[:_MOST_TRIES]:
                with suppress(RecordingError):
                    if _holds(read(other), read(form), shift, _may_be_converted(form, other)):
                        gone.add(form)
                        yield Copy(form, other, _are_two_sites(form, other))
                        break


def _worth(form: Form) -> tuple[float, ...]:
    """The best comes first. A second more or less is no reason to prefer a form."""
    path = form.source.paths[0]
    lacks = (form.position is None, not form.code, form.start is None, holder(path) != path)
    return (
        not form.settled,
        -form.n_components,
        round(-20 * math.log(form.n_samples or 1)),
        *lacks,
        len(form.source.paths),
        len(str(path)),
    )


def _suspects(forms: Sequence[Form]) -> set[Form]:
    """Those whose headers leave it open that they begin with the same samples as another."""
    groups: dict[tuple[str, Hashable], list[Form]] = defaultdict(list)
    for form in forms:
        code = form.code.casefold()
        # A conversion may round the start, or lose it, or give it in local time.
        for second in () if form.start is None else {math.floor(form.start), round(form.start)}:
            groups["code and start", (code, second)].append(form)
            groups["start", second].append(form)
        groups["code and length", (code, form.n_samples)].append(form)
        groups["length", form.n_samples].append(form)

    def is_open(shared: str, own: list[Form]) -> bool:
        mixed = len({form.source.format for form in own}) > 1
        if shared == "start":
            return mixed or not all(form.code for form in own)
        undated = [form for form in own if form.start is None]
        if shared == "length":
            return any(not form.code for form in undated) or (
                mixed and (bool(undated) or not all(each.code for each in own))
            )
        return shared == "code and start" or mixed or bool(undated)

    return {form for (shared, _), own in groups.items() if own[1:] and is_open(shared, own) for form in own}


def _covers(forms: Sequence[Form]) -> dict[Form, list[Form]]:
    """For a form that may be a part of another, that other: it has the code, and lasts through nearly all of it.

    Where the part is settled, it is the original.
    """
    covers: dict[Form, list[Form]] = {}
    for own in split_by(
        (form for form in forms if form.start is not None and form.code), lambda form: form.code.casefold()
    ):
        longest, *later = sorted(
            own, key=lambda form: (math.floor(form.start or 0), -form.n_components, -form.n_samples)
        )
        for form in later:
            within = (longest.end - (form.start or 0)) * form.rate >= _SHARE_WITHIN * form.n_samples
            # Those that begin together with all their components are told by their first samples.
            if within and (form.start != longest.start or form.n_components < longest.n_components):
                copy, original = (longest, form) if form.settled else (form, longest)
                covers.setdefault(copy, []).append(original)
            longest = form if form.end > longest.end and not within else longest
    return covers


class _Starts:
    """The first steps of each recording so far, as unit vectors, which no gain or offset changes."""

    def __init__(self, most: int) -> None:
        self._steps, self._forms = np.zeros((most, _FIRST_STEPS), np.float32), list[Form]()
        self._still: dict[float, list[Form]] = defaultdict(list)

    def like(self, form: Form, first_samples: Callable[[Form], np.ndarray]) -> list[Form]:
        """Those that begin as this one does. It is one of them from now on."""
        try:
            values = np.nan_to_num(first_samples(form)[: 1 << 12].astype(float), posinf=0, neginf=0).clip(-1e30, 1e30)
        except RecordingError:
            return []
        steps = np.trim_zeros(np.diff(values), "f")[:_FIRST_STEPS]
        if not (size := np.linalg.norm(steps)):
            earlier = self._still[float(values[:1].sum())]
            earlier.append(form)
            return earlier[: min(len(earlier) - 1, _MOST_TRIES)]
        count = len(self._forms)
        self._steps[count, : len(steps)] = steps / size
        self._forms.append(form)
        alike = np.abs(np.einsum("fs,s->f", self._steps[:count], self._steps[count])) > _STARTS_ALIKE
        return [self._forms[index] for index in np.flatnonzero(alike)[: 10 * _MOST_TRIES]]


def _may_be_one(form: Form, other: Form) -> bool:
    """One format at two times is two recordings."""
    if form.start is None or other.start is None or form.source.format != other.source.format:
        return True
    return form.start < other.end and other.start < form.end


def _may_be_converted(form: Form, other: Form) -> bool:
    """Otherwise nothing but equal samples ties the two together."""
    return form.source.format != other.source.format or bool(form.code or other.code or form.start or other.start)


def _are_two_sites(form: Form, other: Form) -> bool:
    if form.position and other.position and math.dist(form.position, other.position) > _SAME_PLACE_DEGREES:
        return True
    return bool(form.code and other.code) and form.code.casefold() != other.code.casefold()


def _holds(whole: Recording, part: Recording, shift: int, converted: bool) -> bool:
    """Whether the samples of `part` are those of `whole` from `shift` on.

    If it may be `converted`, they may differ by a gain, an offset, a turn and rounding.
    """
    letters, own = whole.header.components, part.header.components
    first, stop = max(-shift, 0), min(part.n_samples, whole.n_samples - shift)
    if stop - first < max(min(part.n_samples, whole.n_samples) * _SHARE_WITHIN, 2) or not set(own) <= set(letters):
        return False
    rows, n = [letters.index(each) for each in own], len(own)
    products, n_steps, rounded, equal = np.zeros((2 * n, 2 * n)), 0, np.ones(2, bool), True
    for start in range(first, stop - 1, PIECE):
        end = min(start + PIECE + 1, stop)
        block = np.vstack([whole.block(start + shift, end + shift)[rows], part.block(start, end)])
        block = block[:, np.isfinite(block).all(axis=0)]
        rounded &= (block == np.rint(block)).reshape(2, -1).all(axis=1)
        steps = np.diff(block)
        compared = steps if converted else block
        equal = equal and np.array_equal(compared[:n], compared[n:])
        products, n_steps = products + np.einsum("as,bs->ab", steps, steps), n_steps + steps.shape[1]
    return bool(n_steps) and (equal or (converted and _is_a_conversion(products / n_steps, rounded)))


def _is_a_conversion(products: np.ndarray, rounded: np.ndarray) -> bool:
    """From the mean products of both forms' steps, and whether each form has whole numbers."""
    n = len(products) // 2
    mix = np.linalg.lstsq(products[:n, :n], products[:n, n:], rcond=None)[0]
    power, gains = np.diag(products)[n:], np.linalg.svd(mix, compute_uv=False)
    if rounded.all() and np.allclose(mix, np.eye(n), atol=1e-3):
        return False  # The same counts would be equal.
    # Rounding to whole numbers adds a sixth to the power of a step. Noise of a few counts proves nothing.
    rounding = min(0.25 * (rounded[1] + rounded[0] * gains[0] ** 2), 0.05 * power.min())
    residue = power - np.einsum("ab,ab->b", mix, products[:n, n:])
    return bool(gains[-1] > (1 - _SAME_GAIN) * gains[0] and (residue <= _RESIDUE**2 * power + rounding).all())
