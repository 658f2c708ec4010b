"""Telling what this product made from what the user made, by the file alone, wherever it has been moved."""

from __future__ import annotations

import re
import zlib
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from zipfile import BadZipFile, ZipFile

MADE_HERE = "Made by HVSR Microzonation"

_ENDS = 4096
# How a file shows that it is ours, near its start. Another program that saves the file drops this.
_MARKS = {
    ".qml": rb'<qgis version="3\.22\.0" labelsEnabled="\d">',
    ".kml": rb'2\.2"><Document><name>[^<]*</name><Schema name="sites" id="sites">',
    ".par": rb"\n### section hvsr-microzonation",
    ".log": rb"\A### Parameters ###\s+((WINDOW_M.._LENGTH|HORIZONTAL |SMOOTHING ).*\s+){0,6}### End Parameters ###",
    ".sqlite": rb"(?s)\ASQLite format 3\x00.{52}HVSR",  # Its application id.
    ".saf": rb"\n# (Written by HVSR Microzonation|SYNTHETIC: made from random numbers)",
}
_TEXT_MARK = rb"(?m)^#[^\n]*by HVSR Microzonation"
# These have no room for a mark, so the file that goes with each vouches for it.
_VOUCHED_BY = {".hv": ".log", ".win": ".par"}
# What is put after the end of these formats, where their readers do not look.
_COMMENT = f"\n<!-- {MADE_HERE} -->\n"
_SIGNED = {".qgs": _COMMENT, ".svg": _COMMENT, ".png": MADE_HERE, ".tif": MADE_HERE, ".tiff": MADE_HERE}
_JSON_KEYS, _DBF_FIELDS = r'"(\w+)"\s*:', r"(\w+)\x00"
# A table has no room for a mark. Those whose columns vary always have these.
_OUR_COLUMNS = (
    {"n_recs", "f0_ln_sd", "f0_manual"},
    {"t0", "t0_class", "left_out"},
    {"value", "low", "high", "note"},
    {"t_building", "t_ground", "t_ratio"},
    {"rank", "value", "gain_pct"},
    {"zone", "area_ha", "n_other"},
    {"source", "warnings"},
    {"ID_SPU", "nome_hvsr"},
)


def sign(draft: Path) -> None:
    """Mark a file whose writer could not."""
    ending = draft.suffix.lower()
    if ending == ".pdf":  # A comment may stand before the last keyword, where it moves nothing.
        body, keyword, rest = draft.read_bytes().rpartition(b"startxref")
        draft.write_bytes(body + f"% {MADE_HERE}\n".encode() + keyword + rest)
    elif ending == ".docx":
        with ZipFile(draft, "a") as archive:
            archive.comment = _seal(archive)
    elif ending in _SIGNED:
        with draft.open("ab") as stream:
            stream.write(_SIGNED[ending].encode())


def voucher(draft: Path) -> str:
    """A comment for the file that goes with this one."""
    return f"# {MADE_HERE}, with a file of checksum {zlib.crc32(b' '.join(draft.read_bytes().split())):08x}"


def may_replace(file: Path, draft: Path | None = None) -> bool:
    """Whether a file is absent, empty or ours. A table is also ours if it has the very header of its `draft`."""
    with suppress(OSError, BadZipFile):
        return not file.exists() or not file.stat().st_size or _is_ours(file, draft)
    return False


def are_our_columns(names: Collection[str], *, styled: bool = False) -> bool:
    """Contours have only a `level`, which says little unless they are `styled` by us too."""
    return any(columns <= set(names) for columns in (*_OUR_COLUMNS, *[{"level"}] * styled))


def _is_ours(file: Path, draft: Path | None) -> bool:
    ending, (head, tail) = file.suffix.lower(), _ends_of(file)
    if ending == ".csv":
        header = _first_line(file)
        return are_our_columns(header.decode("latin-1").split(",")) or (
            draft is not None and _first_line(draft) == header
        )
    if ending in (".shp", ".geojson"):
        names, holder = (
            (_JSON_KEYS, head) if ending == ".geojson" else (_DBF_FIELDS, _ends_of(file.with_suffix(".dbf"))[0])
        )
        return are_our_columns(re.findall(names, holder.decode("latin-1"), re.ASCII), styled=_is_styled(file))
    if ending == ".docx":
        with ZipFile(file) as archive:
            return archive.comment == _seal(archive)
    if ending in _VOUCHED_BY:
        said = (beside := file.with_suffix(_VOUCHED_BY[ending])).read_bytes()
        return voucher(file).encode() in said if MADE_HERE.encode() in said else _is_ours(beside, None)
    if ending == ".pdf" or ending in _SIGNED:
        return MADE_HERE.encode() in tail[-100:] or _is_unsigned_output(file, head + tail)
    return bool(re.search(_MARKS.get(ending, _TEXT_MARK), head))


def _seal(archive: ZipFile) -> bytes:
    """A document that was edited is its editor's. Word drops this comment, and any other change breaks it."""
    parts = " ".join(f"{each.filename} {each.CRC}" for each in archive.infolist())
    return f"{MADE_HERE}, with parts of checksum {zlib.crc32(parts.encode()):08x}".encode()


def _is_unsigned_output(file: Path, ends: bytes) -> bool:
    """The first release left its reports and rasters without that mark."""
    if file.suffix.lower() == ".pdf":
        return b"/Creator (HVSR Microzonation" in file.read_bytes()
    return b'role="description"' in ends and b"-9999" in ends and _is_styled(file)


def _is_styled(file: Path) -> bool:
    return file.with_suffix(".qml").is_file() and _is_ours(file.with_suffix(".qml"), None)


def _first_line(file: Path) -> bytes:
    with file.open("rb") as stream:
        return stream.readline().removeprefix(b"\xef\xbb\xbf").strip()


def _ends_of(file: Path) -> tuple[bytes, bytes]:
    with file.open("rb") as stream:
        head = stream.read(_ENDS)
        stream.seek(max(file.stat().st_size - _ENDS, 0))
        return head, stream.read()
