"""Which row of a station table each recording belongs to."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...feedback import Feedback, first_few
from ...findings.finding import Finding
from ...text import names
from .geodesy import Position, metres_between, shown_distance
from .station_table import StationTable

# Positions closer than this, in metres, are one point.
SAME_POINT = 1.0
_SAME_REGION = 50_000.0


class Candidate(NamedTuple):
    """A recording, or a site that has none. `site` is its site's name, and `position` its own."""

    name: str
    paths: Sequence[Path] = ()
    code: str = ""
    site: str = ""
    position: Position | None = None


class Match(NamedTuple):
    """`label` is what the table calls the site. Recordings with one label are one site."""

    row: int
    label: str


@dataclass(frozen=True)
class Matching:
    """A match or None for each candidate. `columns` are those of the table that come along to the sites."""

    stations: StationTable
    matches: list[Match | None]
    columns: list[str]


def match_rows(stations: StationTable, candidates: Sequence[Candidate], radius: float, feedback: Feedback) -> Matching:
    """Match by file name, else by station code, and report what is left on either side.

    Rows with one code are one site if they are within `radius` metres.
    """
    table = stations.table
    files = table.find(*names.FILE)
    candidates = _without_shared_files(candidates)
    codes, found = _best_column(stations, files, candidates)
    rows = [_one_row(stations, each, own, radius, feedback) for each, own in zip(candidates, found)]
    stations = _turned_if_swapped(stations, candidates, rows, feedback)
    labels = _labels(stations, table.texts(codes) if codes else [""] * len(table), candidates, rows, radius)
    matches = [None if row is None else Match(row, label) for row, label in zip(rows, labels)]

    keys = [each for each in dict.fromkeys((codes, files)) if each]
    if any(found):
        feedback.info(f"Matched {sum(map(bool, matches))} of {len(matches)} to {table.name}, by {' and '.join(keys)}.")
    if renamed := [
        f"{each.name} is {match.label}" for each, match in zip(candidates, matches) if match and _is_news(each, match)
    ]:
        feedback.info(f"By {table.name}, {', '.join(first_few(renamed))}.")
    if left := [each.name for each, own in zip(candidates, found) if not own]:
        feedback.warning(Finding("not-in-table", table.name, recordings=first_few(left)))
    taken = {row for own in found for row in own}
    if unused := [row for row in range(len(table)) if row not in taken]:
        called = [table.texts(key) for key in keys]
        shown = [next(filter(None, (cells[row] for cells in called)), f"#{table.lines[row]}") for row in unused]
        feedback.warning(Finding("rows-unmatched", table.name, count=len(unused), rows=first_few(shown)))
    _warn_of_disagreement(stations, candidates, rows, radius, feedback)
    return Matching(stations, matches, [each for each in stations.others if each not in keys])


def _is_news(candidate: Candidate, match: Match) -> bool:
    return _key(match.label) not in map(
        _key, (candidate.code, candidate.site, *(path.stem for path in candidate.paths))
    )


def _without_shared_files(candidates: Sequence[Candidate]) -> list[Candidate]:
    """The name of a file that holds several stations says nothing of any one of them."""
    codes = defaultdict(set)
    for each in candidates:
        for path in each.paths:
            codes[path].add(each.code)
    return [each._replace(paths=[path for path in each.paths if len(codes[path]) == 1]) for each in candidates]


class _Index:
    """Rows by what a column calls them."""

    def __init__(self, cells: Sequence[str]) -> None:
        self._exact: dict[str, list[int]] = defaultdict(list)
        self._loose: dict[tuple[str, ...], set[str]] = defaultdict(set)
        self._by_file: dict[str, list[tuple[tuple[str, ...], int]]] = defaultdict(list)
        for row, cell in enumerate(cells):
            if key := _key(cell):
                self._exact[key].append(row)
                self._loose[_loose(key)].add(key)
                for path in dict.fromkeys([key, *re.split(r"\s*[;,|\n]\s*", key)]):
                    *folders, name = re.split(r"[\\/]+", path)
                    self._by_file[name].append((tuple(folders[::-1]), row))

    def by_file(self, paths: Sequence[Path]) -> list[int]:
        """Of several rows with a file's name, those whose folders agree furthest with its own."""
        found: list[int] = []
        for path in paths:
            rows = self._by_file.get(_key(path.name)) or self._by_file.get(_key(path.stem), [])
            own = [_key(part) for part in path.parts[-2::-1]]
            depths = [_shared_start(folders, own) for folders, _ in rows]
            deepest = max(depths, default=0)
            found += [row for (_, row), depth in zip(rows, depths) if depth == deepest]
        return list(dict.fromkeys(found))

    def by_code(self, code: str, loosely: bool) -> list[int]:
        """Loosely, S-01 is S1, as long as the table has only one such code."""
        alike = self._loose.get(_loose(_key(code)), ()) if loosely and code else ()
        return self._exact.get(next(iter(alike)) if len(alike) == 1 else _key(code), [])


def _best_column(
    stations: StationTable, files: str | None, candidates: Sequence[Candidate]
) -> tuple[str | None, list[list[int]]]:
    """The column of codes that matches most, with each candidate's rows. Any will do if no usual one matches."""
    table, usual = stations.table, list[str]()
    while column := names.find_name([each for each in stations.others if each not in (*usual, files)], names.STATION):
        usual.append(column)
    by_file = _Index(table.texts(files) if files else [])
    listed = [by_file.by_file(each.paths) for each in candidates]

    def tried(column: str | None) -> tuple[str | None, list[list[int]]]:
        index = _Index(table.texts(column) if column else [])
        exact = [rows or own for rows, own in zip(listed, _rows_by_name(candidates, index, False))]
        if all(exact):
            return column, exact
        taken, loose = {row for rows in exact for row in rows}, _rows_by_name(candidates, index, True)
        return column, [rows or [row for row in more if row not in taken] for rows, more in zip(exact, loose)]

    def n_rows_matched(trial: tuple[str | None, list[list[int]]]) -> int:
        return len({rows[0] for rows in trial[1] if rows})

    best = max(map(tried, usual), key=n_rows_matched, default=None) or tried(None)
    if not n_rows_matched(best):
        texts = [each for each in stations.others if any(isinstance(value, str) for value in table.values(each))]
        best = max([best, *map(tried, texts)], key=n_rows_matched)
    return best


def _rows_by_name(candidates: Sequence[Candidate], index: _Index, loosely: bool) -> list[list[int]]:
    """By the station code, else the file's name, else a folder's.

    A code or a name that several share is the instrument's, if their own names or folders are different rows.
    """

    def first(codes: Iterable[str]) -> list[int]:
        return next(filter(None, (index.by_code(code, loosely) for code in codes)), [])

    named = [
        index.by_file(each.paths) or first([each.code] if _begins_file_name(each) else _codes_in_name(each))
        for each in candidates
    ]
    found = [
        index.by_file(each.paths) or first((each.code, each.site, *(path.stem for path in each.paths))) or own
        for each, own in zip(candidates, named)
    ]
    for clues in (named, _rows_by_folder(candidates, found, first)):
        others: dict[tuple[int, ...], set[tuple[int, ...]]] = defaultdict(set)
        for rows, clue in zip(found, clues):
            others[tuple(rows)] |= {tuple(clue)} if clue else set()
        found = [
            clue if clue and (not rows or len(others[tuple(rows)]) > 1) else rows for rows, clue in zip(found, clues)
        ]
    return found


def _rows_by_folder(
    candidates: Sequence[Candidate], found: Sequence[list[int]], first: Callable[[Iterable[str]], list[int]]
) -> list[list[int]]:
    """Those of the nearest folder that the table names, unless that folder holds several sites."""

    @cache
    def named_above(folder: Path) -> list[tuple[Path, list[int]]]:
        rows = first([folder.name, re.sub(r"(?i)\.zip$", "", folder.name)])
        return [(folder, rows)] * bool(rows) + (named_above(folder.parent) if folder.name else [])

    folders = [named_above(each.paths[0].parent) if each.paths else [] for each in candidates]
    held: dict[Path, set[tuple[int, ...]]] = defaultdict(set)
    codes: dict[Path, set[str]] = defaultdict(set)
    for each, rows, own in zip(candidates, found, folders):
        for folder, its_rows in own:
            held[folder] |= {tuple(rows or own[0][1])} - {tuple(its_rows)}
            codes[folder].add(each.code)

    def rows_of(candidate: Candidate, rows: list[int], folder: Path, its_rows: list[int]) -> list[int]:
        is_another_site = (
            _begins_file_name(candidate) and len(codes[folder]) > 1 and any(first([each]) for each in codes[folder])
        )
        return [] if is_another_site or held[folder] - {tuple(rows)} else its_rows

    return [rows_of(each, rows, *own[0]) if own else [] for each, rows, own in zip(candidates, found, folders)]


def _codes_in_name(candidate: Candidate) -> Iterator[str]:
    """What a recording's file may call its site, the surest first."""
    yield from (path.stem for path in candidate.paths)
    if candidate.paths:
        # What follows the recording's own code is a location, a channel or a date.
        own = rf"(?<![^\W_]){re.escape(_key(candidate.code) or '/')}(?![^\W_])"
        stem = re.split(own, _key(candidate.paths[0].stem))[0]
        words = list(re.finditer(r"[^\W_]+", stem))[:12]
        for first, word in enumerate(words):
            # A number further on is more likely a date or a count than a code.
            runs = (stem[word.start() : last.end()] for last in reversed(words[first:]))
            yield from (run for run in runs if not first or re.search(r"[^\W\d_]", run))


def _begins_file_name(candidate: Candidate) -> bool:
    """Then no other part of the name can be the site's code."""
    own = _loose(_key(candidate.code))
    return bool(candidate.code and candidate.paths and _loose(_key(candidate.paths[0].name))[: len(own)] == own)


def _one_row(
    stations: StationTable, candidate: Candidate, rows: list[int], radius: float, feedback: Feedback
) -> int | None:
    placed = {row: position for row in rows if (position := stations.positions[row])}
    if len(placed) < 2 or _spread(placed.values()) <= radius:
        return next(iter(placed or rows), None)
    if candidate.position:
        distances = metres_between(candidate.position, list(placed.values()))
        if distances.min() <= radius:
            return list(placed)[distances.argmin()]
    lines = first_few([stations.table.lines[row] for row in placed])
    feedback.warning(Finding("several-rows", stations.table.name, recording=candidate.name, lines=lines))
    return None


def _labels(
    stations: StationTable, codes: list[str], candidates: Sequence[Candidate], rows: list[int | None], radius: float
) -> list[str]:
    """The row's code, else the recording's. One that stands for several places is an instrument's, not a site's."""
    groups: dict[str, list[tuple[int, int]]] = defaultdict(list)
    labels, tolerances = [""] * len(rows), {}
    for index, (each, row) in enumerate(zip(candidates, rows)):
        if row is not None:
            code = "" if any(_key(path.name) in _key(codes[row]) for path in each.paths) else str(codes[row])
            labels[index] = each.code if _key(code) in ("", _key(each.code)) else code
            groups[_key(labels[index])].append((index, row))
            tolerances[_key(labels[index])] = radius if code or _begins_file_name(each) else SAME_POINT
    taken = set(groups)
    for key, members in groups.items():
        if key and _spread(filter(None, (stations.positions[row] for _, row in members))) <= tolerances[key]:
            continue
        by_place: dict[object, str] = {}
        for index, row in members:
            place = stations.positions[row] or row
            if place not in by_place:
                by_place[place] = _file_label(candidates[index], taken)
            labels[index] = by_place[place]
    return labels


def _file_label(candidate: Candidate, taken: set[str]) -> str:
    path = candidate.paths[0] if candidate.paths else Path(candidate.site)
    label = next((each for each in (path.stem, path.name) if _key(each) not in taken), "")
    label = label or f"{path.parent.name}_{path.stem}"
    taken.update([_key(label), _key(path.name)])
    return label


def _turned_if_swapped(
    stations: StationTable, candidates: Sequence[Candidate], rows: list[int | None], feedback: Feedback
) -> StationTable:
    """A table is swapped if the recordings' own positions agree with it only that way round."""
    own = [each.position for each in candidates if each.position]
    listed = [position for row in rows if row is not None and (position := stations.positions[row])]
    if not own or not listed or any(abs(each[0]) > 90 for each in stations.positions if each):
        return stations
    here, there = np.median(own, axis=0), np.median(listed, axis=0)
    if not metres_between(here, there[::-1]) < _SAME_REGION < metres_between(here, there) / 4:
        return stations
    feedback.warning(Finding("swapped-for-headers", stations.table.name))
    return replace(stations, positions=[each and (each[1], each[0]) for each in stations.positions])


def _warn_of_disagreement(
    stations: StationTable, candidates: Sequence[Candidate], rows: list[int | None], radius: float, feedback: Feedback
) -> None:
    far, blank = [], []
    for each, row in zip(candidates, rows):
        listed = None if row is None else stations.positions[row]
        if listed and each.position and (apart := metres_between(listed, each.position)) > radius:
            far.append(f"{each.name} ({shown_distance(apart)})")
        elif row is not None and not listed and not each.position:
            blank.append(each.name)
    if far:
        feedback.warning(Finding("far-from-table", stations.table.name, recordings=first_few(far)))
    if blank:
        feedback.warning(Finding("blank-in-table", stations.table.name, recordings=first_few(blank)))


def _spread(positions: Iterable[Position]) -> float:
    points = list(positions)
    return float(metres_between(points[0], points).max()) if points[1:] else 0.0


def _key(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().strip()


def _loose(key: str) -> tuple[str, ...]:
    return tuple(word.lstrip("0") for word in re.findall(r"\d+|[^\W\d_]+", key) or [key])


def _shared_start(one: Sequence[str], other: Sequence[str]) -> int:
    return next((index for index, (a, b) in enumerate(zip(one, other)) if a != b), min(len(one), len(other)))
