"""Saying what was skipped or cannot be read: once for a kind, and not once for a file."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from ..feedback import first_few
from ..findings.finding import Finding, as_finding
from .assembling.trace_group import split_by
from .folders import folders_to_show
from .recording import shown
from .trace import OTHER_FILES


def skipped_findings(skipped: Mapping[Path, str]) -> list[Finding]:
    """`skipped` has each file's kind. Unknown files go by their endings, so that photos do not hide the one of use."""

    def kind(path: Path) -> tuple[str, str]:
        ending = re.sub(r"\d+", "0", path.suffix.lower()) if len(path.suffix) < 7 else ""
        return skipped[path], ending if skipped[path] == OTHER_FILES else ""

    depths, found = folders_to_show(skipped), []
    for own in split_by(skipped, kind):
        names = [shown(path, depths.get(path, 0)) for path in own]
        found.append(Finding(skipped[own[0]], count=len(own), files=first_few(names, 5)))
    return found


def once_a_kind(messages: Iterable[str]) -> list[str]:
    """The first of each kind, and then the names of the other files that it holds for."""

    def kind(finding: Finding) -> str:
        if finding.code not in ("failed", "note"):
            return finding.code
        return finding.replace(finding.subject, "") if finding.subject else finding

    told: list[str] = []
    for first, *others in split_by(map(as_finding, dict.fromkeys(messages)), kind):
        names = list(dict.fromkeys(_name_in(each) for each in others if each.subject != first.subject))
        told += [first, *(each for each in others if each.subject == first.subject)]
        told += [Finding("same-for", count=len(names), files=first_few(names))] if names else []
    return told


def _name_in(finding: Finding) -> str:
    original = finding.values.get("original")
    return f"{finding.subject} (= {original})" if original else finding.subject
