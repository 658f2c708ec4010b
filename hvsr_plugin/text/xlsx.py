"""The cells of an Excel workbook."""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
import zlib
from datetime import datetime, timedelta

from ..errors import HvsrError
from .decoding import LARGEST_FILE, decode
from .markup import Element, parse_markup

# A row's number, and its cells.
Rows = list[tuple[int, list[str]]]

_BUILT_IN_DATES = {str(number) for number in (*range(14, 23), 45, 46, 47)}
_MOST_COLUMNS = 16384


class NumberCell(str):
    """The text of a cell that holds a number, so that its point is certainly the decimal mark."""


def read_sheets(raw: bytes, name: str) -> list[Rows]:
    """Each visible sheet's rows. A formula gives the value that was saved with it."""
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                raise HvsrError(f"{name} is not an Excel workbook. Save it as XLSX or CSV.")
            return _Workbook(archive).sheets()
    except (zipfile.BadZipFile, zlib.error, ValueError, LookupError, EOFError, RuntimeError, OverflowError) as error:
        raise HvsrError(f"{name} is damaged ({error}). Open it in a spreadsheet, and save it again.") from error


class _Workbook:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._book = self._part("xl/workbook.xml")
        self._strings = [_rich_text(each) for each in self._part("xl/sharedStrings.xml").all("si")]
        self._date_styles = _date_styles(self._part("xl/styles.xml"))
        from_1904 = any(each.attributes.get("date1904") in ("1", "true") for each in self._book.all("workbookPr"))
        self._epoch = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)

    def sheets(self) -> list[Rows]:
        links = self._part("xl/_rels/workbook.xml.rels").all("Relationship")
        targets = {each.attributes["Id"]: posixpath.join("/xl", each.attributes["Target"]) for each in links}
        shown = [each for each in self._book.all("sheet") if each.attributes.get("state", "visible") == "visible"]
        return [self._rows(self._part(posixpath.normpath(targets[each.attributes["id"]])[1:])) for each in shown]

    def _part(self, name: str) -> Element:
        found = next((each for each in self._archive.infolist() if each.filename.lower() == name.lower()), None)
        if found and found.file_size > LARGEST_FILE:
            raise ValueError(f"it unpacks to over {LARGEST_FILE >> 20} MB")
        return parse_markup(decode(self._archive.read(found)) if found else "")

    def _rows(self, sheet: Element) -> Rows:
        rows: Rows = []
        for row in sheet.all("row"):
            cells: list[str] = []
            column = -1
            for cell in row.all("c"):
                column = _column(cell.attributes["r"]) if "r" in cell.attributes else column + 1
                if text := self._text(cell):
                    cells += [*[""] * (column - len(cells)), text]
            rows.append((int(row.attributes.get("r") or (rows[-1][0] + 1 if rows else 1)), cells))
        return rows

    def _text(self, cell: Element) -> str:
        kind, value = cell.attributes.get("t", "n"), cell.child_text("v").strip()
        if kind == "inlineStr":
            return "".join(_rich_text(each) for each in cell.all("is"))
        if not value or kind in ("str", "e", "d"):
            return value
        if kind == "s":
            return self._strings[int(value)]
        if kind == "b":
            return "true" if value == "1" else "false"
        number = float(value)
        if cell.attributes.get("s") in self._date_styles and 0 <= number < 1e6:
            moment = (self._epoch + timedelta(seconds=round(number * 86400))).isoformat(" ")
            return moment[11:] if number < 1 else moment.removesuffix(" 00:00:00")
        return NumberCell(f"{number:.15g}")


def _rich_text(item: Element) -> str:
    text = item.child_text("t") + "".join(run.child_text("t") for run in item.children if run.tag == "r")
    return re.sub(r"_x(00[0-9A-F]{2})_", lambda escape: chr(int(escape[1], 16)), text).strip()


def _date_styles(styles: Element) -> set[str]:
    dates = set(_BUILT_IN_DATES)
    for each in styles.all("numFmt"):
        if re.search(r"[ydhs]", re.sub(r'"[^"]*"|\[[^\]]*\]|\\.', "", each.attributes["formatCode"].lower())):
            dates.add(each.attributes["numFmtId"])
    formats = [each for group in styles.all("cellXfs") for each in group.children]
    return {str(index) for index, each in enumerate(formats) if each.attributes.get("numFmtId") in dates}


def _column(reference: str) -> int:
    number = 0
    for letter in reference.rstrip("0123456789").upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    if not 0 < number <= _MOST_COLUMNS:
        raise ValueError(f"it has a cell {reference}")
    return number - 1
