"""Every job that writes replaces only what this product made, and all of its files or none."""

import os
import shutil
import sqlite3
from contextlib import closing
from itertools import count
from pathlib import Path

import geopandas
import pytest
from public_interface import commands
from shapely.geometry import Point

from hvsr_microzonation import read_sites, run_survey
from hvsr_microzonation.hvsr_plugin.gis import geopackage_tables
from hvsr_microzonation.hvsr_plugin.outputs import writing
from hvsr_microzonation.hvsr_plugin.signals.tools import TOOLS
from hvsr_microzonation.hvsr_plugin.survey import demo
from support import DRIVERS, algorithm, hvsr, noise, query, write_saf
from support.zonation import read_raster, write_table

# Each runs in an empty folder, with its inputs one level up.
JOBS = [
    *(f"export ../s.gpkg a.{ending} --cell-size 200" for ending in ("gpkg", "shp", "geojson", "kml", "csv")),
    *(f"zones ../s.gpkg -o a.{ending} --cell-size 200 --curves c.csv" for ending in ("shp", "geojson")),
    "zones ../s.gpkg -o a.gpkg --cell-size 200 --plot p.png",
    "surface ../s.gpkg -o a.tif --uncertainty u.tif --contours c.gpkg --cell-size 200",
    "surface ../s.gpkg -o a.tif --contours c.shp --cell-size 200",
    "parameters ../s.gpkg -o a.csv --boreholes ../holes.csv --plot p.svg",
    "thickness-law ../holes.csv --plot p.pdf",
    "interpolate ../s.gpkg --at ../holes.csv -o a.gpkg",
    "resonance ../s.gpkg --buildings ../holes.csv --height-field thickness -o a.gpkg",
    "next-sites ../s.gpkg -o a.csv --count 1",
    "report ../s.gpkg a.pdf --no-site-pages --no-zones --docx",
    "section ../s.gpkg a.csv --through S0 S5",
    "section ../s.gpkg a.png --through S0 S5",
    "export-italian ../s.gpkg a.gpkg",
    "export-italian ../s.gpkg .",
    "curves ../s.gpkg . --site S0 --single-windows",
    "curve ../field/S0.saf --hv a.hv",
    "convert ../field/S0.saf ../field/S1.saf .",
    "hvproc ../S0.win ../all.par out",
    "export-hvproc ../s.gpkg . --site S0 --site S1",
    "export-geopsy ../s.gpkg . --site S0 --site S1",
    "preprocess ../field/S0.saf --end 20 --output a.csv --figure a.png --saf a.saf",
    "site-ratios ../s.gpkg --reference S0 --site S1 --align starts --output .",
    "profiles ../s.gpkg a.csv",
    "demo .",
    "hvsr:printlayout OUTPUT=a.pdf",
    "hvsr:makezones OUTPUT=a.gpkg CURVES=c.csv PLOT=p.png",
]
# What the user may have their own of, without the job being refused.
COMPANIONS = {".qml", ".qgs", ".log"}
PIECES = {".dbf", ".shx", ".prj", ".cpg"}


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    root = tmp_path_factory.mktemp("inputs")
    for n in range(6):
        place = {"STA_X": 45 + n % 2 / 100, "STA_Y": 7 + n // 2 / 100}
        write_saf(root / "field" / f"S{n}.saf", noise(2 + n / 2, seed=n), STA_CODE=f"S{n}", **place)
    run_survey(root / "s.gpkg", root / "field")
    (root / "model.csv").write_text("thickness,vs\n25,200\n0,900\n")
    hvsr("set-model", root / "s.gpkg", "S0", root / "model.csv")
    lon, lat, f0 = zip(*((site.lon, site.lat, site.f0) for site in read_sites(root / "s.gpkg")))
    write_table(root / "holes.csv", lon=lon, lat=lat, f0=f0, thickness=[round(70 / each) for each in f0])
    hvsr("export-hvproc", root / "s.gpkg", root, "--site", "S0")
    (root / "all.par").write_text(
        (root / "S0.par").read_text().replace("average_spectra_out:no", "average_spectra_out:yes")
    )
    return root


def run(job):
    """Returns the error, if any."""
    name, *words = job.split()
    if name == "demo":  # Its survey is no output.
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(demo, "_GRID", (2, 1))
            patch.setattr(demo, "run_survey", lambda *_, **__: None)
            patch.setattr("hvsr_microzonation.hvsr_plugin.cli.commands.survey._print_sites", lambda _: None)
            ran = hvsr(name, *words)
    elif not name.startswith("hvsr:"):
        ran = hvsr(name, *words)
    else:
        from qgis.core import QgsProcessingException

        files = {key: Path(file).absolute() for key, file in (word.split("=") for word in words)}
        try:
            algorithm(name[5:], INPUT=f"{Path('../s.gpkg').resolve()}|layername=sites", **files)
        except QgsProcessingException as error:
            return str(error)
        return ""
    return ran.err if ran.status else ""


def files():
    return sorted(path for path in Path().rglob("*") if path.is_file())


def aged():
    """Make the files differ from any that are written later, and return their state."""
    for path in files():
        if path.suffix == ".gpkg":
            query(path, "UPDATE gpkg_contents SET last_change = '2001-01-01T00:00:00.000Z'")
        os.utime(path, (1e9, 1e9))
    return state()


def state():
    def of(path):
        if path.suffix != ".gpkg":
            return path.is_file() and (path.read_bytes(), path.stat().st_mtime)
        with closing(sqlite3.connect(path)) as db:
            return list(db.iterdump())

    return {path: of(path) for path in Path().rglob("*")}


def make_it_the_users(path):
    mine = geopandas.GeoDataFrame({"name": ["mine"], "f0": [1.0]}, geometry=[Point(7, 45)], crs=4326)
    if path.suffix == ".gpkg":  # The user's layer takes the place of ours, whose style stays behind.
        ((table,),) = query(path, "SELECT table_name FROM gpkg_geometry_columns LIMIT 1")
        mine.to_file(path, layer=table, driver="GPKG")
    elif path.suffix in (".shp", ".geojson"):
        mine.to_file(path, driver=DRIVERS[path.suffix])
    else:
        path.write_text("name,f0\nmine,1\n")


@pytest.mark.parametrize("job", [pytest.param(job, marks=[pytest.mark.qgis] * (":" in job)) for job in JOBS])
def test_a_job_keeps_what_is_the_users_and_writes_all_or_nothing(job, inputs, monkeypatch, request):
    if job.startswith("hvsr:"):
        request.getfixturevalue("project")
    folder = inputs / f"out{JOBS.index(job)}"
    folder.mkdir()
    monkeypatch.chdir(folder)
    assert run(job) == ""
    first, before = files(), aged()
    assert first
    assert run(job) == ""
    assert files() == first
    assert all(state()[path] != before[path] for path in first), "its own files are replaced"

    before = aged()
    for step in count(1):
        with pytest.MonkeyPatch.context() as patch:
            failed = fail_at(step, patch)
            error = run(job)
        if not failed:
            break
        assert state() == before, f"step {step}"
        assert failed[0] in error
    assert step > len(first)

    ours = shutil.copytree(folder, folder.with_suffix(".ours"))
    for path in (each for each in first if each.suffix not in PIECES and not each.name.endswith("_sp")):
        make_it_the_users(path)
        before = aged()
        error = run(job)
        assert state()[path] == before[path], path
        if error:
            assert path.stem in error
            assert state() == before or job.startswith("convert")  # It goes on with its other recordings.
        else:
            assert path.suffix in COMPANIONS
        for each in files():
            each.unlink()
        shutil.copytree(ours, folder, dirs_exist_ok=True)


def fail_at(step, patch):
    """Have the disk refuse the nth of: finishing a draft, moving a file, or copying into a GeoPackage."""
    steps, failed = count(1), []

    def refusing(act, target_at):
        def refuse_or_act(*arguments):
            if next(steps) == step:
                failed.append(Path(arguments[target_at]).stem)
                raise PermissionError(13, "in use by another program")
            return act(*arguments)

        return refuse_or_act

    def once_a_file(job, target, *more, queue=writing._queue, **keys):
        return refusing(lambda *_: queue(job, target, *more, **keys), 1)(job, target)

    copy = geopackage_tables._copy
    patch.setattr(writing, "_queue", once_a_file)
    patch.setattr(writing, "_move", refusing(writing._move, 1))
    patch.setattr(
        geopackage_tables, "_copy", lambda *pair: (copy if pair[1].name[0] == "." else refusing(copy, 1))(*pair)
    )
    return failed


def test_every_command_that_writes_is_among_them():
    writes = {"output", "folder", "outfile", "plot", "hv"}
    found = {name for name, parser in commands().items() if writes & {each.dest for each in parser._actions}}
    one_job = set(TOOLS) - {"preprocess"}
    assert found - one_job == {job.split()[0] for job in JOBS if not job.startswith("hvsr:")}


def test_a_layer_is_written_beside_the_users_others_and_processing_names_it(inputs, project, tmp_path):
    mine = geopandas.GeoDataFrame({"name": ["mine"]}, geometry=[Point(7, 45)], crs=4326)
    mine.to_file(tmp_path / "town.gpkg", layer="wells", driver="GPKG")
    made = algorithm("makezones", INPUT=inputs / "s.gpkg", OUTPUT=tmp_path / "town.gpkg")
    assert made["OUTPUT"] == f"{tmp_path / 'town.gpkg'}|layername=zones"
    assert list(geopandas.read_file(tmp_path / "town.gpkg", layer="wells")["name"]) == ["mine"]


def test_a_raster_that_another_program_is_reading_is_replaced(inputs, tmp_path):
    """As QGIS holds its layers. Windows refuses to move a file onto one that is open."""
    job = ("surface", inputs / "s.gpkg", "-o", tmp_path / "a.tif", "--cell-size")
    assert hvsr(*job, 100).status == 0
    with (tmp_path / "a.tif").open("rb"):
        assert hvsr(*job, 200).status == 0
    assert read_raster(tmp_path / "a.tif")[1][1] == 200
    assert hvsr(*job, 100).status == 0


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", "site,data source,field warnings\nA,me,none\n"),
        ("a.csv", "site,low value,high value,note\nA,1,2,\n"),
        ("a.geojson", '{"features": [{"properties": {"remark": "a low value, then a high note"}}]}'),
    ],
)
def test_a_users_table_that_only_has_our_words_is_kept(inputs, tmp_path, name, text):
    (tmp_path / name).write_text(text)
    assert "is there already" in hvsr("export", inputs / "s.gpkg", tmp_path / name).err
    assert (tmp_path / name).read_text() == text


def test_geopsys_own_files_are_not_taken_for_ours(data, inputs, tmp_path):
    for path in (data / "geopsy").glob("UT_STN11_c050.*"):
        shutil.copy(path, tmp_path / f"S0{path.suffix}")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert "S0.hv is there already" in hvsr("export-geopsy", inputs / "s.gpkg", tmp_path).err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
