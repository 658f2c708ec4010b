"""Dropping, moving and merging by name, for the command, the toolbox and programs. No recording's file is touched."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ..errors import SurveyError
from ..feedback import Feedback, first_few
from ..files import PathLike
from . import rearranging
from .imported import origin_of
from .model import NEW, STALE, StoredRecording
from .placing import review_positions
from .stations.loaded_values import Ledger
from .storage.our_fields import OUR_FIELDS
from .storage.report_notes import hand_over_notes
from .storage.store import Survey, open_survey
from .storage.styles import refresh_style


def drop_site(survey: PathLike, site: str) -> None:
    """Take a site out of a survey, with its recordings and results. Loading their folder again leaves them out."""
    with editing(survey) as opened:
        rearranging.remove_sites(opened, [opened.site(site).id])


def drop_recording(survey: PathLike, recording: PathLike | int) -> None:
    """Take a recording out of a survey. Loading its folder again leaves it out; loading its files alone brings it back.

    It is named by one of its files, with as many of its folders as tell it from others, or by its id.
    """
    with editing(survey) as opened:
        _drop(opened, recording_called(opened, recording))


def move_recording(survey: PathLike, recording: PathLike | int, site: str) -> None:
    """Give a recording, with its windows, to another site. That is made if the survey has none of its name."""
    with editing(survey) as opened:
        move(opened, [recording], site)


def merge_sites(survey: PathLike, sites: str | Iterable[str], into: str) -> None:
    """Give all the recordings of some sites to the site `into`. If there is none, the first of them takes that name."""
    with editing(survey) as opened:
        merge(opened, [sites] if isinstance(sites, str) else list(sites), into)


@contextmanager
def editing(survey: PathLike, feedback: Feedback | None = None) -> Iterator[Survey]:
    """All of the block's changes or none."""
    feedback = feedback or Feedback()
    with open_survey(survey, write=True) as opened, opened.transaction():
        yield opened
        review_positions(opened, feedback)
        refresh_style(opened)
        if waiting := [site.name for site in opened.sites() if site.status in (NEW, STALE) and site.fields["n_recs"]]:
            feedback.info(f"Compute H/V for {', '.join(first_few(waiting))}.")


def drop(survey: Survey, names: Sequence[str]) -> None:
    """Each name is a site's, or else a recording's."""
    sites = {name: site for site, name in survey.site_names().items() if name in names}
    recordings = {each.id: each for each in (recording_called(survey, name) for name in names if name not in sites)}
    for recording in recordings.values():
        _drop(survey, recording)
    rearranging.remove_sites(survey, sites.values())


def move(survey: Survey, recordings: Sequence[PathLike | int], site: str) -> None:
    found = [recording_called(survey, each) for each in recordings]
    target = _site_called(survey, site)
    _require_recordings(survey, target)
    for each in found:
        rearranging.move_recording(survey, each.id, target)
        _remove_if_empty(survey, each.site)


def merge(survey: Survey, sites: Sequence[str | int], into: str) -> None:
    """The user's own fields come along where the site that stays has no value. So do comments and photographs."""
    merged, ours = survey.sites(sites), OUR_FIELDS - {"elevation"}
    if merged and into.casefold() not in map(str.casefold, survey.site_names().values()):
        rearranging.rename_site(survey, merged[0].id, into)
    target = _site_called(survey, into)
    for site in (each for each in merged if each.id != target):
        _require_recordings(survey, site.id)
        _require_recordings(survey, target)
        for each in survey.recordings(site.id):
            rearranging.move_recording(survey, each.id, target)
        lacking = {name for name, value in survey.site(target).fields.items() if value is None} - ours
        if values := {name: site.fields[name] for name in lacking if site.fields[name] is not None}:
            survey.update_site(target, **values)
        hand_over_notes(survey, site, survey.site(target))
        rearranging.remove_sites(survey, [site.id])


def recording_called(survey: Survey, name: PathLike | int) -> StoredRecording:
    recordings = survey.recordings()
    found = [each for each in recordings if name in (each.id, each.source.name)]
    if not found and not isinstance(name, int):
        given = Path(str(name).replace("\\", "/"))
        whole, parts = survey.absolute(survey.relative(given.absolute())), given.parts
        found = [each for each in recordings if whole in each.source.paths] or [
            each
            for each in recordings
            if parts and any(path.parts[-len(parts) :] == parts for path in each.source.paths)
        ]
    if len(found) == 1:
        return found[0]
    names = "; ".join(first_few([each.source.name for each in found or recordings], 8))
    if found:
        raise SurveyError(f"{name} stands for several recordings of {survey.path.name}. Name one of these: {names}.")
    raise SurveyError(f"{survey.path.name} has no site or recording {name}. Its recordings include {names or 'none'}.")


def _drop(survey: Survey, recording: StoredRecording) -> None:
    rearranging.remove_recording(survey, recording.id)
    _remove_if_empty(survey, recording.site)


def _remove_if_empty(survey: Survey, site: int | None) -> None:
    """One that holds anything of the user's stays."""
    if site in survey.site_names() and not survey.recordings(site) and Ledger(survey).is_untouched(survey.site(site)):
        rearranging.remove_sites(survey, [site])


def _site_called(survey: Survey, name: str) -> int:
    site = next((site for site, own in survey.site_names().items() if own.casefold() == name.casefold()), None)
    if site is None:
        rearranging.rename_site(survey, site := rearranging.add_empty_site(survey, name), name)
    return site


def _require_recordings(survey: Survey, site: int) -> None:
    if origin_of(survey, site) and not survey.recordings(site):
        raise SurveyError(
            f"{survey.site(site).name} is an imported curve, which cannot be merged. Drop one of the two."
        )
