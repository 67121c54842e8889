"""The example DEM as true ground: its heights anywhere, and the lines and points that a map takes from it."""

import heapq
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from osgeo import gdal, ogr
from scipy.interpolate import LinearNDInterpolator
from scipy.ndimage import map_coordinates, maximum_filter

Floats = NDArray[np.float64]
DATA = Path(__file__).resolve().parents[2] / "data/terrain"


@dataclass(frozen=True)
class Square:
    """A square raster's cells, in metres from the DEM's bottom-left corner."""

    left: float
    bottom: float
    cell_size: float
    cells: int

    @property
    def side(self) -> float:
        return self.cell_size * self.cells

    def centres(self) -> Floats:
        """x and y of each cell, row by row from the top."""
        steps = (np.arange(self.cells) + 0.5) * self.cell_size
        x, y = np.meshgrid(self.left + steps, self.bottom + steps[::-1])
        return np.asarray(np.c_[x.ravel(), y.ravel()], dtype=np.float64)

    def at_shares(self, shares: Floats) -> Floats:
        """The places at these shares of the width and the height."""
        return np.asarray(shares * self.side + (self.left, self.bottom), dtype=np.float64)


class Terrain:
    def __init__(self) -> None:
        dem = gdal.Open(str(DATA / "jacksboro.tif"))
        left, cell_size, _, top, _, _ = dem.GetGeoTransform()
        self.heights = dem.ReadAsArray().astype(float)
        self.whole = Square(0, 0, cell_size, dem.RasterYSize)
        self.origin = (left, top - self.whole.side)

    def __call__(self, at: Floats) -> Floats:
        """The heights of a cubic spline through the DEM's cells."""
        rows_and_cols = np.array([self.whole.side - at[:, 1], at[:, 0]]) / self.whole.cell_size - 0.5
        return np.asarray(map_coordinates(self.heights, rows_and_cols, mode="nearest"), dtype=np.float64)

    def on(self, square: Square) -> Floats:
        return self(square.centres()).reshape(square.cells, square.cells)

    def fault(self) -> Floats:
        """The example's separating line, from south to north."""
        source = ogr.Open(str(DATA / "fault.shp"))
        feature = source.GetLayer().GetNextFeature()
        vertices = np.array(feature.GetGeometryRef().GetPoints())[:, :2] - self.origin
        return np.asarray(vertices[np.argsort(vertices[:, 1])], dtype=np.float64)

    def contours(self, square: Square, interval: float) -> list[Floats]:
        """Lines of x, y and level."""
        raster = gdal.GetDriverByName("MEM").Create("", square.cells, square.cells, 1, gdal.GDT_Float64)
        size = square.cell_size
        raster.SetGeoTransform([square.left, size, 0, square.bottom + square.side, 0, -size])
        raster.GetRasterBand(1).WriteArray(self.on(square))
        source = ogr.GetDriverByName("Memory").CreateDataSource("")
        layer = source.CreateLayer("contours", geom_type=ogr.wkbLineString25D)
        gdal.ContourGenerate(raster.GetRasterBand(1), interval, 0, [], 0, 0, layer, -1, -1)
        return [np.array(feature.GetGeometryRef().GetPoints()) for feature in layer]

    def picked_places(self, square: Square, count: int) -> Floats:
        """Tops, toes and breaks of slope: each round adds the cells that the TIN so far fits worst."""
        centres, heights, cells = square.centres(), self.on(square), square.cells
        picked = [0, cells - 1, cells * (cells - 1), cells * cells - 1]
        while len(picked) < count:
            tin = LinearNDInterpolator(centres[picked], heights.flat[picked])
            errors = np.abs(np.nan_to_num(tin(centres).reshape(heights.shape) - heights))
            peaks = np.flatnonzero(errors == maximum_filter(errors, 9))
            picked += list(peaks[np.argsort(-errors.flat[peaks])][: 1 + len(picked) // 8])
        return centres[picked[:count]]

    def streams(self, square: Square, catchment: int) -> list[Floats]:
        """Lines between confluences, through the cells that at least `catchment` cells drain into."""
        outlets = drainage(self.on(square))
        drained = dict.fromkeys(outlets, 1)
        for cell, outlet in reversed(outlets.items()):
            if outlet is not None:
                drained[outlet] += drained[cell]
        wet = {cell: outlet for cell, outlet in outlets.items() if drained[cell] >= catchment}
        inflows = np.bincount([cell for cell in wet.values() if cell is not None], minlength=len(outlets))
        centres, lines = square.centres(), []
        for start in (cell for cell in wet if inflows[cell] != 1):
            path, outlet = [start], wet[start]
            while outlet is not None:
                path.append(outlet)
                outlet = wet[outlet] if inflows[outlet] == 1 else None
            if len(path) > 1:
                lines.append(centres[path])
        return lines


def drainage(heights: Floats) -> dict[int, int | None]:
    """The cell that each cell drains into, by a priority flood from the edge. Outlets come before inflows."""
    cells = len(heights)
    edge = [cell for cell in range(cells**2) if {0, cells - 1} & set(divmod(cell, cells))]
    outlets: dict[int, int | None] = dict.fromkeys(edge)
    queue = sorted((heights.flat[cell], cell) for cell in edge)
    while queue:
        _, cell = heapq.heappop(queue)
        row, col = divmod(cell, cells)
        for near_row in range(max(row - 1, 0), min(row + 2, cells)):
            for near_col in range(max(col - 1, 0), min(col + 2, cells)):
                near = near_row * cells + near_col
                if near not in outlets:
                    outlets[near] = cell
                    heapq.heappush(queue, (heights.flat[near], near))
    return outlets
