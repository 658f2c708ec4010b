"""A site's state, in a few words and as an icon."""

from __future__ import annotations

from functools import cache, lru_cache

from qgis.PyQt.QtGui import QIcon

from ..desktop_words import in_desktop_words
from ..qgis_bridge.icons import icon
from ..survey.model import FAILED, NO_PEAK_FOUND, OK, STALE, Site
from .translation import tr

_ICONS = {NO_PEAK_FOUND: "flat", STALE: "stale", FAILED: "failed"}
_icon = cache(icon)
_in_desktop_words = lru_cache(4096)(in_desktop_words)  # Many sites say the same.


def status_icon(site: Site) -> QIcon:
    if site.status == OK or (site.status == NO_PEAK_FOUND and site.review):
        return _icon("site-doubtful" if site.review else "site-sound")
    return _icon(f"site-{_ICONS.get(site.status, 'new')}")


def message(site: Site) -> str:
    """Its findings, in the user's language and the dialogs' words."""
    return " ".join(_in_desktop_words(each.worded(tr)) for each in site.findings)


def is_checked(site: Site) -> bool:
    return not site.review and any(each.review for each in site.findings)


def curve_name(site: Site) -> str:
    """A site's name beside its stored curve, with a warning if that is an earlier one."""
    return f"{site.name} ({verdict(site)})" if site.status in (STALE, FAILED) else site.name


def verdict(site: Site) -> str:
    fields = site.fields
    if site.status == FAILED:
        return tr("failed")
    if site.status == STALE:
        return tr("out of date")
    if site.status == NO_PEAK_FOUND:
        return tr("declared to have no peak") if fields["f0_manual"] else tr("no peak")
    if site.status != OK or site.f0 is None:
        return tr("not computed")
    parts = [f"F0 = {site.f0:.3g} Hz" + (f" ({tr('picked')})" if fields["f0_manual"] else "")]
    parts += [] if site.a0 is None else [f"A0 = {site.a0:.2f}"]
    if fields["reliable"] is not None:
        parts.append(tr("reliable") if fields["reliable"] else tr("not reliable"))
    if fields["clear"] is not None:
        parts.append(tr("clear") if fields["clear"] else tr("not clear"))
    return ", ".join(parts)
