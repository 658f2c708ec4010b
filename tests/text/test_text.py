"""Decoding, angles and numbers."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hvsr_microzonation.hvsr_plugin.text.angles import axis_of, parse_angle
from hvsr_microzonation.hvsr_plugin.text.decoding import decode
from hvsr_microzonation.hvsr_plugin.text.markup import parse_markup
from hvsr_microzonation.hvsr_plugin.text.numbers import parse_number


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_every_usual_encoding_gives_the_same_text(encoding):
    text = "site;Città €\r\n45°30’ é"
    assert decode(text.encode(encoding)) == text


def test_a_stray_byte_or_a_declared_encoding_does_not_garble_the_rest():
    assert decode("Città è ".encode() + b"\xb0 x") == "Città è ° x"
    assert decode('<?xml encoding="windows-1251"?>Рано'.encode("cp1251")).endswith("Рано")


def test_the_start_of_a_file_may_end_inside_a_letter():
    assert decode("Città è".encode()[:-1]) == "Città "


@pytest.mark.parametrize(
    "text",
    [
        "45.5125", "45,5125", "+45.5125°", "45.5125 N", "n45.5125", "4.55125e+01", "45 30.75", "45°30,75'N",
        "045°30.750 E", "45°30'45\"", "45° 30′ 45″ N", "45º30’45''", "45:30:45", "45d30m45s", "45d 30m 45.0s N",
        "45-30-45N", "45N30'45\"", "4530.75N", "04530.750 E", "North 45 30 45", "45°30'45\".0", "45 deg 30 min 45 sec",
    ],
)  # fmt: skip
def test_an_angle_is_read_however_it_is_written(text):
    assert parse_angle(text) == pytest.approx(45.5125, abs=1e-12)


@pytest.mark.parametrize("text", ["-0 30", "−0.5", "0°30'S", "W 0 30 0", "0 30 00s", "0d30m0sW", "-0.5 W", "- 0,5"])
def test_south_and_west_are_negative_even_at_zero_degrees(text):
    assert parse_angle(text) == -0.5


@pytest.mark.parametrize(
    "text", ["", "N", "nan", "45 61", "45.5 30", "91 N", "400", "45 N E", "-45 N", "7 O", "1 2 3 4", "4530.75", "E+1"]
)
def test_what_is_not_an_angle_is_refused(text):
    with pytest.raises(ValueError):
        parse_angle(text)


def test_a_hemisphere_tells_the_axis():
    assert [axis_of(text) for text in ("7 30 W", "S12", "7.5", "7.5E+00", "1d2m3s")] == ["lon", "lat", None, None, None]


@given(st.integers(0, 179), st.integers(0, 59), st.integers(0, 5999), st.sampled_from("EW"))
def test_any_dms_gives_its_degrees(degrees, minutes, hundredths, side):
    expected = (degrees + minutes / 60 + hundredths / 360000) * (1 if side == "E" else -1)
    assert parse_angle(f"{degrees}°{minutes:02}'{hundredths / 100:05.2f}\"{side}") == pytest.approx(expected)


@pytest.mark.parametrize("text", ["1234.5", "1234,5", "1,234.5", "1.234,5", "1 234,5", "1'234.5", "1.2345D+03"])
def test_a_number_is_read_however_it_is_written(text):
    assert parse_number(text) == 1234.5


@pytest.mark.parametrize("text", ["", "inf", "1_000", "1.2.3", "1,2,3", "12 34", "1e999"])
def test_what_is_not_a_number_is_refused(text):
    with pytest.raises(ValueError):
        parse_number(text)


def test_markup_expands_no_entity_of_its_own_and_keeps_raw_text():
    text = '<!DOCTYPE a [<!ENTITY big "xxxx">]><a t="1>0"><!-- <b> -->&big;<![CDATA[<&amp;>]]><c n="1"/></a>'
    (element,) = parse_markup(text).children
    assert (element.text, element.attributes, element.children[0].tag) == ("&big;<&amp;>", {"t": "1>0"}, "c")
