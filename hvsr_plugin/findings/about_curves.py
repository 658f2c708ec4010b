"""The findings about windows, curves and peaks."""

from .group import Group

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
)  # fmt: skip
