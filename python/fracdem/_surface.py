"""A raster in memory."""

from typing import Any, Literal

import numpy as np

from . import _core, _shapes


class Surface:
    """`values` go by row from the north and column from the west, and are NaN where there is none.

    They stand at the centres of cells that fill `extent`, which is west, south, east and north.
    """

    def __init__(self, values: Any, extent: Any, crs: Any = None) -> None:
        west, south, east, north = map(float, extent)
        self.values, self.extent, self.crs = _shapes.floats(values), (west, south, east, north), crs
        if self.values.ndim != 2 or not self.values.size:
            raise ValueError(f"the values have the shape {self.values.shape}; give rows and columns")
        if not (west < east and south < north):
            raise ValueError(f"the extent {self.extent} has no area; give west, south, east and north")

    def __repr__(self) -> str:
        return f"<Surface of {self.values.shape[1]} × {self.values.shape[0]} cells over {self.extent}>"

    @property
    def transform(self) -> tuple[float, float, float, float, float, float]:
        """GDAL's geotransform. For rasterio, pass it through `Affine.from_gdal`."""
        (west, south, east, north), (rows, cols) = self.extent, self.values.shape
        return west, (east - west) / cols, 0.0, north, 0.0, (south - north) / rows

    def to_xarray(self) -> Any:
        """A DataArray over `y` and `x`, with the CRS where rioxarray looks for it."""
        import xarray

        (west, width, _, north, _, height), (rows, cols) = self.transform, self.values.shape
        coords: dict[str, Any] = {
            "y": north + height * (np.arange(rows) + 0.5),
            "x": west + width * (np.arange(cols) + 0.5),
        }
        attrs = {}
        if self.crs is not None:
            wkt = _shapes.parsed(self.crs).to_wkt()
            mapping = {"crs_wkt": wkt, "spatial_ref": wkt, "GeoTransform": " ".join(map(str, self.transform))}
            coords["spatial_ref"], attrs = ((), 0, mapping), {"crs": wkt, "grid_mapping": "spatial_ref"}
        return xarray.DataArray(self.values, coords, ("y", "x"), attrs=attrs)

    def refine(
        self,
        levels: int = 1,
        *,
        method: Literal["terrain", "fbm", "midpoint", "ifs"] = "terrain",
        detail: float = 1.0,
        seed: int = 0,
        prior: Literal["auto", "terrain", "none"] = "auto",
        barriers: Any = None,
    ) -> "Surface":
        """Smaller cells with fractal detail, as by `fracdem refine`. That is plausible, not surveyed."""
        how = {"levels": levels, "method": method, "detail": detail, "seed": seed, "prior": prior}
        lines = _shapes.lines(barriers, "barriers", self.crs)
        return Surface(*_core.refine(self._in_plane(), {**how, "barriers": lines}), self.crs)

    def _in_plane(self) -> tuple[_shapes.Floats, tuple[float, float, float, float]]:
        if _shapes.is_geographic(self.crs):
            raise ValueError("the cells are in degrees; project them, or use the fracdem command")
        return self.values, self.extent
