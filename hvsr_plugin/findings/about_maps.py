"""The findings about surfaces, zones and what they are made from."""

from .group import Group

GROUPS = (
    Group(False, "Check the sites that it names. Mend them, or accept that the map rests on the others.", {
        "no-covariate": "Left out (no value of the covariate): {sites:site}.",
        "no-elevation": "The DEM has no value at {sites:site}.",
        "remote-sites": "Very far from all the others: {sites:site}. | Check the positions.",
        "repeats-differ": "Sites in the same place differ by over 25 %: {sites:site}. | Check them.",
        "no-thickness": "Left out (no thickness above 0): {boreholes:borehole}.",
        "odd-boreholes": "Over 3 deviations from the law, and still in the fit: {boreholes:borehole}.",
        "area-far-away": "The study area is far from every site, so the new ones are only spread evenly. | Check its "
        "CRS.",
        "covariate-holes": "The covariate has no value in {share:.1%} of the area, which is left blank.",
        "no-curve": "Not grouped (no curve): {sites:site}.",
        "no-a0": "{subject} has no A0, so Kg is empty.",
        "empty-f0": "F0 is empty or not above 0 at {sites:site}, which is read as no peak. | If it is only not known "
        "there, set 'An empty F0 means' (--empty-f0) to unknown.",
        "left-out": "Left out ({state}): {sites:site}.",
        "left-out-stale": "Left out ({state}): {sites:site}. | Compute H/V again.",
        "left-out-unreliable": "Left out ({state}): {sites:site}. | A setting lets unreliable sites in.",
        "left-out-negative": "Left out ({state}): {sites:site}. | The linear scale takes such values.",
    }),
    Group(False, "Read the map with its uncertainty. Only more sites make it surer.", {
        "sites-in-line": "The sites lie on one line, so nothing is known of how the ground changes across it.",
        "no-pattern": "The sites predict each other no better than their mean does, so the map's pattern is not to be "
        "trusted.",
        "few-sites": "With only {count} sites, the map and its bounds are rough. | Aim for {enough} or more.",
        "tall-buildings": "Eurocode 8's rule ends at {limit:g} m, so the period is extrapolated: {buildings:building}.",
        "few-boreholes": "A law from {count} boreholes is rough: mind its bounds.",
        "overshoot": "The map runs from {low:.3g} to {high:.3g}, and the sites only from {least:.3g} to {most:.3g}. "
        "Its extremes are extrapolated. | Mind the uncertainty there.",
        "narrow-classes": "The classes are narrower than the map can tell apart. | Give wider ones, or add sites.",
        "weak-groups": "The groups barely differ, so their borders are arbitrary. | Zones by F0 may serve better.",
        "law-extrapolated": "F0 is outside the boreholes' range, so the law is extrapolated: {sites:site}.",
        "small-zones": "Below the minimum area, with no neighbour to join: {zones}.",
        "unmeasured-zones": "No site was measured in {zones}: the class there is only inferred.",
        "sites-across-borders": "In a zone of another class than their own: {sites:site}.",
        "one-zone": "F0 ranges from {low:.3g} to {high:.3g} Hz, but the sites predict each other too poorly to place a "
        "border, so the ground with a peak is shown as one class. | Add sites, or give class limits of your own.",
    }),
    Group(False, "Look at the survey's zones. Make them again, mend them in QGIS, or accept them as they are.", {
        "zones-outdated": "The zones are outdated: they date from {date}, and there are changes at {sites:site}. | "
        "Make them again (--again), or accept them as they are with 'Keep my own zones' (hvsr keep-zones).",
        "zones-overlap": "Some zones overlap, and their areas count twice: {zones}.",
        "zones-invalid": "The border of {zones} crosses itself. | Mend it in QGIS.",
        "sites-outside-zones": "In no zone: {sites:site}.",
        "covariate-lost": "The covariate {subject} is missing, so the surface is made without it. The zones are "
        "unchanged. | Put it back in {folder}.",
        "zones-copy-edited": "{subject} was edited, but it is only a copy: the zones shown are those in {survey}. | To "
        "show yours, give that file to 'Keep my own zones' (hvsr keep-zones).",
        "zones-set-aside": "Your own or edited zones are replaced, and stay in {subject} as the layer '{layer}'. | To "
        "show them again, give that layer to 'Keep my own zones' (hvsr keep-zones).",
        "kept-zones-unused": "These settings ask for other zones than {subject} keeps, so new ones are drawn, with no "
        "covariate and no edits. | To show the kept ones, leave the zones' settings and the study area unset.",
        "not-kept": "The survey does not keep the {what}, so its export and report will not show that. {why}",
    }),
)  # fmt: skip

# Those that stand beside a map, from the gravest.
CAVEATS = (
    "zones-outdated",
    "assumed-at-sites",
    "models-in-doubt",
    "one-zone",
    "one-class",
    "no-pattern",
    "narrow-classes",
    "weak-groups",
    "sites-in-line",
    "few-sites",
    "unmeasured-zones",
    "zones-overlap",
    "sites-outside-zones",
    "covariate-holes",
    "covariate-lost",
)
