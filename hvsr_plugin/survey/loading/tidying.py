"""What leaves a survey when recordings are loaded again."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from ...feedback import Feedback
from ...waveforms import archives
from ..model import FAILED, StoredRecording
from ..stations.loaded_values import Ledger
from ..storage.results import stored_inputs
from ..storage.store import Survey


def forget_what_is_gone(survey: Survey, no_recordings: Collection[int], feedback: Feedback) -> set[int]:
    """Remove the recordings of deleted sites, and deleted files that never could be used. Returns the latter's sites.

    `no_recordings` go too, unless they gave a result: their files are now known to be something else.
    A file whose whole folder is missing may be on a disk that is not plugged in, and stays unless it was unreadable.
    """
    sites, changed = {site.id: site for site in survey.sites()}, set()
    for each in survey.recordings():
        site = None if each.site is None else sites.get(each.site)
        if site is None:
            survey.remove_recording(each.id)
        elif each.id in no_recordings and not _was_used(survey, each):
            survey.remove_recording(each.id)
            clear_failure(survey, site.id)
            changed.add(site.id)
        elif (not each.digest or site.status == FAILED) and not any(map(archives.exists, each.source.paths)):
            used = _was_used(survey, each)
            if not each.digest or (each.source.paths[0].parent.is_dir() and not used and not survey.windows(each.id)):
                survey.remove_recording(each.id)
                feedback.info(f"{each.source.name} never gave a result and is gone, so it leaves the survey.")
                clear_failure(survey, site.id)
                changed.add(site.id)
    return changed


def _was_used(survey: Survey, recording: StoredRecording) -> bool:
    return recording.id in [one["id"] for one in stored_inputs(survey, recording.site or 0).get("recordings", [])]


def clear_failure(survey: Survey, site: int) -> None:
    """The cause of a site's failure has been removed or has changed."""
    if survey.site(site).status == FAILED:
        survey.start_anew(site, "Its recordings changed.")


def remove_empty_sites(survey: Survey, ledger: Ledger, sites: Iterable[int]) -> set[int]:
    """Remove those of the sites that have no recording left and hold nothing of the user's, and return them."""
    in_use = {site for (site,) in survey.db.execute("SELECT site FROM recordings WHERE paths IS NOT NULL")}
    empty = {site for site in sites if site not in in_use and ledger.is_untouched(survey.site(site))}
    for site in empty:
        survey.remove_site(site)
    return empty
