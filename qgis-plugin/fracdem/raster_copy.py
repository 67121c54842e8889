"""A raster as QGIS shows it, written to a GeoTIFF for the program."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import (
    Qgis,
    QgsProcessingException,
    QgsRaster,
    QgsRasterDataProvider,
    QgsRasterLayer,
    QgsRasterRange,
    QgsRectangle,
)

from .progress import Bar
from .translation import tr

STRIP_CELLS = 4_000_000


def made(call: Callable[..., Any], path: str, *more: Any, **options: Any) -> Any:
    """GDAL returns None or raises, as other plugins have set it."""
    with suppress(RuntimeError):
        dataset = call(path, *more, **options)
        if dataset is not None:
            return dataset
    raise OSError(f"{path}: {gdal.GetLastErrorMsg()}")


def write_with_crs(layer: QgsRasterLayer, path: str) -> None:
    """A VRT of the layer's file, in the CRS that the user gave it."""
    made(gdal.Translate, path, layer.source(), format="VRT", outputSRS=layer.crs().toWkt())


def write_cells(layer: QgsRasterLayer, path: str, bar: Bar) -> None:
    provider, extent = layer.dataProvider().clone(), layer.extent()
    cols, rows, bands = provider.xSize(), provider.ySize(), provider.bandCount()
    if not cols * rows:
        message = tr("{layer} is not a raster file. Save it as a GeoTIFF first.")
        raise QgsProcessingException(message.format(layer=layer.name()))
    has_mask = provider.colorInterpretation(bands) == QgsRaster.ColorInterpretation.AlphaBand
    copy = made(
        gdal.GetDriverByName("GTiff").Create,
        path,
        cols,
        rows,
        bands - has_mask,
        gdal.GDT_Float64,
        ["INTERLEAVE=BAND", "BIGTIFF=IF_SAFER"],
    )
    height, step = extent.height() / rows, max(STRIP_CELLS // cols, 1)
    copy.SetGeoTransform([extent.xMinimum(), extent.width() / cols, 0, extent.yMaximum(), 0, -height])
    copy.SetProjection(layer.crs().toWkt())
    if layer.providerType() == "gdal":
        original = made(gdal.Open, layer.source())
        copy.SetMetadata(original.GetMetadata())
        copy.GetRasterBand(1).SetUnitType(original.GetRasterBand(1).GetUnitType())
    for row in range(0, rows, step):
        count, top = min(step, rows - row), extent.yMaximum() - row * height
        strip = QgsRectangle(extent.xMinimum(), top - count * height, extent.xMaximum(), top)
        for band in range(1, copy.RasterCount + 1):
            cells = shown_cells(provider, band, strip, cols, count)
            if has_mask:
                cells[shown_cells(provider, bands, strip, cols, count) == 0] = np.nan
            if copy.GetRasterBand(band).WriteRaster(0, row, cols, count, cells.tobytes()):
                raise OSError(f"{path}: {gdal.GetLastErrorMsg()}")
        bar.copying(layer.name(), (row + count) / rows)


def shown_cells(
    provider: QgsRasterDataProvider, band: int, extent: QgsRectangle, cols: int, rows: int
) -> np.ndarray[Any, Any]:
    """The values after the band's scale and offset, and NaN wherever QGIS shows none."""
    block = provider.block(band, extent, cols, rows)
    if not block.isValid() or not block.convert(Qgis.DataType.Float64):
        raise OSError(f"{provider.dataSourceUri()}: {block.error().summary()}")
    cells = np.frombuffer(bytes(block.data()), np.float64).reshape(rows, cols).copy()
    if block.hasNoDataValue():
        cells[np.isclose(cells, block.noDataValue(), rtol=1e-7, atol=0)] = np.nan
    for missing in provider.userNoDataValues(band):
        cells[within(cells, missing)] = np.nan
    return cells


def within(cells: np.ndarray[Any, Any], span: QgsRasterRange) -> np.ndarray[Any, Any]:
    """As `span.contains`, for many values. An end that is NaN is open."""
    inside: np.ndarray[Any, Any] = ~(cells <= span.min()) & ~(cells >= span.max())
    for end in (span.min(), span.max()):
        inside[cells == end] = span.contains(end)
    return inside
