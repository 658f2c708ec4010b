"""How a job tells its front what is happening, and learns that it should stop."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import TextIO

from .errors import CancelledError


class Feedback:
    """Says nothing and never cancels. Override what you need."""

    def progress(self, done: int, total: int, stage: str) -> None:
        """`done` of the `total` steps of `stage` are finished."""

    def info(self, text: str) -> None:
        """Something that was done."""

    def warning(self, text: str) -> None:
        """Something to know before trusting a result."""

    def error(self, text: str) -> None:
        """One input failed. The job goes on with the others."""

    def cancelled(self) -> bool:
        """Asked between steps."""
        return False


class ProgressBar(Feedback):
    """Writes messages to standard error, below a bar where that is a terminal."""

    _WIDTH = 30

    def __init__(self, stream: TextIO | None = None) -> None:
        self._stream = stream or sys.stderr
        self._bar = ""

    def progress(self, done: int, total: int, stage: str) -> None:
        if self._stream.isatty():
            filled = self._WIDTH * done // max(total, 1)
            self._redraw("", f"{stage} [{'#' * filled:.<{self._WIDTH}}] {done}/{total}" if done < total else "")
        elif done == total:
            self.info(f"{stage}: {done}/{total}")

    def info(self, text: str) -> None:
        self._redraw(f"{text}\n", self._bar)

    def warning(self, text: str) -> None:
        self.info(f"warning: {text}")

    def error(self, text: str) -> None:
        self.info(f"error: {text}")

    def _redraw(self, message: str, bar: str) -> None:
        wipe = f"\r{' ' * len(self._bar)}\r" if self._bar else ""
        self._stream.write(wipe + message + bar)
        self._stream.flush()
        self._bar = bar


class Noting(Feedback):
    """Keeps the warnings, and passes everything on, but for what was done if it is `quiet`."""

    def __init__(self, onward: Feedback, *, quiet: bool = True) -> None:
        self.warnings: list[str] = []
        self._onward = onward
        vars(self).update(progress=onward.progress, error=onward.error, cancelled=onward.cancelled)
        vars(self).update({} if quiet else {"info": onward.info})

    def warning(self, text: str) -> None:
        self.warnings.append(text)
        self._onward.warning(text)


def stop_if_cancelled(feedback: Feedback) -> None:
    if feedback.cancelled():
        raise CancelledError("Cancelled. What was finished is kept; run again to complete it.")


def first_few(names: Sequence[object], most: int = 20) -> list[str]:
    """As many as a message can hold.

    >>> first_few("abcd", 2)
    ['a', 'b', '… (+2)']
    """
    return [*map(str, names[:most]), *([f"… (+{len(names) - most})"] if names[most:] else [])]


def counted(count: int, noun: str) -> str:
    """A count with its noun.

    >>> counted(1, "site"), counted(3, "site")
    ('1 site', '3 sites')
    """
    return f"{count} {noun}{'' if count == 1 else 's'}"
