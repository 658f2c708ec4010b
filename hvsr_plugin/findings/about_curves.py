"""The findings about windows, curves and peaks."""

from .group import Group

GROUPS = (
    Group(True, "Do what it says, then compute H/V again.", {
        "failed": "{why}",
        "stale": "{why} | Compute H/V again.",
    }),
    Group(True, "Look at the curve. Pick F0, declare that there is no peak, or mark the site as checked.", {
        "recordings-disagree": "The recordings disagree: {subject} peaks at {low:.3g} Hz and {other} at {high:.3g} Hz. "
        "| If they are from different places, make them separate sites (--group-by file).",
        "tone-distorts": "A machine's tone distorts the curve. Without it, there is a peak at {frequency:.3g} Hz.",
        "pick-unused": "The manual pick, {pick:g} Hz, is outside the curve and is not used.",
        "lower-peak": "A lower peak at {frequencies} Hz is also well formed, and may be the fundamental.",
        "not-searched": "The search range lies outside the curve, so no peak was sought. | Change f0_min and f0_max.",
        "imported-f0-differs": "That file gives F0 as {f0:.3g} Hz: pick it by hand if you agree.",
        "not-reliable": "Not reliable: fails {tests}.",
        "not-clear": "Not clear: fails {tests}.",
        "few-cycles": "Not clear: too few cycles.",
        "no-other-peak": "No other peak above 2 between {low:.3g} and {high:.3g} Hz.",
        "peak-beyond": "No peak above 2 between {low:.3g} and {high:.3g} Hz. H/V reaches {height:.3g} at "
        "{frequency:.3g} Hz: a peak may lie beyond.",
        "rival-peak": "A second peak, of {height:.2g} at {frequency:.3g} Hz, rivals that of {a0:.2g} at {f0:.3g} Hz. "
        "There may be two contrasts in the ground, or one peak may be noise. | Pick the one that the geology and the "
        "neighbours support.",
        "plateau": "H/V is level from {low:.2g} to {high:.2g} Hz, with no one peak, as over sloping or gradual "
        "bedrock. | Take F0 as a range, or pick it by hand.",
        "ripple": "The peak at {frequency:.3g} Hz is no more than a ripple, and the ground may have none. | If so, "
        "declare that there is no peak.",
        "weak-peak": "H/V rises to about {height:.2g} at {frequency:.3g} Hz, too little for a peak. It may be a weak "
        "contrast. | If you believe it, pick it by hand.",
        "unlike-neighbours": "F0 is {f0:.3g} Hz here, and {low:.3g} to {high:.3g} Hz at the nearest {count:site}. "
        "The ground may differ, or the peak or the position may be wrong. | Check both against the field notes.",
        "neighbours-peak": "F0 is {f0:.3g} Hz here, and {low:.3g} to {high:.3g} Hz at the nearest {count:site}. This "
        "site has another peak that agrees with them, at {frequency:.3g} Hz. | If the ground is alike, pick that one.",
        "neighbours-have-peaks": "There is no peak here, while the nearest {count:site} all have one, at {low:.3g} to "
        "{high:.3g} Hz. It may be an outcrop, or a poor recording. | Check it against the field notes.",
    }),
    Group(True, "Widen the curve's range or lengthen the windows, as it says, and compute again.", {
        "peak-below": "A peak of about {height:.2g} seems to lie near {frequency:.2g} Hz, below the curve, as over a "
        "deep basin. | To see it, lower f_min and lengthen the windows (window_length).",
        "maybe-below": "H/V climbs steeply below {frequency:.2g} Hz, to {height:.2g}. That is tilt, or the flank of a "
        "lower peak. | To tell which, record for longer, and lower f_min.",
        "peak-above": "H/V still climbs at {frequency:.3g} Hz, where it is {height:.2g}: a peak may lie above, as on "
        "thin cover. | To see it, raise f_max.",
    }),
    Group(True, "Pick the peak that you believe. If there is none, record again, as it says.", {
        "too-high": "H/V is {height:.0f} at {frequency:.3g} Hz, more than the ground is likely to give. Wind on the "
        "sensor, or the sway of a tree, a pole or a building, raises the horizontals alone. | Record again with the "
        "sensor buried or sheltered, away from them.",
        "wind": "H/V is high all the way below {frequency:.3g} Hz, as wind or tilt makes it, so this may be no "
        "resonance. | Record again with the sensor buried or sheltered.",
        "wind-hides": "H/V is high all the way below {frequency:.2g} Hz, as wind or tilt makes it, and that could hide "
        "a peak. | Record again with the sensor buried or sheltered.",
        "unsteady": "H/V at {frequency:.3g} Hz comes and goes, by a factor of {factor:.2g} from window to window, as "
        "with gusts of wind, traffic or a machine. A resonance is steady. | Look at the windows' curves, or record at "
        "a quieter time.",
        "wandering-machine": "The peak at {frequency:.3g} Hz is too sharp for soil, or the vertical peaks there too: "
        "it may be a machine whose speed wanders. | Record again when it is off.",
        "below-its-band": "Below {frequency:.2g} Hz the sensor seems to record only its own noise, so a peak there "
        "would be lost or shifted. | If the ground may be that deep, record with a sensor of longer period.",
    }),
    Group(True, "Set offset to auto, or take the preset auto, and compute again.", {
        "drift": "The recording drifts, which has spoiled the curve below {frequency:.2g} Hz. | Take the drift out "
        "(--offset auto).",
    }),
    Group(True, "Shorten the windows, loosen their tests, or record for longer.", {
        "tests-dropped": "{subject} is disturbed nearly throughout, so its transients are in the windows. | Record "
        "again at a quieter time, or choose the windows by hand.",
        "two-levels": "{subject}: {seconds:.0f} s of it are far louder than the rest, and were left out. If the quiet "
        "part is the faulty one, as of a locked sensor, the curve is wrong. | Then use the loud part instead.",
        "few-windows": "Only {count:window} of the {wanted} wanted.",
    }),
    Group(True, "Compare the three components under Spectra. Mend the gains or the columns, or record again.", {
        "mixed-units": "{subject}: its components are in different units ({units}), so H/V is off.",
        "mixed-scales": "{subject}: its components state different scales ({gains}), which are not applied, since "
        "programs differ on their meaning. Unless the samples are already scaled, H/V is off by their ratio.",
        "swapped-channels": "{component} is far weaker than both other components near {frequency:.3g} Hz, as the "
        "vertical is at a resonance. The channels may be swapped. | If so, load the file again with their true order.",
        "same-signal": "The {first} and {second} components are the same signal. | Check the file's columns.",
        "weak-component": "{weak} is about {ratio:.3g} times weaker than {strong} at most frequencies, so H/V may be "
        "wrong. | Check the sensor and each channel's gain.",
    }),
    Group(False, "Nothing, if enough windows are left. Otherwise shorten the windows or loosen their tests.", {
        "no-file": "The layer recordings has points that name no file (fid {rows}), which are skipped. | Delete "
        "them. To add a recording, load its file.",
        "dead-windows": "{subject}: left out {count:window} in which a component is dead.",
        "unfit-windows": "{subject}: left out {count:window} for spanning a gap, being too short, or lying outside its "
        "{seconds:g} s.",
        "recording-left-out": "{subject} is left out: it has {count:window} of the {wanted} wanted. | Lower "
        "min_windows or turn drop_short off to use it.",
        "too-short": "{subject} lasts {seconds:.3g} s, less than one window of {length:g} s. | Shorten the windows "
        "(window_length).",
        "no-unbroken-window": "{subject} has no {length:g} s without a gap. | Shorten the windows.",
        "no-sound-window": "{subject} has no {length:g} s that are not dead, clipped or missing. | Shorten the "
        "windows, or record again.",
        "unfit-stretch": "{subject}: left out {seconds:.0f} s in which a component is dead, clipped or off its scale.",
        "burst": "{subject}: left out {seconds:.0f} s of lasting loud noise, as of a train or of works.",
        "tests-relaxed": "{subject} has many transients. To keep enough windows, those up to {limit:g} times its usual "
        "level were let in.",
        "no-quiet-window": "{subject} has no {length:g} s free of transients and gaps. | Shorten the windows, widen "
        "the STA/LTA bounds (ratio_min, ratio_max), or turn rejection off (--no-reject).",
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
        "no-peak": "No peak above 2 between {low:.3g} and {high:.3g} Hz.",
        "broad-peak": "The peak is broad or scattered, and so not clear by SESAME's tests ({tests}), but it has no "
        "rival, and the vertical has a trough there, as at a resonance.",
        "climbs-low": "H/V is also high below {frequency:.2g} Hz, as wind or tilt makes it. That is not taken for a "
        "peak, but could hide a lower one.",
        "one-direction": "That motion runs mostly along {azimuth:.0f}°, as a structure's does.",
        "lengthened": "The windows were lengthened to {length:g} s, for the peak near {frequency:.2g} Hz.",
        "drift-removed": "{subject} drifts, so what is slower than {frequency:.2g} Hz was taken out.",
        "slow-motion": "Most of the motion on {parts} is slower than {frequency:g} Hz, where microseisms and tilt say "
        "little of a lag. | For a lag between near sensors, add the step 'bandpass 1 10'.",
        "weak-correlation": "The correlation on {parts} stays under {limit:g}, so its best lag may mean nothing. | "
        "Keep the band that both recordings share, with a step such as 'bandpass 1 10'.",
        "masked-peak": "The ratio is higher, {height:.3g} at {frequency:.3g} Hz, where the signal is too near the "
        "noise to count. The resonance may be there. | To see it, lower min_snr.",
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
