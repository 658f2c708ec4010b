"""Constraints reach their sites, and constrained sites teach a law."""

import numpy as np
import pytest

from hvsr_microzonation import HvsrError
from hvsr_microzonation.hvsr_plugin.gis.layers import Layer
from hvsr_microzonation.hvsr_plugin.ground.model import layered
from hvsr_microzonation.hvsr_plugin.ground.velocity_law import Lesson, fit_velocity_law
from hvsr_microzonation.hvsr_plugin.mapping.ground_constraints import constraints_at_sites
from hvsr_microzonation.hvsr_plugin.survey.model import Site
from support import Log

SITES = [
    Site(n, name, lon, lon and 45.0, "ok", "", 1, 3, {})
    for n, (name, lon) in enumerate({"1": 9.0, "P2": 9.01, "X": None}.items())
]


def read(folder, text, crs=None):
    (folder / "c.csv").write_text(text, encoding="utf-8")
    log = Log()
    return constraints_at_sites(folder / "c.csv", SITES, 100, crs, log), log


def test_a_row_goes_to_the_site_that_it_names_or_else_to_the_nearest(tmp_path):
    found, log = read(
        tmp_path, "name,lon,lat,depth,vs30\nx,,,10,\n1,9.0101,45,20,\nB,9.0105,45,25,300\nFar,9.1,45,5,\n"
    )
    assert {site: (each.depth, each.vs30) for site, each in found.items()} == {2: (10, None), 1: (20, 300)}
    assert "not used: Far" in log
    assert "prevails over B" in log


def test_a_table_that_qgis_opened_with_no_geometry_is_placed_by_its_columns():
    table = Layer("holes", {"name": ["BH"], "lon": ["9.0101"], "lat": ["45"], "depth": ["20"]}, [None], "")
    assert constraints_at_sites(table, SITES, 100, None, Log())[1].depth == 20


def test_projected_coordinates_need_their_crs(tmp_path):
    text = "name,x,y,depth\nBH,500010,4982950,12\n"
    assert list(read(tmp_path, text, "EPSG:32632")[0]) == [0]
    with pytest.raises(HvsrError, match="CRS"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    "text",
    [
        "site,depth,depth_error\nP2,30.48,0.2\n",
        "Site;Depth (ft);Depth error (ft)\nP2;100;20\n",
        "site,bedrock depth [m],depth_sd (%)\nP2,30.48,20\n",
    ],
)
def test_units_and_errors_are_read_as_they_are_named(tmp_path, text):
    (found,) = read(tmp_path, text)[0].values()
    assert (found.depth, found.depth_error) == pytest.approx((30.48, 0.2))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("site,depth\n1,10\nP2,-4\n", "line 3.*depth"),
        ("site,vs30\nP2,0.25\n", "line 2.*vs30"),
        ("site,top_vs\nP2,200\n", "line 2.*go together"),
        ("site,depth,depth_error\nP2,30,3\n", "no fraction"),
        ("site,dispersion\nP2,lost.txt\n", "line 2.*lost.txt"),
        ("site,colour\nP2,red\n", "no column called depth"),
        ("site,depth\nQ,10\n", "No row of c.csv names a site"),
    ],
)
def test_a_table_that_cannot_serve_is_refused(tmp_path, text, said):
    with pytest.raises(HvsrError, match=said):
        read(tmp_path, text)


def lesson(depth, factor=1.0):
    edges = np.linspace(0, depth, 400)
    return Lesson.of(layered([*np.diff(edges), 0], [*(factor * 120 * (1 + edges[1:] - edges[1] / 2) ** 0.3), 2000]))


def test_a_law_is_recovered_and_its_error_is_that_at_a_site_left_out():
    law = fit_velocity_law([lesson(depth) for depth in (10, 30, 60, 100, 150, 200)])
    assert (law.v0, law.exponent) == pytest.approx((120, 0.3), rel=0.05)
    assert max(law.vs_error, law.depth_error) < 0.03
    # Each of two equal sites is missed by half of ln 1.5, and the odd one by all of it.
    odd = fit_velocity_law([lesson(50), lesson(50), lesson(50, 1.5)])
    assert odd.vs_error == pytest.approx(np.log(1.5) * np.sqrt(0.5), rel=0.03)
