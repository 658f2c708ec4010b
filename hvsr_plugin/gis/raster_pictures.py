"""A raster file as a picture of some ground: its own colours if it has any, and else shades of grey."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import HvsrError
from ..survey.stations.geodesy import parsed
from .rasters import gdal_errors, gdal_if_any

_DARKEST_GREY = 160


class _Warped(NamedTuple):
    """`bands` has NaN where there is no data. `palette` has a row of RGBA for each value, or none."""

    bands: np.ndarray
    palette: Sequence[Sequence[int]]
    is_bytes: bool


def raster_picture(file: Path, crs: str, bounds: Sequence[float], size: tuple[int, int]) -> np.ndarray | None:
    """RGBA, of `size` (across, down) over `bounds` (west, south, east, north). None if the file is no raster."""
    try:
        warped = (_with_gdal if gdal_if_any() else _with_rasterio)(file, parsed(crs).to_wkt(), bounds, size)
    except (RuntimeError, OSError, ValueError) as error:
        raise HvsrError(f"{file.name} cannot be drawn as a base map: {error}. Check the file and its CRS.") from error
    if warped is None:
        return None
    known = np.isfinite(warped.bands).all(axis=0)
    values = np.nan_to_num(warped.bands)
    if len(warped.palette):
        pixels = np.array(warped.palette, np.uint8)[values[0].astype(int).clip(0, len(warped.palette) - 1)]
        return pixels * known[..., None]
    if not warped.is_bytes and known.any():
        low, high = np.percentile(values[:, known], [1, 99])
        darkest = _DARKEST_GREY * (len(values) == 1)
        values = darkest + (250 - darkest) * ((values - low) / ((high - low) or 1)).clip(0, 1)
    return np.dstack([*np.broadcast_to(values, (3, *known.shape)), 255 * known]).astype(np.uint8)


def _without_a_crs(file: Path) -> HvsrError:
    return HvsrError(f"{file.name} does not say where on Earth it is. Georeference it, or assign it its CRS.")


def _with_gdal(file: Path, wkt: str, bounds: Sequence[float], size: tuple[int, int]) -> _Warped | None:
    with gdal_errors() as gdal:
        try:
            source = gdal.Open(str(file))
        except RuntimeError:
            source = None
        if source is None or not source.RasterCount:
            return None
        if not (source.GetProjection() or source.GetGCPProjection()):
            raise _without_a_crs(file)
        first = source.GetRasterBand(1)
        table, place = (
            first.GetColorTable(),
            {"dstSRS": wkt, "outputBounds": bounds, "width": size[0], "height": size[1]},
        )
        how = {"resampleAlg": "near" if table else "bilinear", "outputType": gdal.GDT_Float32, "dstAlpha": True}
        warped = gdal.Warp("", source, format="MEM", **place, **how)
        if warped is None:
            raise RuntimeError(gdal.GetLastErrorMsg())
        *bands, alpha = np.frombuffer(warped.ReadRaster(), np.float32).reshape(-1, size[1], size[0])
        palette = [table.GetColorEntry(index) for index in range(table.GetCount())] if table else []
        shown = np.where(alpha > 0, bands[: 3 if len(bands) > 2 else 1], np.nan)
        return _Warped(shown, palette, first.DataType == gdal.GDT_Byte)


def _with_rasterio(file: Path, wkt: str, bounds: Sequence[float], size: tuple[int, int]) -> _Warped | None:
    import rasterio
    from rasterio.enums import ColorInterp, Resampling
    from rasterio.vrt import WarpedVRT

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            source = rasterio.open(file)
    except rasterio.errors.RasterioIOError:
        return None
    with source:
        if not source.count:
            return None
        if not (source.crs or source.gcps[1]):
            raise _without_a_crs(file)
        table = source.colormap(1) if source.colorinterp[0] == ColorInterp.palette else {}
        place = {
            "crs": wkt,
            "transform": rasterio.transform.from_bounds(*bounds, *size),
            "width": size[0],
            "height": size[1],
        }
        how = {"resampling": Resampling.nearest if table else Resampling.bilinear}
        with WarpedVRT(source, add_alpha=ColorInterp.alpha not in source.colorinterp, **place, **how) as warped:
            *bands, alpha = warped.read().astype(np.float32)
        shown = np.where(alpha > 0, bands[: 3 if len(bands) > 2 else 1], np.nan)
        return _Warped(shown, [table[index] for index in sorted(table)], source.dtypes[0] == "uint8")
