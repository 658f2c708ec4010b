"""What the jobs on a survey's ground share: stopping their workers, and telling of many sites briefly."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor, ThreadPoolExecutor

from ..feedback import Feedback
from ..findings.finding import Finding


def workers_feedback(executor: Executor | None, feedback: Feedback) -> Feedback:
    """Silent. A site takes seconds, so a worker that is a thread hears of Cancel in the middle of one."""
    quiet = Feedback()
    if executor is None or isinstance(executor, ThreadPoolExecutor):
        vars(quiet).update(cancelled=feedback.cancelled)
    return quiet


def by_kind(said: Iterable[tuple[str, Finding]]) -> list[dict[str, Finding]]:
    """For each code, its findings by the site's name."""
    by_code: dict[str, dict[str, Finding]] = {}
    for name, finding in said:
        by_code.setdefault(finding.code, {})[name] = finding
    return list(by_code.values())


def tell_by_kind(said: Iterable[tuple[str, Finding]], feedback: Feedback) -> None:
    """One warning for each kind of finding, with the sites that have it, and not one a site."""
    for found in by_kind(said):
        name, first = next(iter(found.items()))
        if len(set(found.values())) == 1:
            feedback.warning(Finding("at-sites", sites=list(found), words=first))
        else:
            feedback.warning(Finding("at-sites-such-as", name, sites=list(found), words=first))
