"""Point tables, rasters and read-backs for the tests of zonation."""

import csv

import geopandas
import numpy as np
import pyproj

from support import DRIVERS, hvsr

# QGIS brings GDAL's bindings and no rasterio, and pip the other way round.
try:
    from osgeo import gdal
except ImportError:
    import rasterio

    gdal = None

CRS = "EPSG:32633"
CORNER = np.array([400_000.0, 4_650_000.0])


def write_table(path, **columns):
    with path.open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream).writerows([list(columns), *zip(*columns.values())])
    return path


def write_points(path, xy, **columns):
    """`xy` is in metres from `CORNER`."""
    x, y = (np.array(xy, float) + CORNER).T.tolist()
    plain = {name: values.tolist() if hasattr(values, "tolist") else values for name, values in columns.items()}
    return write_table(path, x=x, y=y, **plain)


def lattice(count=7, step=100.0):
    return np.array([(x, y) for y in range(count) for x in range(count)]) * step


def slope(xy):
    """An F0 that doubles every 300 m eastwards, from 1 Hz."""
    return 2 ** (np.array(xy, float)[:, 0] / 300)


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def column(path, name):
    return np.array([float(row[name] or "nan") for row in rows(path)])


def write_dem(path, height, *, size=1000, cell=10, at=(-200, -200)):
    """`height` takes points in metres from `CORNER`. The raster's south-west corner is `at` one of those."""
    centres = np.arange(0, size, cell) + cell / 2
    x, y = np.meshgrid(centres + at[0], centres[::-1] + at[1])
    cells = height(np.column_stack([x.ravel(), y.ravel()])).reshape(x.shape)
    cells, place = np.nan_to_num(cells, nan=-32768), (CORNER[0] + at[0], cell, 0, CORNER[1] + size + at[1], 0, -cell)
    if gdal is None:
        place = rasterio.Affine.from_gdal(*place)
        with rasterio.open(path, "w", "GTiff", len(x), len(x), 1, CRS, place, "float32", -32768) as dataset:
            dataset.write(cells.astype("float32"), 1)
        return path
    dataset = gdal.GetDriverByName("GTiff").Create(str(path), len(x), len(x), 1, gdal.GDT_Float32)
    dataset.SetGeoTransform(place)
    dataset.SetProjection(pyproj.CRS(CRS).to_wkt())
    dataset.GetRasterBand(1).SetNoDataValue(-32768)
    dataset.GetRasterBand(1).WriteArray(cells)
    dataset.FlushCache()
    return path


def read_raster(path):
    """Its cells, with NaN for no data, its geotransform, its EPSG code, and the titles of its bands."""
    if gdal is None:
        with rasterio.open(path) as dataset:
            cells = dataset.read(1, masked=True).filled(np.nan)
            return cells, dataset.transform.to_gdal(), dataset.crs.to_epsg(), dataset.descriptions
    dataset = gdal.Open(str(path))
    bands, cells = [dataset.GetRasterBand(n + 1) for n in range(dataset.RasterCount)], dataset.ReadAsArray()
    code, titles = int(dataset.GetSpatialRef().GetAuthorityCode(None)), tuple(each.GetDescription() for each in bands)
    return np.where(cells == bands[0].GetNoDataValue(), np.nan, cells), dataset.GetGeoTransform(), code, titles


def cells_at(path, xy):
    cells, (left, width, _, top, _, height), *_ = read_raster(path)
    columns, lines = np.floor((np.array(xy) + CORNER - (left, top)) / (width, height)).astype(int).T
    inside = (columns >= 0) & (columns < cells.shape[1]) & (lines >= 0) & (lines < cells.shape[0])
    return np.where(inside, cells[lines * inside, columns * inside].astype(float), np.nan)


def write_shapes(path, shapes, crs=CRS, **columns):
    """`shapes` are in metres from `CORNER`, and are stored in `crs`."""
    placed = geopandas.GeoSeries(shapes, crs=CRS).translate(*CORNER).to_crs(crs)
    geopandas.GeoDataFrame(columns, geometry=placed).to_file(path, driver=DRIVERS[path.suffix])
    return path


def done(command, points, output, *more, crs=CRS):
    run = hvsr(command, points, "--output", output, *(["--crs", crs] if crs else []), *more)
    assert run.status == 0, run.err
    return run


def refused(command, points, output, *more, crs=CRS):
    run = hvsr(command, points, "--output", output, *(["--crs", crs] if crs else []), *more)
    assert run.status in (1, 2)
    return run.err
