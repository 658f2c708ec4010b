"""CRSs and transforms. Call these on the main thread: a CRS that a worker made stops working when that retires."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsCoordinateTransformContext, QgsPointXY

from ..errors import HvsrError


def degrees() -> QgsCoordinateReferenceSystem:
    return QgsCoordinateReferenceSystem("EPSG:4326")


def checked_transform(
    source: QgsCoordinateReferenceSystem, target: QgsCoordinateReferenceSystem, context: QgsCoordinateTransformContext
) -> QgsCoordinateTransform:
    """A transform that is not valid hands every point back as it came, so it is refused here."""
    transform = QgsCoordinateTransform(source, target, context)
    if not transform.isValid():
        names = [crs.authid() or crs.description() or "no CRS" for crs in (source, target)]
        raise HvsrError(
            f"QGIS cannot transform from {names[0]} to {names[1]}. Check the CRS of the layer and of the project, or "
            "remove the layer and add it again."
        )
    return transform


def utm_zone(places: Sequence[QgsPointXY]) -> QgsCoordinateReferenceSystem:
    """That of the middle one of some places, which are in degrees."""
    centre = sorted(places, key=QgsPointXY.x)[len(places) // 2]
    zone = int((centre.x() + 180) // 6) % 60 + 1
    return QgsCoordinateReferenceSystem(f"EPSG:{(32600 if centre.y() >= 0 else 32700) + zone}")


def crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    """For the engine: a code that pyproj knows, or else WKT. It is empty for no CRS."""
    if crs.authid().startswith(("EPSG:", "ESRI:")):
        return crs.authid()
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT2_2019) if crs.isValid() else ""
