"""The tables that maps are made from have the units, the layouts and the slips of any other."""

import numpy as np
import pytest

from hvsr_microzonation import HvsrError, check_resonance, fit_thickness_law
from hvsr_microzonation.hvsr_plugin.gis.points import read_points
from support import Log

F0 = np.array([0.8, 1.1, 1.6, 2.4, 3.5])


def table(tmp_path, header, rows, name="t.csv"):
    (tmp_path / name).write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]), encoding="utf-8")
    return tmp_path / name


@pytest.mark.parametrize(
    ("header", "hertz", "metres"), [("f0,thickness (ft)", 1, 0.3048), ("F0 [mHz],depth_cm", 1e-3, 0.01)]
)
def test_boreholes_give_one_law_in_any_unit(tmp_path, header, hertz, metres):
    rows, log = [*zip(F0 / hertz, 100 * F0**-1.5 / metres), (2 / hertz, "3o.5")], Log()
    law = fit_thickness_law(table(tmp_path, header, rows), feedback=log)
    assert (law.a, law.b, len(law.f0)) == pytest.approx((100, -1.5, 5))
    assert "line 7: '3o.5'" in log


def test_a_thickness_in_an_unknown_unit_is_refused(tmp_path):
    with pytest.raises(HvsrError, match="'braccia' cannot be turned"):
        fit_thickness_law(table(tmp_path, "f0,thickness (braccia)", zip(F0, 1 / F0)))


@pytest.mark.parametrize(("column", "cell"), [("height (ft)", 39.37), ("Height_ft", 39.37), ("height", "39.37 ft")])
def test_a_building_in_feet_has_the_period_of_one_in_metres(tmp_path, column, cell):
    sites = table(tmp_path, "lon,lat,f0", [(7 + n % 3 / 500, 45 + n // 3 / 500, 2 + n / 10) for n in range(9)])
    buildings = table(tmp_path, f"lon,lat,{column}", [(7.001, 45.001, cell)], "b.csv")
    assert check_resonance(sites, buildings).columns["t_building"] == [pytest.approx(0.4, rel=0.02)]


def test_points_may_have_minutes_apart_and_a_mistyped_f0_is_no_flat_site(tmp_path):
    rows, log = [("A", 7, 6, 45, 30, 2), ("B", 7, 12, 45, 30, "2.x"), ("C", 7, "1x", 45, 30, 3)], Log()
    points = read_points(table(tmp_path, "name,lon_d,lon_m,lat_d,lat_m,f0", rows), feedback=log)
    np.testing.assert_allclose(points.layer.positions(), [(7.1, 45.5), (7.2, 45.5), (np.nan, np.nan)])
    assert (points.used.tolist(), points.no_peak.any()) == ([True, False, False], False)
    assert "line 3: '2.x'" in log and "line 4: '7 1x'" in log
