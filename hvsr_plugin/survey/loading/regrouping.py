"""Sorting some of a survey's recordings anew: by a table, by a corrected code, or by another way of grouping."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence

from ...feedback import Feedback, first_few
from ..model import Site, StoredRecording
from ..stations.loaded_values import Ledger
from ..storage import geopackage
from ..storage.store import Survey
from .grouping import Grouping
from .occupations import Member

_Known = tuple[StoredRecording, Member]


def regroup(
    survey: Survey,
    grouping: Grouping,
    ledger: Ledger,
    known: Sequence[_Known],
    loose: Collection[int],
    feedback: Feedback,
) -> set[int]:
    """Start `grouping` on a survey, and move the `loose` recordings to where they now belong.

    Returns the sites that gained or lost any. None joins an unassigned file.
    """
    sites = {site.id: site for site in survey.sites()}
    alone = {each.site for each, _ in known if each.unassigned}
    staying = [(each.site or 0, member) for each, member in known if each.id not in loose and not each.unassigned]
    leaving: dict[int, list[_Known]] = defaultdict(list)
    for each, member in known:
        leaving[each.site or 0] += [(each, member)] if each.id in loose else []
    kept = {site for site, _ in staying}
    unsettled = [site for site in sites.values() if leaving[site.id] and site.id not in kept]
    grouping.settle(
        [each for each in sites.values() if each.id not in alone and (each.id in kept or not leaving[each.id])], staying
    )

    for site in filter(ledger.is_named_by_loading, unsettled):
        grouping.give_up(site.name)
    # A site that keeps its name chooses first.
    order = {site.id: not _namesakes(site, leaving[site.id], grouping) for site in unsettled}
    for site in sorted(unsettled, key=lambda site: order[site.id]):
        staying_here = {each.id for each, _ in _keepers(site, leaving[site.id], grouping, ledger)}
        leaving[site.id] = [each for each in leaving[site.id] if each[0].id not in staying_here]

    changed, moves = set(), {}
    for each, member in (one for own in leaving.values() for one in own):
        if (target := grouping.site_for(member)) != each.site:
            geopackage.update(survey.db, "recordings", each.id, {"site": target})
            moves[each.source.name] = target
            changed |= {each.site or 0, target}
    if moves:
        names = survey.site_names()
        told = [f"{name} now belongs to site {names[site]}" for name, site in moves.items()]
        feedback.info(f"{', '.join(first_few(told))}.")
    return changed


def _namesakes(site: Site, own: Sequence[_Known], grouping: Grouping) -> list[_Known]:
    return [each for each in own if grouping.wanted_name(each[1]) == site.name]


def _keepers(site: Site, own: Sequence[_Known], grouping: Grouping, ledger: Ledger) -> list[_Known]:
    """The recordings that a site keeps, and is named after. None if all go to other sites, and nothing is lost."""
    first = (_namesakes(site, own, grouping) or own)[0]
    member = first[1]
    if grouping.find(member) is not None and ledger.is_untouched(site):
        return []
    if ledger.is_named_by_loading(site):
        ledger.write(site, {"name": grouping.free_name(member)})
    grouping.join(site.id, member)
    return [each for each in own if each is first or (member.listed and each[1].listed and each[1].code == member.code)]
