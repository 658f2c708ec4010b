"""The findings about ground models, velocity laws and amplification."""

from .group import Group

GROUPS = (
    Group(False, "Treat the amplification as a first estimate, or have a nonlinear study made.", {
        "strain-beyond-range": "The strain reaches {strain:.2%} at {depth:.0f} m. Beyond {limit:.1%} the "
        "equivalent-linear method damps short periods too much, and the soil may fail. | A nonlinear study is "
        "needed.",
        "strain-beyond-linear": "The strain reaches {strain:.2%} at {depth:.0f} m, and soil is far from linear beyond"
        " {limit:.1%}. | Use the equivalent-linear method.",
        "strains-unsettled": "The strains did not settle, so the amplification is rough.",
        "soft-base": "The half-space has a Vs of {vs:.0f} m/s, so the amplification is over that ground, and not over"
        " rock of 800 m/s.",
        "few-records": "The amplification rests on {count:record}. | Building codes ask for {enough}.",
        "vertical-records": "Left out (vertical): {records:record}.",
        "taken-as-acceleration": "{subject} gives no units of motion, and is taken for an acceleration.",
    }),
    Group(False, "Read the values with their bounds. Only boreholes and measured velocities make them surer.", {
        "hand-made-model": "The model was made by hand. Its velocities are assumed, so it has no bounds and no ground"
        " class.",
        "measured-model": "The model was entered by hand, as a measured profile. It has no bounds.",
        "assumed-at-sites": "H/V alone does not fix velocities, so they are assumed, and no ground class is given, at"
        " {sites:site}. | Give boreholes or measured velocities.",
        "no-base": "The curve has no peak, so it shows no depth to bedrock, and no law applies.",
        "by-law": "Nothing was measured here but H/V: the velocities follow the law {law}, from {count:site}.",
        "velocity-law": "{subject}: {law}, in m/s and m, from {count:site}. Left out in turn, they are predicted with"
        " an error of {vs_error:.0%} in Vs and {depth_error:.0%} in depth.",
        "rough-law": "{subject}: a law from {count:site} is rough, and so is its error.",
        "poor-law": "{subject}: the constrained sites predict each other poorly, so one law does not suit them. | "
        "Check the constraints, or fit a law for each zone.",
        "no-law": "A velocity law needs {fewest} constrained sites, and has {count}, so the other sites learn nothing"
        " from them.",
        "groups-without-law": "With under {fewest} constrained sites, these take the whole survey's law: {groups}.",
        "not-teaching": "Left out of the law (no peak, or a constraint is not met): {sites:site}.",
        "constraints-unmatched": "{subject}: these name no site, and have none within {reach:g} m, so they are not "
        "used: {rows}.",
        "constraints-repeated": "{subject}: a nearer or earlier row gives their site the same kind of constraint, and"
        " prevails over {rows}.",
        "one-class": "The sites are too alike, or predict each other too poorly, to place a border, so they are shown "
        "as one class. | Give class limits of your own.",
        "no-curve-to-model": "Not modelled (no current curve): {sites:site}. | Compute H/V again.",
        "no-model": "Left out (no current model): {sites:site}. | Model the ground again.",
        "models-outdated": "The models of other sites are now stale: {sites:site}. | Model the ground at all sites.",
        "models-in-doubt": "The map rests on models that are in doubt, at {sites:site}. | Their field g_msg says why.",
        "at-sites": "At {sites:site}: {words}",
        "at-sites-such-as": "At {sites:site}, such as {subject}: {words}",
    }),
    Group(True, "Look at the site's fit in the Ground tab. Give it a constraint of its own, or leave it out.", {
        "beyond-the-law": "The law is extrapolated: at its sites the bedrock is {low:.0f} to {high:.0f} m deep.",
    }),
)  # fmt: skip
