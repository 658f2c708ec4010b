"""Sorting a survey's recordings anew, where a station table says more about them than their files did."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from ...feedback import Feedback
from ..model import Site, StoredRecording
from ..stations.loaded_values import Ledger
from ..storage import geopackage
from ..storage.store import Survey
from .grouping import Grouping


def regroup(
    survey: Survey,
    grouping: Grouping,
    ledger: Ledger,
    recordings: Sequence[StoredRecording],
    relabelled: Collection[int],
    feedback: Feedback,
) -> set[int]:
    """Start `grouping` on a survey, and move the `relabelled` recordings to the sites that their labels name.

    Returns the sites that gained or lost any.
    """
    sites = {site.id: site for site in survey.sites()}
    groups: dict[int, dict[str | None, list[StoredRecording]]] = defaultdict(lambda: defaultdict(list))
    for each in recordings:
        if each.site is not None:
            groups[each.site][ledger.listings[each.id].label if each.id in relabelled else None].append(each)
    staying = [each for each in recordings if each.id not in relabelled]
    grouping.settle([site for site in sites.values() if site.id not in groups or None in groups[site.id]], staying)

    changed, leaving = set(), []
    for site in sorted((sites[each] for each in groups), key=lambda site: site.name not in groups[site.id]):
        own = dict(groups[site.id])
        if own.pop(None, None) is None and (label := _keeper(site, own, grouping, ledger)):
            del own[label]
        leaving += [each for group in own.values() for each in group]
    for each in leaving:
        target = grouping.site_for(grouping.member(each))
        if target != each.site and each.site is not None:
            geopackage.update(survey.db, "recordings", each.id, {"site": target})
            feedback.info(f"{each.source.name} now belongs to site {survey.site(target).name}, as the table says.")
            changed |= {each.site, target}
    return changed


def _keeper(
    site: Site, groups: Mapping[str | None, list[StoredRecording]], grouping: Grouping, ledger: Ledger
) -> str | None:
    """The label that a site takes on. None if all its recordings go to other sites, and nothing is lost by it."""
    label = site.name if site.name in groups else next(iter(groups))
    member = grouping.member(groups[label][0])
    if grouping.find(member) is not None and ledger.is_untouched(site):
        return None
    if label != site.name:
        ledger.write(site, {"name": grouping.free_name(member)})
    grouping.join(site.id, member)
    return label
