"""Sites as KML, coloured as on the map."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

from ..survey.model import FAILED, NEW, Site
from ..survey.storage.schema import SITE_ALIASES
from ..symbology.classes import Classes
from ..symbology.qml import element, escaped

# Google Earth's own white icons, which take any colour. Its default pin is yellow, and would change them.
_ICON = "https://maps.google.com/mapfiles/kml/shapes/{}.png"
_IN_THE_BALLOON = ("name", "f0", "a0", "t0", "reliable", "clear", "status", "message")


def write_kml(path: Path, sites: Sequence[Site], columns: Mapping[str, str], classes: Classes) -> None:
    """`columns` has the declared type of each field to write."""
    names = [name for name in columns if name != "name"]
    fields = (element("SimpleField", {"name": name, "type": _type(sites, name, columns[name])}) for name in names)
    schema = element("Schema", {"name": "sites", "id": "sites"}, *fields)
    placemarks = (_placemark(site, names, classes) + "\n" for site in sites)
    document = element("Document", None, element("name", None, escaped(path.stem)), schema, "\n", *placemarks)
    root = element("kml", {"xmlns": "http://www.opengis.net/kml/2.2"}, document)
    path.write_text(f'<?xml version="1.0" encoding="UTF-8"?>\n{root}\n', encoding="utf-8")


def _type(sites: Sequence[Site], name: str, declared: str) -> str:
    values = [site.fields[name] for site in sites if site.fields[name] is not None]
    if declared.upper().startswith(("TEXT", "DATE")) or any(isinstance(value, str) for value in values):
        return "string"
    whole = all(isinstance(value, int) and abs(value) < 2**31 for value in values)
    return "int" if whole and declared.upper() != "REAL" else "double"


def _placemark(site: Site, names: Sequence[str], classes: Classes) -> str:
    known = [name for name in names if site.fields[name] is not None]
    data = (element("SimpleData", {"name": name}, escaped(site.fields[name])) for name in known)
    # A description is HTML inside XML, so its text is escaped twice.
    lines = "<br>".join(escaped(_line(site, name)) for name in _IN_THE_BALLOON if site.fields[name] not in (None, ""))
    balloon = element("BalloonStyle", None, element("text", None, "$[description]"))
    point = element("Point", None, element("coordinates", None, f"{site.lon},{site.lat}"))
    return element(
        "Placemark",
        None,
        element("name", None, escaped(site.name)),
        element("description", None, escaped(lines.replace("$", "&#36;"))),
        element("Style", None, _icon(site, classes), balloon),
        element("ExtendedData", None, element("SchemaData", {"schemaUrl": "#sites"}, *data)),
        "" if site.lon is None else point,
    )


def _line(site: Site, name: str) -> str:
    value = site.fields[name]
    shown = ("no", "yes")[bool(value)] if name in ("reliable", "clear") else value
    return f"{SITE_ALIASES[name]}: {shown:.3g}" if isinstance(shown, float) else f"{SITE_ALIASES[name]}: {shown}"


def _icon(site: Site, classes: Classes) -> str:
    if site.status in (FAILED, NEW):
        shape, colour = ("cross-hairs", "#d55e00") if site.status == FAILED else ("placemark_circle", "#9e9e9e")
    elif site.f0 is None:
        shape, colour = "placemark_square", "#ffffff"
    else:
        shape = "triangle" if site.fields["reliable"] == 0 else "placemark_circle"
        colour = classes.colour(classes.index_of(site.f0))
    tint = element("color", None, f"ff{colour[5:7]}{colour[3:5]}{colour[1:3]}")
    return element("IconStyle", None, tint, element("Icon", None, element("href", None, _ICON.format(shape))))
