"""What the formats with one column a channel share."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ...errors import RecordingError
from ...feedback import counted
from ..settings import TIME, UNUSED, ReadSettings
from ..trace import Piece, Trace, Warn, check_count
from .rows import Rows, count_rows, read_rows


class Column(NamedTuple):
    """A trace's detail. `declared` is the header's count of rows, and `count_key` what the header calls it."""

    rows: Rows
    number: int
    declared: int = 0
    count_key: str = ""


def column_traces(
    rows: Rows, roles: Sequence[str], *, declared: int = 0, count_key: str = "", **shared: Any
) -> list[Trace]:
    """A trace for each column with a role. `shared` are their other fields."""
    n_samples = count_rows(rows, declared)
    shared = {"path": rows.path, "n_samples": n_samples, "self_contained": True, **shared}
    return [
        Trace(label=role, role=role, detail=Column(rows, number, declared, count_key), **shared)
        for number, role in enumerate(roles)
        if role not in (TIME, UNUSED)
    ]


def require_three_columns(rows: Rows) -> None:
    if rows.width < 3:
        raise RecordingError(
            f"{rows.path.name} has {counted(rows.width, 'column')} from line {rows.first_line} on, and needs three: "
            "the vertical and two horizontals. Export the recording again with all of them."
        )


def chosen_roles(rows: Rows, settings: ReadSettings) -> list[str]:
    """The roles that the settings give the columns, if they do."""
    roles = settings.column_roles
    if roles and len(roles) != rows.width:
        raise RecordingError(
            f"{rows.path.name} has {counted(rows.width, 'column')}, but columns ({settings.columns}) names "
            f"{len(roles)}. Name each one, with _ for any to leave out."
        )
    return roles


def samples(traces: Sequence[Trace], warn: Warn) -> Iterator[Piece]:
    rows, _, declared, count_key = traces[0].detail
    offset = 0
    for block in read_rows(rows, warn, declared):
        for index, trace in enumerate(traces):
            yield Piece(index, offset, block[:, trace.detail.number])
        offset += len(block)
    check_count(rows.path, count_key, declared, offset, warn)
