"""What dialogs and reports call the values of a choice. Programs and the survey's file use the values themselves."""

from __future__ import annotations

# By value, or by option and value where the word means something else there.
_LABELS: dict[str | tuple[str, str], str] = {
    "auto": "Automatic",
    "log": "Logarithmic",
    ("average", "log"): "Geometric",
    ("average", "linear"): "Arithmetic",
    "sesame": "SESAME",
    **{("language", code): name for code, name in (("en", "English"), ("it", "Italiano"), ("es", "Español"))},
    "fft": "Every FFT bin",
    "fft_red": "FFT bins between the limits",
    "raw": "Raw traces",
    "filtered": "Filtered traces",
    "common": "Both raw and filtered traces",
    "first-file": "Each site's first recording",
    "record": "Mean of the record",
    "window": "Mean of each window",
    **{kind: kind.capitalize() for kind in ("low-pass", "high-pass", "band-pass")},
    "konno-ohmachi": "Konno-Ohmachi",
    "station": "Station code",
    "lat-lon": "Latitude, then longitude",
    "lon-lat": "Longitude, then latitude",
    "unknown": "Not known",
    "matern32": "Matérn 3/2",
    "curves": "Shape of the curves",
    "own": "A rule of my own",
    "ibs-von-seht-1999": "Ibs-von Seht and Wohlenberg (1999)",
    "delgado-2000": "Delgado et al. (2000)",
    "parolai-2002": "Parolai et al. (2002)",
    "hinzen-2004": "Hinzen et al. (2004)",
    "van-noten-2022": "Van Noten et al. (2022)",
    "ec8": "Eurocode 8",
    "ntc2018": "NTC 2018",
    "nehrp": "NEHRP",
    "asce7-22": "ASCE 7-22",
    "sni1726": "SNI 1726",
    ("style", "class"): "Ground class",
    ("style", "vseq"): "Vs,eq",
    ("style", "depth"): "Depth to bedrock",
    **{f"fa{low:02}{low + 4:02}": f"Amplification, {low / 10} to {(low + 4) / 10} s" for low in (1, 4, 7)},
    "starts": "First samples",
    ("phase", "zero"): "Zero phase",
    **{a + b: f"{a.upper()} with {b.upper()}" for a in "zne" for b in "zne"},
}


def choice_label(option: str, value: str) -> str:
    """
    >>> choice_label("merge_order", "after-smoothing"), choice_label("average", "log"), choice_label("paper", "a4")
    ('After smoothing', 'Geometric', 'A4')
    """
    return _LABELS.get((option, value)) or _LABELS.get(value) or value.replace("-", " ").capitalize()
