"""Every finding's code and sentence. A code is public: never rename one, nor give it another meaning.

In a sentence, `{count:window}` gives "3 windows", and what follows a bar is advice that the client's report omits.
"""

from __future__ import annotations

from typing import NamedTuple


class Group(NamedTuple):
    """Findings that call for the same remedy. `review` says whether a person must look at the site."""

    review: bool
    remedy: str
    sentences: dict[str, str]


GROUPS = (
    Group(True, "Do what it says, then compute H/V again.", {
        "failed": "{why}",
        "stale": "{why} Compute H/V again.",
    }),
    Group(True, "Look at the curve. Pick F0, declare that there is no peak, or mark the site as checked.", {
        "recordings-disagree": "The recordings disagree: {subject} peaks at {low:.3g} Hz and {other} at {high:.3g} Hz. "
        "If they are from different places, make them separate sites (--group-by file).",
        "tone-distorts": "A machine's tone distorts the curve. Without it, there is a peak at {frequency:.3g} Hz.",
        "pick-unused": "The manual pick, {pick:g} Hz, is outside the curve and is not used.",
        "lower-peak": "A lower peak at {frequencies} Hz is also well formed, and may be the fundamental.",
        "not-searched": "The search range lies outside the curve, so no peak was sought. Change f0_min and f0_max.",
        "imported-f0-differs": "That file gives F0 as {f0:.3g} Hz: pick it by hand if you agree.",
        "not-reliable": "Not reliable: {why}.",
        "not-clear": "Not clear: {why}.",
        "no-peak": "No {other}peak above 2 between {low:.3g} and {high:.3g} Hz.",
        "peak-beyond": "No {other}peak above 2 between {low:.3g} and {high:.3g} Hz. H/V reaches {height:.3g} at "
        "{frequency:.3g} Hz: a peak may lie beyond.",
    }),
    Group(True, "Shorten the windows, loosen their tests, or record for longer.", {
        "few-windows": "Only {count:window} of the {wanted} wanted.",
    }),
    Group(True, "Compare the three components under Spectra. Mend the gains or the columns, or record again.", {
        "mixed-units": "{subject}: its components are in different units ({units}), so H/V is off.",
        "mixed-scales": "{subject}: its components state different scales ({gains}), which are not applied, since "
        "programs differ on their meaning. Unless the samples are already scaled, H/V is off by their ratio.",
        "same-signal": "The {first} and {second} components are the same signal. Check the file's columns.",
        "weak-component": "{weak} is about {ratio:.3g} times weaker than {strong} at most frequencies, so H/V may be "
        "wrong. Check the sensor and each channel's gain.",
    }),
    Group(True, "Look at the traces. Reject the windows that are touched, or copy the file again.", {
        "clipped": "{subject}: the {component} component is clipped: {count} samples lie at its limit. Keep windows off"
        " them, or record again with a lower gain.",
        "uneven-times": "{subject}: its times are unevenly spaced, and are read as even. High frequencies suffer.",
        "bad-checksum": "{subject}: the checksum of {channel} is wrong, so its samples may be damaged.",
        "failed-check": "{subject}: its records fail their own check, and may be damaged.",
        "unverified-records": "{subject}: {count} of its {total} records fail their own check, and may be damaged.",
        "curve-cut-short": "It has {found} of the {expected:g} frequencies that its log gives, and may be cut short.",
    }),
    Group(False, "What is missing is not used. If too little is left, copy the file from the instrument again.", {
        "bad-lines": "{subject}, {first}. That line{others} counts as a gap.",
        "ends-early": "{subject}, {first}. The samples end there.",
        "overlap-differs": "{subject} holds different samples for the same time. Those stretches count as gaps.",
        "partly-shared": "{subject}: its components share only {shared:.0f} s of {whole:.0f} s.",
        "gaps": "{subject} has gaps, {seconds:.4g} s in all. No window spans one.",
        "short-trace": "{subject}: its trace length is {declared} s, but it holds {found:.0f} s.",
        "lost-bytes": "{subject} is damaged or cut short: {count} bytes are no whole record, and are left out.",
        "damaged-records": "{subject}: {count:damaged record} of {total} cannot be used, leaving gaps.",
        "times-go-back": "{subject}: its times go back in {count} places, which count as gaps.",
        "wrong-count": "{subject}: {what} is {declared}, but {found} complete samples were found and read.",
        "empty-rows": "{count} of its rows have no value, and are left out.",
    }),
    Group(False, "Nothing, if enough windows are left. Otherwise shorten the windows or loosen their tests.", {
        "no-file": "The layer recordings has points that name no file (fid {rows}), which are skipped. Delete them. "
        "To add a recording, load its file.",
        "dead-windows": "{subject}: left out {count:window} in which a component is dead.",
        "unfit-windows": "{subject}: left out {count:window} for spanning a gap, being too short, or lying outside its "
        "{seconds:g} s.",
        "recording-left-out": "{subject} is left out: it has {count:window} of the {wanted} wanted. Lower min_windows "
        "or turn drop_short off to use it.",
        "too-short": "{subject} lasts {seconds:.3g} s, less than one window of {length:g} s. Shorten the windows "
        "(window_length).",
        "no-unbroken-window": "{subject} has no {length:g} s without a gap. Shorten the windows.",
        "no-quiet-window": "{subject} has no {length:g} s free of transients and gaps. Shorten the windows, widen the "
        "STA/LTA bounds (ratio_min, ratio_max), or turn rejection off (--no-reject).",
    }),
    Group(False, "If the field notes say otherwise, load the file again with the reading option that says so.", {
        "day-first": "{subject}: its start, {text!r}, is read with the day before the month.",
        "bad-start": "{subject}: its start, {text!r}, is not a date and time, and is not used.",
        "spare-channels": "{subject}: {used} are used, and not {unused}. Set channels to choose.",
        "north-assumed": "{subject}: {cause}, so {north} is taken as north and {east} as east. Results by direction "
        "depend on that: set orientation (--orientation) to the first one's azimuth.",
        "first-sensor": "{subject} has {count} channels, and the first three are read as Z, N and E. For another "
        "sensor's, set columns (--columns), such as _,_,_,Z,N,E.",
        "order-from-ending": "{subject}: its columns are taken as Z, E and N, from its ending. If not, set columns.",
        "odd-labels": "{subject}: its channels are labelled {labels}, and are read as V, N and E.",
        "first-is-north": "{subject}: of its channels {labels}, the first horizontal is taken as north.",
        "east-first": "{subject}: its east column comes before its north one, and NORTH_ROT ({azimuth:g}) is taken as "
        "the azimuth of the {meant} one. If that is wrong, set orientation (--orientation) to the north one's.",
        "several-stations": "{subject} holds stations {stations}. Set station (--station) to read one.",
        "order-assumed": "{subject}: {what}",
    }),
    Group(False, "Check the site on the map. Give a station table, or move it with the pin.", {
        "bad-position": "{subject}: its latitude and longitude ({texts}) are no position, and are unused.",
        "bad-saf-position": "{subject}: STA_X and STA_Y ({texts}) are not {unit}, and are unused. Give its position in "
        "a station table.",
        "longitude-first": "{subject}: STA_X cannot be a latitude, so it is read as the longitude.",
        "local-coordinates": "{subject} has local coordinates. Give their projected CRS (--crs) to use them.",
        "outside-crs": "{subject} lies outside the area of {crs}. Check the CRS.",
        "stray": "{subject} is far away: {distance}. {guess}",
        "no-position": "It has no coordinates, so it is not on the map. | To place it, load its folder again with a "
        "station table (--stations), click the map in the workbench, or run 'hvsr place'.",
    }),
    Group(False, "Nothing. It says how the result came about: change the setting if you meant otherwise.", {
        "own-rate": "{subject} gives its own sample rate, {rate:g} Hz, which is used.",
        "vertical-overruled": "{subject}: such a file has its vertical first, but is read as columns says: {columns}.",
        "labels-overruled": "{subject} labels its columns {labels}, but is read as {columns}.",
        "lowest-raised": "The lowest frequency was raised from {wanted:g} to {used:.3g} Hz, the lowest that a window of"
        " {seconds:g} s holds.",
        "highest-lowered": "The highest frequency was lowered from {wanted:g} Hz to Nyquist, {used:g} Hz.",
        "not-corrected": "{subject} does not describe its sensor, so it is not corrected. H/V is unaffected if the "
        "three components are alike.",
        "no-response-file": "{subject}: its RESPFILE, {file}, is not in its folder, and is not used.",
        "responses-unused": "The response files are not used, because instrument_correction is off.",
        "covariate-unused": "Only kriging uses a covariate, so it is left out.",
        "not-merged": "The horizontals are not merged: the curve is {component}/Z, the higher.",
        "outliers": "Rejected {count:outlying window} of {total}.",
        "machinery": "The peak at {frequency:.3g} Hz looks like machinery.",
        "declared-no-peak": "Declared to have no peak.",
        "imported": "Imported from {subject}.",
        "untested": "It does not give what is needed to test {tests}.",
        "partial-result": "The values come from the other {count:recording}.",
        "earlier-result": "The values are those of the earlier result.",
        "note": "{words}",
    }),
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
        "overshoot": "The map runs from {low:.3g} to {high:.3g}, and the sites only from {least:.3g} to {most:.3g}. | "
        "Its extremes are extrapolated: mind the uncertainty there.",
        "narrow-classes": "The classes are narrower than the map can tell apart. | Give wider ones, or add sites.",
        "weak-groups": "The groups barely differ, so their borders are arbitrary. | Zones by F0 may serve better.",
        "law-extrapolated": "F0 is outside the boreholes' range, so the law is extrapolated: {sites:site}.",
        "small-zones": "Below the minimum area, with no neighbour to join: {zones}.",
        "unmeasured-zones": "No site was measured in {zones}: the class there is only inferred.",
        "sites-across-borders": "In a zone of another class than their own: {sites:site}.",
    }),
)  # fmt: skip
SENTENCES = {code: sentence for group in GROUPS for code, sentence in group.sentences.items()}
FOR_REVIEW = {code for group in GROUPS if group.review for code in group.sentences}
