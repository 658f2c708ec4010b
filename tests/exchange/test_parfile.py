"""HVPROC's parameter files."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hvsr_microzonation import HvsrError, Settings
from hvsr_microzonation.hvsr_plugin.exchange.hvproc.parfile import chosen_settings, parfile_lines, read_parfile
from hvsr_microzonation.hvsr_plugin.options import options_of
from support import hvsr


def parfile(folder, text):
    (folder / "p.par").write_text(f"# made by hand\n### section processing\n{text}\n### end processing\ntaper:other\n")
    return folder / "p.par"


@pytest.mark.parametrize(
    ("line", "values"),
    [
        ("freq_spacing:fft", {"spacing": "fft"}),
        ("freq_spacing=fft_red:0,5:12", {"spacing": "fft_red", "f_min": 0.5, "f_max": 12}),
        (" FREQ_SPACING = Log : 1 : 10 : 4 ", {"spacing": "log", "f_min": 1, "f_max": 10, "n_frequencies": 4}),
        ("freq_spacing:linear:25:40:9", {"spacing": "linear", "f_min": 25, "f_max": 40, "n_frequencies": 9}),
        ("offset_rem:no", {"offset": "none"}),
        ("offset_rem=r_mean", {"offset": "record"}),
        ("offset_rem:r_mean:win # each window", {"offset": "window"}),
        ("offset_rem:high-pass: 2e-2", {"offset": "high-pass", "offset_low": 0.02}),
        ("offset_rem:band_pass:.1:30", {"offset": "band-pass", "offset_low": 0.1, "offset_high": 30}),
        ("taper:boxcar:", {"taper": "boxcar"}),
        ("taper=cos:10", {"taper": "cosine", "taper_percent": 10}),
        ("instrument_resp = yes", {"instrument_correction": True}),
        ("smooth:none", {"smoothing": "none"}),
        ("smooth:linear:0.3:box", {"smoothing": "linear-box", "smoothing_width": 0.3}),
        ("smooth=log:12:tri", {"smoothing": "log-triangle", "smoothing_percent": 12}),
        ("smooth:konno-ohmachi:20", {"smoothing": "konno-ohmachi", "bandwidth": 20}),
        ("merge_type: complex", {"merge": "complex"}),
        (f"# {'a long remark ' * 4}\nwrapped [f-bw/2 f+bw/2]\naverage_type:linear", {"average": "linear"}),
    ],
)
def test_each_option_sets_its_settings_and_no_others(tmp_path, line, values):
    assert read_parfile(parfile(tmp_path, line)).values == values


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("merge_type:cubic", "line 3: merge_type cannot be 'cubic'. Give one of arithmetic, geometric, quadratic,"),
        ("\nsmoothe:none", "line 4: 'smoothe:none' is not an option.* freq_spacing, offset_rem, taper"),
        (f"# {'a long remark ' * 4}\ntaper cos 5", "line 4: 'taper cos 5' is not an option"),
        ("nonsense", "line 3: 'nonsense' is not an option"),
        ("freq_spacing:log:1:10", "line 3: .* log:<f_min>:<f_max>:<n_frequencies>"),
        ("freq_spacing:log:10:1:50", r"line 3: f_min \(10\) must be below f_max"),
        ("taper:cos:60", "line 3: .* at most 50 %"),
        ("smooth:konno-ohmachi:wide", "line 3: .* cannot be 'wide'"),
        ("### section hvsr-microzonation\nwindow_lenght = 3", "line 4: .* Did you mean window_length"),
    ],
)
def test_a_wrong_option_gets_its_line_and_the_valid_choices(tmp_path, text, said):
    with pytest.raises(HvsrError, match=said):
        read_parfile(parfile(tmp_path, text))


def test_the_file_goes_over_the_preset_and_under_single_options(tmp_path, folder):
    file = parfile(tmp_path, "smooth:konno-ohmachi:20\nmerge_type:geometric")
    values = chosen_settings("geopsy", file, {"bandwidth": 30})
    assert (values["offset"], values["merge"], values["bandwidth"]) == ("window", "geometric", 30)
    assert hvsr("curve", folder / "A.saf", "--parfile", file, "--json").json["settings"]["bandwidth"] == 20
    assert hvsr("curve", folder / "A.saf", "--parfile", tmp_path / "absent.par").status == 2


def _values(option):
    if option.choices or option.kind is bool:
        return st.sampled_from(option.choices or (True, False))
    if option.kind is Path:
        return st.sampled_from([None, "/responses/Sensor #1.pz"])
    return st.sampled_from([option.default, *([5] if option.kind is int else [(option.default or 1) * 1.001])])


@given(st.fixed_dictionaries({each.name: _values(each) for each in options_of(Settings) if each.name != "f0_min"}))
def test_any_settings_survive_a_parameter_file_whatever_the_preset(tmp_path_factory, values):
    settings, folder = Settings(**values), tmp_path_factory.mktemp("par")
    (folder / "p.par").write_text("\n".join(parfile_lines(settings, folder)))
    assert Settings(**chosen_settings("geopsy", folder / "p.par", {})) == settings


def test_hvproc_sees_only_words_that_it_knows(tmp_path):
    lines = parfile_lines(Settings(smoothing="parzen", merge="none", f_min=0.25, offset="record"), tmp_path)
    assert [line for line in lines[: lines.index("### end processing")] if not line.startswith("#")] == [
        "freq_spacing:log:0.25:20:512", "offset_rem:r_mean:all", "taper:cos:5", "instrument_resp:no",
        "average_type:log", "single_component:yes", "single_win_out:no", "average_spectra_out:no",
    ]  # fmt: skip
