"""Coordinates and units, however a table lays them out, and what one bad cell costs."""

import pyproj
import pytest

from hvsr_microzonation import Finding, HvsrError
from hvsr_microzonation.hvsr_plugin.text.table import table_of

# 42°30'18" and 15°21'36".
LAT, LON = 42.505, 15.36


def codes(log):
    return [each.code for each in log.lines if isinstance(each, Finding)]


@pytest.mark.parametrize(
    ("header", "cells", "lon", "lat"),
    [
        ("Lat (deg),Lat (min),Lon (deg),Lon (min)", "42,30.3,15,21.6", LON, LAT),
        ("lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec", "42,30,18,15,21,36", LON, LAT),
        ("lat_deg,lon_deg,lat_min,lon_min,lat_sec,lon_sec", "42,15,30,21,18,36", LON, LAT),
        ("LATD,LATM,LATS,LOND,LONM,LONS", "42,30,18,15,21,36", LON, LAT),
        ("lat_d,lat_m,lat_s,NS,lon_d,lon_m,lon_s,EW", "42,30,18,S,15,21,36,W", -LON, -LAT),
        ("lat_hem,lat_deg,lat_min,lon_hem,lon_deg,lon_min", "S,42,30.3,W,15,21.6", -LON, -LAT),
        ("Latitude,min,sec,Longitude,min,sec", "-42,30,18,-0,21,36", -0.36, -LAT),
        ("Latitude,min,Longitude,min", "-42,-30.3,0,-21.6", -0.36, -LAT),
        ("Lat °,Lat ',Lat '',Long °,Long ',Long ''", "42,30,18,15,21,36", LON, LAT),
        ("Latitude,,,Longitude,,\n,deg,min,sec,deg,min,sec", "42,30,18,15,21,36", LON, LAT),
        ("Latitude,,,Longitude,,,soil", "42,30,18,15,21,36,clay", LON, LAT),
        ("gradi lat,primi lat,secondi lat,gradi lon,primi lon,secondi lon", "42,30,18,15,21,36", LON, LAT),
        ("Lat S (deg),Lat S (min),Lon W (deg),Lon W (min)", "42,30.3,15,21.6", -LON, -LAT),
        ("lat_deg,lat_min,lon_deg,lon_min,lat,lon", "42,30.3,15,21.6,42.505,15.36", LON, LAT),
        ("lat_deg,lat_min,lon_deg,lon_min", "4.2E+01,3.03E+01,15,21.6", LON, LAT),
        ("lat_deg,lat_min,lon_deg,lon_min\n,(-),(m),(-),(m)", "42,30.3,15,21.6", LON, LAT),
        ("lat,lon,minutes", "42.505,15.36,20", LON, LAT),
        ("lat (rad),lon (rad)", "0.741852199,0.268082573", LON, LAT),
        ("coordinates", '"42.505, 15.36"', LON, LAT),
        ("GPS", '"42,505 15,36"', LON, LAT),
        ("Position", '"(42.505,15.36)"', LON, LAT),
        ("lon/lat", "15.36 42.505", LON, LAT),
        ("coordinates", "15°21'36W 42°30'18N", -LON, LAT),
        ("location", "N 42 30.3 E 15 21.6", LON, LAT),
        ("coordenadas", "42°30'18N 15°21'36O", -LON, LAT),
        ("lat,lon", "42°30'18\"N,15°21'36\"O", -LON, LAT),
        ("lat,lon", "42.505 Sur,15.36 Oeste", -LON, -LAT),
        ("lat,NS,lon,EO", "42.505,N,15.36,O", -LON, LAT),
        ("Breite,Länge", "52°30'18\"N,13°21'36\"O", 13.36, 52.505),
        ("Latitude,Longtitude", "42.505,15.36", LON, LAT),
        ("Altitude,Lattitude,Logitude", "12,42.505,15.36", LON, LAT),
    ],
)
def test_coordinates_are_read_however_they_are_laid_out(field, header, cells, lon, lat):
    field.add("a", "A")
    field.load(f"station,{header}\nA,{cells}\n")
    assert field.places == {"A": (lon, lat)}


@pytest.mark.parametrize(
    ("table", "code"),
    [('site,coords\nA,"42.5, 15.3"', "latitude-first"), ("site,lat,lon\nA,19.4N,99.1O", "o-is-west")],
)
def test_what_is_assumed_is_a_finding(field, table, code):
    field.add("a", "A")
    assert code in codes(field.load(table))


@pytest.mark.parametrize(
    ("header", "row", "bad"),
    [
        ("lon,lat", "15.{0},42.5", "15.2,42.x5"),
        ("lon,lat", "15.{0},42.5", "15.2O,42.5"),
        ("lon,lat", "15.{0},42.5", "15,2,42.5"),
        ("lon,lat", "15.{0},42.5", "115,142"),
        ("lon,lat", "15.{0},42.5", "1502,42.5"),
        ("lon,lat", "15.{0}E,42.5N", "15.2N,42.5N"),
        ("lon_d,lon_m,lat_d,lat_m", "15,{1},42,30", "15,72,42,30"),
        ("lon_d,lon_m,lat_d,lat_m", "15,{1},42,30", "15,,42,30"),
        ("lon lat", "15.{0} 42.5", "15.2"),
    ],
)
def test_one_bad_cell_costs_its_own_row(field, header, row, bad):
    for name in "ABC":
        field.add(name, name)
    log = field.load(f"site,{header}\nA,{row.format(1, 6)}\nB,{bad}\nC,{row.format(3, 18)}\n")
    assert field.places == {"A": (15.1, 42.5), "B": None, "C": (15.3, 42.5)}
    assert [each.values["line"] for each in log.lines if "line" in getattr(each, "values", ())] == [3]
    assert "no-position" in field.sites["B"].flags


@pytest.mark.parametrize("minutes", ["", "30 km", "3030"])
def test_a_column_of_minutes_that_cannot_be_read_is_not_passed_over(field, minutes):
    field.add("a", "A")
    with pytest.raises(HvsrError, match="line 2"):
        field.load(f"site,lat_deg,lat_min,lon_deg,lon_min\nA,42,{minutes},15,20\n")


@pytest.mark.parametrize(("crs", "unit", "metres"), [(32618, "ft", 0.3048), (2263, "m", 1), (2263, "ft", 1200 / 3937)])
def test_eastings_and_elevations_are_turned_from_the_unit_in_their_names(field, crs, unit, metres):
    field.add("a", "A")
    field.add("b", "B")
    own = pyproj.CRS(crs).axis_info[0].unit_conversion_factor
    x, y = (each * own / metres for each in pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(-74, 40.7))
    field.load(f"site,x ({unit}),y_{unit},elev_ft\nA,{x},{y},100\nB,{x}x,{y},high\nC,N/A,,\n", crs=f"EPSG:{crs}")
    assert field.places == {"A": (-74, 40.7), "B": None}
    assert [site.fields["elevation"] for site in field.sites.values()] == [pytest.approx(30.48), None]


@pytest.mark.parametrize(
    ("column", "cell", "unit", "value"),
    [
        *((name, "100", "m", 30.48) for name in ("depth (ft)", "Depth [feet]", "depth_ft", "DepthFt", "DEPTHFT")),
        *((name, "100", "m", 30.48) for name in ("depth in feet", "depth (ft bgl)", "depth (in ft)")),
        *((name, "100", "m", 100) for name in ("depth", "depth (m)", "depth (measured)", "depth in m", "h (H)")),
        ("depth (cm)", "100", "m", 1),
        ("depth (in)", "100", "m", 2.54),
        ("depth", "100 ft", "m", 30.48),
        ("depth (ft)", "100 m", "m", 100),
        ("F0 (mHz)", "500", "Hz", 0.5),
        ("f0_min", "2", "Hz", 2),
        ("period (ms)", "500", "s", 0.5),
    ],
)
def test_a_unit_is_converted(column, cell, unit, value):
    table = table_of("t", [column], [[cell]])
    assert table.numbers(table.require("depth", "h", "f0", "f0min", "period"), unit) == [pytest.approx(value)]


@pytest.mark.parametrize(("column", "unit"), [("depth (cubits)", "m"), ("depth (ms)", "m"), ("F0 (s)", "Hz")])
def test_a_unit_that_cannot_be_converted_is_refused(column, unit):
    with pytest.raises(HvsrError, match=f"t: the column .* must be in {unit}"):
        table_of("t", [column], [["1"]]).numbers(column, unit)
