"""Take the synthetic recordings through the Processing algorithms, and leave the results in a folder."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from headless_qgis import start_qgis


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="DIR")
    folder = parser.parse_args().folder.absolute()
    start_qgis()
    import processing
    from qgis.core import QgsCoordinateReferenceSystem, QgsProject

    from hvsr_microzonation import ProgressBar
    from hvsr_microzonation.hvsr_plugin.maps.layers import show_sites
    from hvsr_microzonation.hvsr_plugin.survey.demo import write_demo_recordings

    survey = folder / "synthetic-survey.gpkg"
    recordings = write_demo_recordings(folder, feedback=ProgressBar())
    processing.run("hvsr:runsurvey", {"INPUT": str(recordings), "OUTPUT": str(survey)})
    project = QgsProject.instance()
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:32633"))
    draw(show_sites(survey, project), folder / "synthetic-map.png")
    project.write(str(folder / "synthetic-survey.qgz"))
    project.clear()


def draw(layer: Any, path: Path) -> None:
    from qgis.core import QgsMapRendererSequentialJob, QgsMapSettings, QgsProject
    from qgis.PyQt.QtCore import QSize

    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(QgsProject.instance().crs())
    settings.setOutputSize(QSize(1200, 800))
    settings.setExtent(settings.fullExtent().buffered(300))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(str(path))


if __name__ == "__main__":
    main()
