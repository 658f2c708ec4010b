"""Reading and writing rasters: through GDAL where QGIS brings it, and rasterio elsewhere."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.ndimage import map_coordinates

from ..errors import HvsrError
from ..files import PathLike
from ..outputs.writing import written_whole
from ..survey.stations.geodesy import parsed
from ..zonation.grid import Grid
from .crs import moved

RASTER_FORMATS = (".tif", ".tiff")
NO_DATA = -9999.0
_TILE = 1024


@dataclass(frozen=True, eq=False)
class Raster:
    """`values` has the grid's rows and columns, and NaN where it is blank. `style` is QML."""

    title: str
    grid: Grid
    crs: str
    values: np.ndarray = field(repr=False)
    style: str = field(repr=False)


class _Source(NamedTuple):
    """A raster's first band. `read` takes a window's column, row, width and height, and gives NaN for no data."""

    crs: str
    geotransform: tuple[float, ...]
    width: int
    height: int
    read: Callable[[int, int, int, int], np.ndarray]


def write_raster(raster: Raster, output: PathLike) -> Path:
    """Write a GeoTIFF whole, with its style in a .qml beside it."""
    target, grid = Path(output).absolute(), raster.grid
    cells = np.where(np.isfinite(raster.values), raster.values, NO_DATA).astype(np.float32)
    geotransform = (grid.west, grid.cell, 0.0, grid.north, 0.0, -grid.cell)
    with written_whole(target) as path:
        try:
            write = _write_with_gdal if gdal_if_any() else _write_with_rasterio
            write(path, cells, geotransform, parsed(raster.crs).to_wkt(), raster.title)
        except RuntimeError as error:
            raise OSError(str(error)) from error
        path.with_suffix(".qml").write_text(raster.style, encoding="utf-8")
    return target


def sample_raster(path: PathLike, xy: np.ndarray, crs: str) -> np.ndarray:
    """The first band at some points, bilinearly. NaN outside the raster and where it has no data."""
    file = Path(path)
    if not file.exists():
        raise HvsrError(f"There is no raster file {file}. Check the path, or save the layer as a GeoTIFF.")
    try:
        with (_open_with_gdal if gdal_if_any() else _open_with_rasterio)(file) as source:
            if not source.crs:
                raise HvsrError(f"{file.name} does not say which CRS it is in. Assign it one ('Assign projection').")
            return _sampled(source, moved(xy, crs, source.crs))
    except (RuntimeError, OSError) as error:
        raise HvsrError(f"{file.name} cannot be read as a raster: {error}. Give a GeoTIFF.") from error


def _sampled(source: _Source, xy: np.ndarray) -> np.ndarray:
    west, across, shear, north, tilt, down = source.geotransform
    pixels = (xy - (west, north)) @ np.linalg.inv([[across, tilt], [shear, down]])
    size = np.array([source.width, source.height])
    within = np.flatnonzero(((pixels >= 0) & (pixels <= size)).all(axis=1))
    tiles = (pixels[within] // _TILE).astype(int) @ (1, source.width)
    values = np.full(len(xy), np.nan)
    for tile in np.unique(tiles):
        chosen = within[tiles == tile]
        centred = np.clip(pixels[chosen] - 0.5, 0, size - 1)
        first, last = np.floor(centred.min(axis=0)).astype(int), np.ceil(centred.max(axis=0)).astype(int)
        window, at = source.read(*first.tolist(), *(last - first + 1).tolist()), (centred - first).T[::-1]
        known = np.isfinite(window)
        total, weight = (
            map_coordinates(each, at, order=1, mode="nearest") for each in (np.where(known, window, 0), known * 1.0)
        )
        values[chosen] = total / np.where(weight >= 0.5, weight, np.nan)
    return values


def gdal_if_any() -> Any:
    try:
        from osgeo import gdal
    except ImportError:
        return None
    return gdal


@contextmanager
def gdal_errors() -> Iterator[Any]:
    """GDAL, without its printed errors. Whether it raises is shared with all QGIS, so results are checked too."""
    gdal = gdal_if_any()
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        with gdal.ExceptionMgr() if hasattr(gdal, "ExceptionMgr") else nullcontext():
            gdal.ErrorReset()
            yield gdal
    finally:
        gdal.PopErrorHandler()


def _write_with_gdal(path: Path, cells: np.ndarray, geotransform: tuple[float, ...], wkt: str, title: str) -> None:
    with gdal_errors() as gdal:
        size = cells.shape[::-1]
        dataset = gdal.GetDriverByName("GTiff").Create(str(path), *size, 1, gdal.GDT_Float32, ["COMPRESS=DEFLATE"])
        if dataset is not None:
            dataset.SetGeoTransform(geotransform)
            dataset.SetProjection(wkt)
            dataset.GetRasterBand(1).SetNoDataValue(NO_DATA)
            dataset.GetRasterBand(1).SetDescription(title)
            dataset.GetRasterBand(1).WriteRaster(0, 0, *size, cells.tobytes())
            dataset.FlushCache()
        del dataset
        if gdal.GetLastErrorType() >= gdal.CE_Failure:
            raise RuntimeError(gdal.GetLastErrorMsg())


def _write_with_rasterio(path: Path, cells: np.ndarray, geotransform: tuple[float, ...], wkt: str, title: str) -> None:
    import rasterio

    shape = {"height": cells.shape[0], "width": cells.shape[1], "count": 1, "dtype": "float32", "nodata": NO_DATA}
    place = {"crs": rasterio.crs.CRS.from_wkt(wkt), "transform": rasterio.Affine.from_gdal(*geotransform)}
    with rasterio.open(path, "w", driver="GTiff", compress="deflate", **shape, **place) as dataset:
        dataset.write(cells, 1)
        dataset.set_band_description(1, title)


@contextmanager
def _open_with_gdal(file: Path) -> Iterator[_Source]:
    with gdal_errors() as gdal:
        dataset = gdal.Open(str(file))
        if dataset is None or not dataset.RasterCount:
            raise RuntimeError(gdal.GetLastErrorMsg() or "it has no band")
        band = dataset.GetRasterBand(1)

        def read(*window: int) -> np.ndarray:
            raw, mask = band.ReadRaster(*window, buf_type=gdal.GDT_Float64), band.GetMaskBand().ReadRaster(*window)
            if raw is None or mask is None:
                raise RuntimeError(gdal.GetLastErrorMsg())
            cells = np.where(np.frombuffer(mask, np.uint8), np.frombuffer(raw), np.nan).reshape(window[3], window[2])
            return cells * (band.GetScale() or 1) + (band.GetOffset() or 0)

        yield _Source(dataset.GetProjection(), dataset.GetGeoTransform(), band.XSize, band.YSize, read)


@contextmanager
def _open_with_rasterio(file: Path) -> Iterator[_Source]:
    import rasterio

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        dataset = rasterio.open(file)

    def read(*window: int) -> np.ndarray:
        cells = dataset.read(1, window=rasterio.windows.Window(*window), masked=True).astype(float).filled(np.nan)
        return cells * dataset.scales[0] + dataset.offsets[0]

    with dataset:
        if not dataset.count:
            raise RuntimeError("it has no band")
        crs = dataset.crs.to_wkt() if dataset.crs else ""
        yield _Source(crs, dataset.transform.to_gdal(), dataset.width, dataset.height, read)
