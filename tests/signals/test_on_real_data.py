"""The tools with their default settings, on recordings that drift, and on real earthquakes."""

import numpy as np
import pytest

from hvsr_microzonation import RatioSettings, read_recordings, read_sites, standard_spectral_ratio
from support import hvsr


@pytest.fixture
def sensor(data):
    return lambda number: data / f"broadband/array/UT.STN{number}.WGHS_C50.miniseed"


def codes(run):
    return [each["code"] for each in run.json["findings"]]


def test_two_sensors_21_m_apart_have_a_ratio_of_1_and_no_peak(sensor):
    table = standard_spectral_ratio(read_recordings(sensor(11)), read_recordings(sensor(12)))
    band = (table.axis.values > 0.5) & (table.axis.values < 10)
    assert table.get("ratio", "H")[band] == pytest.approx(1, abs=0.3)
    assert np.isnan(table.get("peak_frequency"))
    assert table.get("events") > 25


def test_no_site_of_an_array_amplifies_another(data, tmp_path):
    hvsr("load", tmp_path / "s.gpkg", data / "broadband/array")
    assert hvsr("site-ratios", tmp_path / "s.gpkg", "--reference", "STN19").status == 0
    others = [site.fields for site in read_sites(tmp_path / "s.gpkg") if site.name != "STN19"]
    assert [(each["ssr_status"], each["ssr_n"] >= 20) for each in others] == [("no peak", True)] * 8


def test_a_correlation_that_drift_would_rule_says_so_and_its_advice_works(sensor):
    plain = hvsr("correlate", sensor(11), "--other", sensor(12), "--json")
    assert codes(plain) == ["drift-removed", "drift-removed", "weak-correlation"]
    assert all(abs(lag) < 0.1 for lag in plain.json["best_lag"].values())
    advice = plain.json["warnings"][-1].split("'")[1]
    advised = hvsr("correlate", sensor(11), "--other", sensor(12), "--json", "--steps", advice)
    assert advised.json["best"] == pytest.approx(dict.fromkeys("ZNE", 0.35), abs=0.04)
    assert advised.json["best_lag"] == pytest.approx(dict.fromkeys("ZNE", -0.05), abs=0.011)
    assert not codes(advised)


def test_an_end_of_the_range_is_no_maximum_of_an_average(data, tmp_path):
    hvsr("spectrum", data / "geopsy/UT.STN11.A2_C50.miniseed", "--window-length", 60, "--output", tmp_path / "s.csv")
    found = hvsr("average", tmp_path / "s.csv", "--direction", "merged", "--json").json
    assert (found["hv_max"], found["hv_max_at"]) == pytest.approx((4.24, 0.71), rel=0.01)


def test_a_resonance_that_the_mask_hides_is_named(data):
    surface, borehole = (read_recordings(*data.glob(f"formats/knet/NGNH31*{level}")) for level in "21")
    table = standard_spectral_ratio(surface, borehole, RatioSettings(source="earthquakes"))
    (masked,) = (each for each in table.notes if getattr(each, "code", "") == "masked-peak")
    assert (table.get("peak_frequency"), masked.values["frequency"]) == pytest.approx((5.5, 11.2), rel=0.04)


def test_an_earthquakes_kinetic_energy_is_the_mean_of_half_its_squared_velocity(data):
    path = sorted(data.glob("strong-motion/*.AT2"))[0]
    (record,) = read_recordings(path)
    spectrum = np.fft.rfft(record.data[0] * 9.80665)[1:]
    omega = 2 * np.pi * np.fft.rfftfreq(record.n_samples, 1 / record.sample_rate)[1:]
    velocity = np.fft.irfft(np.append(0, spectrum / (1j * omega)), record.n_samples)
    found = hvsr("spectral-energy", path, "--json").json["kinetic_energy"]
    assert found == pytest.approx(np.mean(velocity**2) / 2, rel=0.005)
