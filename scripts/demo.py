"""Take the synthetic recordings through the Processing algorithms, and leave the results in a folder."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from headless_qgis import start_qgis

_TITLE = "Synthetic basin"
_SUBTITLE = "Synthetic data, made from random numbers. Nothing was measured here."
_RESULTS = {
    "synthetic-map.png": "the map, as printed from the layout",
    "synthetic-report.pdf": "the report",
    "synthetic-survey.qgz": "a QGIS project, with the layout",
    "synthetic-survey.gpkg": "the survey",
    "synthetic-microzonation.gpkg": "sites, zones and contours, with their rasters and project beside them",
    "synthetic-profiles.csv": "Vs against depth, at the boreholes and three more sites",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="DIR")
    folder = parser.parse_args().folder.absolute()
    start_qgis()
    from qgis.core import QgsProcessingException

    from hvsr_microzonation import HvsrError

    try:
        make_results(folder)
    except (HvsrError, QgsProcessingException) as error:
        raise SystemExit(f"error: {error}") from None
    print(f"In {folder}, all synthetic:")
    for name, what in _RESULTS.items():
        print(f"  {name:30}{what}")


def make_results(folder: Path) -> None:
    from qgis.core import QgsProject

    from hvsr_microzonation.hvsr_plugin.survey.demo import write_demo_recordings

    picture, report, saved, survey, export, profiles = (str(folder / name) for name in _RESULTS)
    print("Making synthetic recordings", flush=True)
    sites = run("runsurvey", INPUT=str(write_demo_recordings(folder)), OUTPUT=survey)["SITES"]
    run("makezones", INPUT=sites)
    # A site takes some seconds, so only three are modelled besides those of the boreholes.
    across = f"{sites}|subset=name IN ('SYN18', 'SYN22', 'SYN24')"
    run("modelground", SITES=across, CONSTRAINTS=str(folder / "synthetic-boreholes.csv"), MODELS=100)
    run("amplifysites", SITES=across, RECORDS=[str(folder / "synthetic-earthquake.AT2")])
    run("exportprofiles", SITES=sites, OUTPUT=profiles)
    exported = run("exportmicrozonation", SITES=sites, CRS="EPSG:32633", OUTPUT=export)

    # The exported project, with the survey itself in place of the copy of its sites and zones.
    project = QgsProject.instance()
    project.read(exported["PROJECT"])
    (layer,) = project.mapLayersByName("Sites")
    layer.setDataSource(sites, "Synthetic sites", "ogr", layer.dataProvider().ProviderOptions())
    layer.setCrs(layer.dataProvider().crs())
    project.removeMapLayers([each.id() for each in project.mapLayersByName("Zones")])  # The layout adds the survey's.
    run("printlayout", INPUT=layer, TITLE=f"{_TITLE}: F0 zones", SUBTITLE=_SUBTITLE, OUTPUT=picture)
    project.setTitle(_TITLE)
    if not project.write(saved):
        raise SystemExit(f"error: {project.error()}")
    run("writereport", INPUT=layer, TITLE=f"{_TITLE}: H/V report", SUBTITLE=_SUBTITLE, OUTPUT=report)
    project.clear()


def run(name: str, **parameters: Any) -> dict[str, Any]:
    import processing
    from qgis.core import QgsApplication

    print(QgsApplication.processingRegistry().algorithmById(f"hvsr:{name}").displayName(), flush=True)
    return processing.run(f"hvsr:{name}", parameters)


if __name__ == "__main__":
    main()
