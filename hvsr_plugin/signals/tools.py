"""Every tool, declared once. The commands, the algorithms and the workbench's tab all derive from this list."""

from __future__ import annotations

import importlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from ..errors import RecordingError, SettingsError
from ..options import Options
from . import settings as declared

if TYPE_CHECKING:
    from .table import Table

RECORDING, RECORDINGS, RESULTS = "recording", "recordings", "results"


class Second(NamedTuple):
    """A tool's second input."""

    name: str
    label: str
    required: bool = False


@dataclass(frozen=True)
class Tool:
    """`function` is "module.name" in this package, and is imported on use.

    It is given what the tool `takes`, then the `second` input if the tool has one, then its `settings`. It returns
    a table, which names the layout of its figure. The first sentence of `help` is the tool's summary.
    """

    name: str
    title: str
    function: str
    settings: type[Options]
    help: str
    takes: str = RECORDING
    second: Second | None = None
    gives_recording: bool = False

    @property
    def summary(self) -> str:
        return self.help.partition(". ")[0].rstrip(".") + "."

    def run(self, inputs: Sequence[Any], seconds: Sequence[Any], settings: Options) -> Table:
        """`inputs` and `seconds` hold one each at most, unless the tool takes several."""
        if self.second and self.second.required and not seconds:
            raise SettingsError(f"{self.title} needs a {self.second.name}. Give its recording.")
        module, name = self.function.split(".")
        function = getattr(importlib.import_module(f".{module}", __package__), name)
        given = [inputs, seconds] if self.second else [inputs]
        try:
            return function(*(next(iter(each), None) if self.takes == RECORDING else each for each in given), settings)
        except MemoryError:
            raise RecordingError("This needs more memory than is free. Choose a shorter time window.") from None


_IMPULSE = Second("other", "Second recording, in place of a response")

_TOOLS = (
    Tool(
        "preprocess",
        "Pre-process a recording",
        "sample_tools.preprocess",
        declared.SignalSettings,
        "Calibrate, detrend, filter, rotate or otherwise pre-process a recording. The figure shows it before and "
        "after, and the result can be saved as SAF. The original is untouched.",
        gives_recording=True,
    ),
    Tool(
        "spectrum",
        "Fourier spectra",
        "spectra.fourier_spectra",
        declared.SpectrumSettings,
        "Compute the Fourier amplitude spectra of a time window, and its H/V by direction and merged. With a window "
        "length there is a spectrum for each window, ready to be averaged.",
    ),
    Tool(
        "compare-smoothings",
        "Compare smoothings",
        "spectra.compare_smoothings",
        declared.ComparisonSettings,
        "Show a spectrum or a trace under each smoothing, side by side.",
    ),
    Tool(
        "spectral-energy",
        "Spectral energy per unit mass",
        "spectra.spectral_energy",
        declared.SpectralSettings,
        "Compute the energy per unit mass at each frequency. It is given for an undamped oscillator, and as the "
        "density of the ground's own kinetic energy. The recording must be in units of motion.",
    ),
    Tool(
        "squared-amplitude",
        "Squared amplitude and its running sum",
        "sample_tools.squared_amplitude",
        declared.SignalSettings,
        "Compute the squared amplitude and its running sum. They give the significant duration and, for an "
        "acceleration, the Arias intensity.",
    ),
    Tool(
        "response-spectrum",
        "Response spectra",
        "response_spectra.response_spectra",
        declared.ResponseSettings,
        "Compute SD, PSV, PSA and RotD50 for any damping, in the record's units. RotD50 needs both horizontals. "
        "A velocity or a displacement is differentiated first.",
    ),
    Tool(
        "particle-motion",
        "Particle motion",
        "motion.particle_motion",
        declared.SignalSettings,
        "Draw the path of the ground in the three planes.",
    ),
    Tool(
        "polarigram",
        "Polarigram",
        "motion.polarigram",
        declared.SignalSettings,
        "Draw the ground's motion as vectors along the time axis, in the three planes.",
    ),
    Tool(
        "polarisation",
        "Polarisation analysis",
        "motion.polarisation",
        declared.PolarisationSettings,
        "Follow the azimuth, incidence, rectilinearity and planarity of the motion over time.",
    ),
    Tool(
        "convolve",
        "Convolution",
        "convolution.convolve",
        declared.ConvolutionSettings,
        "Convolve a recording with a response or with another recording. That one is used whole, as it is.",
        second=_IMPULSE,
        gives_recording=True,
    ),
    Tool(
        "deconvolve",
        "Deconvolution",
        "convolution.deconvolve",
        declared.DeconvolutionSettings,
        "Divide a response or another recording out of a recording, with a water level. That one is used whole, as "
        "it is, unless it is simultaneous.",
        second=_IMPULSE,
        gives_recording=True,
    ),
    Tool(
        "correlate",
        "Auto- and cross-correlation",
        "correlation.correlation",
        declared.CorrelationSettings,
        "Correlate a recording with itself or with another. At a positive lag, it comes after the other.",
        second=Second("other", "Second recording, for a cross-correlation"),
    ),
    Tool(
        "building",
        "Building's frequency and damping",
        "building.building_response",
        declared.BuildingSettings,
        "Find a building's frequency and damping from ambient vibration. A damped cosine is fitted to the "
        "correlation of each horizontal, round its strongest mode. Damping is a share of critical.",
        second=Second("other", "Recording of a lower floor, for a cross-correlation"),
    ),
    Tool(
        "spectral-ratio",
        "Standard spectral ratio of recordings",
        "spectral_ratio.standard_spectral_ratio",
        declared.RatioSettings,
        "Divide a site's spectra by those of a reference site, over simultaneous noise or earthquakes. The ratio is "
        "given by component and merged, averaged with its deviation, and drawn over the site's H/V.",
        takes=RECORDINGS,
        second=Second("reference", "Recordings of the reference site", required=True),
    ),
    Tool(
        "overlay",
        "Overlay saved results",
        "postprocessing.overlay",
        declared.OverlaySettings,
        "Draw the saved results of the signal tools over each other.",
        takes=RESULTS,
    ),
    Tool(
        "average",
        "Average saved results",
        "postprocessing.average_results",
        declared.AverageSettings,
        "Average the saved results of a signal tool, with their deviation. Spectra and spectral ratios give both "
        "the mean of the ratios and the ratio of the mean spectra, for one direction or merged.",
        takes=RESULTS,
    ),
)
TOOLS = {tool.name: tool for tool in _TOOLS}
