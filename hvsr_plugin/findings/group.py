"""The form in which the catalogue lists findings."""

from __future__ import annotations

from typing import NamedTuple


class Group(NamedTuple):
    """Findings that call for the same remedy. `review` says whether a person must look at the site."""

    review: bool
    remedy: str
    sentences: dict[str, str]
