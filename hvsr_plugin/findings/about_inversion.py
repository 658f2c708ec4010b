"""The findings about an inversion."""

from .group import Group

GROUPS = (
    Group(False, "Add a constraint: the top layers' Vs tells most, then a dispersion curve or a borehole's depth.", {
        "velocities-assumed": "The velocities and the depth are assumed, not measured: H/V alone does not fix them, so "
        "no ground class is given. | Give the top layers' Vs, a borehole's depth or a dispersion curve.",
        "mostly-prior": "Vs30 is mostly assumed: its range is {low:.0f} to {high:.0f} m/s, and was {prior_low:.0f} to "
        "{prior_high:.0f} before any measurement. | Measure Vs near the surface.",
        "no-peak-to-fit": "The fitted band has no peak, so the depth to bedrock is little more than assumed.",
        "lower-peak-fitted": "The depth is that of the peak at {frequency:.3g} Hz, below F0 ({f0:.3g} Hz). | If that "
        "peak is noise, pick F0 by hand, or fit from above it (fit_from).",
        "maybe-deeper": "H/V is also high at {frequency:.2g} Hz. That was taken for wind, and the fit starts at "
        "{start:.2g} Hz. If the ground makes it, the bedrock lies far deeper, and Vs30 may be lower. | If the geology "
        "allows that, fit from below it (fit_from).",
    }),
    Group(True, "Look at the fit. Mend the curve, the band or the constraint, or leave the site's model out.", {
        "poor-fit": "The models miss the curve by a factor of {factor:.2f} on average, from {low:.2g} to {high:.2g} Hz."
        " The ground may not be flat layers, or the curve or a constraint may be wrong. | Look at the fit before "
        "using the result.",
        "constraint-missed": "The models cannot meet both the curve and the constraint {subject}: it is {measured:.4g},"
        " and they give {modelled:.4g}. | Check its value, its unit and its error.",
        "law-missed": "The site does not follow the velocity-depth law that it was given. | It may be on other ground.",
        "dispersion-missed": "The models miss the dispersion curve, by {share:.0%} at {frequency:.3g} Hz. | Check that "
        "it is the fundamental Rayleigh mode, and from the same place.",
        "curve-in-doubt": "The curve that was fitted has doubts of its own, which the bounds do not include. | Settle "
        "those first.",
    }),
)  # fmt: skip
