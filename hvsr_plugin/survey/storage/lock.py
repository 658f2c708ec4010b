"""Keeping other runs from writing to a survey.

The lock is the system's own, on an empty file beside the survey, so it is freed if this process is killed.
"""

from __future__ import annotations

import errno
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...errors import SurveyError

_TRIES, _PAUSE_SECONDS = 10, 0.02
# By thread and lock file.
_HELD: dict[tuple[int, Path], int] = {}

if sys.platform == "win32":
    import msvcrt

    def _lock(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)

else:
    import fcntl

    def _lock(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def _let_go_in_child() -> None:
        """A worker that outlived a killed run would hold its lock."""
        while _HELD:
            os.close(_HELD.popitem()[1])

    os.register_at_fork(after_in_child=_let_go_in_child)


@contextmanager
def only_writer(survey: Path) -> Iterator[None]:
    """A thread that has the lock already may ask again."""
    file = Path(f"{survey.resolve()}-lock")
    key = threading.get_ident(), file
    if key in _HELD:
        yield
        return
    _HELD[key] = _acquired(file, survey)
    try:
        yield
    finally:
        # No one may lock a file that is about to go. Windows sees to that, as it deletes none that is open.
        descriptor = _HELD.pop(key)
        if sys.platform == "win32":
            os.close(descriptor)
        with suppress(OSError):
            file.unlink()
        if sys.platform != "win32":
            os.close(descriptor)


def _acquired(file: Path, survey: Path) -> int:
    for tries_left in reversed(range(_TRIES)):
        try:
            descriptor = os.open(file, os.O_RDWR | os.O_CREAT, 0o666)
        except OSError as error:
            if not tries_left:  # Windows also refuses a file while it is being deleted.
                raise _cannot_lock(survey, error) from error
        else:
            try:
                _lock(descriptor)
                if os.path.samestat(os.fstat(descriptor), file.stat()):  # Else its last holder has deleted it.
                    return descriptor
            except OSError as error:
                if error.errno not in (errno.EAGAIN, errno.EACCES, errno.ENOENT, errno.EDEADLK):
                    os.close(descriptor)
                    raise _cannot_lock(survey, error) from error
            os.close(descriptor)
        time.sleep(_PAUSE_SECONDS)
    raise SurveyError(f"{survey} is in use by another run. Wait for it to end, and run again.")


def _cannot_lock(survey: Path, error: OSError) -> SurveyError:
    cause = "its folder is read-only" if error.errno in (errno.EACCES, errno.EROFS) else error.strerror
    return SurveyError(
        f"{survey} cannot be written: {cause}. Copy the survey with its recordings to a folder that you can write to."
    )
