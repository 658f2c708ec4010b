"""Sites as KML, coloured as on the map."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ..survey.model import FAILED, Site
from ..survey.styles import f0_classes
from ..symbology.classes import Classes
from ..symbology.qml import element, escaped


def write_kml(path: Path, sites: Sequence[Site]) -> None:
    classes = f0_classes(sites)
    placemarks = (_placemark(site, classes) + "\n" for site in sites)
    document = element("Document", None, element("name", None, escaped(path.stem)), "\n", *placemarks)
    root = element("kml", {"xmlns": "http://www.opengis.net/kml/2.2"}, document)
    path.write_text(f'<?xml version="1.0" encoding="UTF-8"?>\n{root}\n', encoding="utf-8")


def _placemark(site: Site, classes: Classes) -> str:
    colour = "#ffffff" if site.f0 is None or site.status == FAILED else classes.colour(classes.index_of(site.f0))
    icon = element("IconStyle", None, element("color", None, f"ff{colour[5:7]}{colour[3:5]}{colour[1:3]}"))
    known = {name: value for name, value in site.fields.items() if value is not None and name != "name"}
    # A balloon is HTML inside XML, so its text is escaped twice.
    lines = "<br>".join(escaped(f"{name}: {value}") for name, value in {"name": site.name, **known}.items())
    balloon = element("BalloonStyle", None, element("text", None, escaped(lines)))
    data = (element("Data", {"name": name}, element("value", None, escaped(value))) for name, value in known.items())
    point = element("Point", None, element("coordinates", None, f"{site.lon},{site.lat}"))
    return element(
        "Placemark",
        None,
        element("name", None, escaped(site.name)),
        element("Style", None, icon, balloon),
        element("ExtendedData", None, *data),
        "" if site.lon is None else point,
    )
