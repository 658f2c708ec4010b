"""What the names of files and folders say of where their recordings were made."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from datetime import timedelta
from pathlib import Path

from ...waveforms.labels import split_file_name
from ...waveforms.recording import EPOCH, Source

_WORD = re.compile(r"[^\W\d_]+\d*")
# Words that tell when, or which of several takes, and not where.
_WHEN = re.compile(
    r"[^\W\d]|[dtyh]\d{3,}|(day|giorno|dia|día|jour|tag|take|part|parte|rep|repeat|run|bis|ter|first|second|third|"
    r"morning|noon|afternoon|evening|night|am|pm|utc|zip|(mon|tues|wednes|thurs|fri|satur|sun)day|mon|tue|wed|thu|"
    r"fri|sat|sun|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\d*"
)
_DATE = re.compile(r"(?<!\d)((19|20)\d\d[._-]?(\d{3}|\d\d[._-]?\d\d)|\d\d[._-]\d\d[._-](19|20)?\d\d)(?!\d)")
_ONLY_A_DAY = re.compile(rf"({_DATE.pattern})(?![._T -]?\d)|day[ _-]?\d", re.IGNORECASE)


def stem_of(source: Source) -> str:
    """Without a component's letter. An ending that is a running number is part of the name."""
    path = source.paths[0]
    stem = split_file_name(path)[0] if source.paths[1:] else path.stem
    return stem + path.suffix if path.suffix[1:].isdigit() and stem == path.stem else stem


def words_of_place(source: Source, code: str) -> frozenset[str]:
    """The words on a recording's path that might name a place."""
    text = f"{source.paths[0].parent}/{stem_of(source)}".casefold()
    words = (word.removeprefix(code.casefold()) for word in _WORD.findall(text))
    return frozenset(word for word in words if word and not word.isdigit() and not _WHEN.fullmatch(word))


def is_only_a_take(source: Source) -> bool:
    """Whether a file is called just 'b' or 'second'."""
    return bool(_WHEN.fullmatch(stem_of(source).casefold()))


def is_named_by_its_day(source: Source) -> bool:
    return bool(_ONLY_A_DAY.search("/".join(source.paths[0].parts[-2:])))


def distinct_names(sources: Sequence[Source], starts: Sequence[float | None], code: str) -> list[str]:
    """A name for each from what tells them apart: a folder, else the file, else both, else the time."""
    folders = [_folders(each.paths) for each in sources]
    stems, in_folder = [stem_of(each) for each in sources], Counter(name for own in folders for name in own)
    own_folders = [[name for name in own if in_folder[name] == 1] for own in folders]
    telling = [next((name for name in own if not _is_a_day(name)), "") for own in own_folders]
    if all(telling):
        return telling
    with_stem, names = Counter(stems), []
    for stem, own, every, folder in zip(stems, own_folders, folders, telling):
        differing = [name for name in every if in_folder[name] < len(sources)]
        unique = stem if with_stem[stem] == 1 else folder or (own and f"{code or stem}_{own[0]}")
        names.append(unique or "_".join([*differing, stem]))
    repeated = Counter(names)
    return [
        f"{code or name}_{EPOCH + timedelta(seconds=start):%Y%m%d_%H%M}" if repeated[name] > 1 and start else name
        for name, start in zip(names, starts)
    ]


def _folders(paths: Sequence[Path]) -> list[str]:
    """Those that all the files are in, from the outermost. An archive counts as one."""
    shared = [name for name in paths[0].parts[1:-1] if all(name in path.parts for path in paths[1:3])]
    return list(dict.fromkeys(re.sub(r"(?i)\.zip$", "", name) or name for name in shared))


def _is_a_day(name: str) -> bool:
    return bool(_DATE.fullmatch(name) or (name[1:] and _WHEN.fullmatch(name.casefold())))
