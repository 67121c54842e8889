"""Cut the example data from Debian's python-matplotlib-data and r-cran-spdata.

usage: /usr/bin/python3 data/cut.py jacksboro_fault_dem.npz boston_tracts.shp
It needs R, with spData and sp installed.
"""

import subprocess
import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from osgeo import gdal, ogr, osr

HERE = Path(__file__).resolve().parent
CELL, NODES, LEFT, TOP = 90, 289, 733_500, 4_066_200
SAMPLES, CHECKS = 4000, 1000
# Invented: the trace, as (column, row) from north to south, and how far its west side is raised.
FAULT = [(72, -2), (96, 38), (131, 78), (166, 126), (187, 170), (222, 214), (240, 250), (247, 291)]
THROW = 200.0


def crs(epsg: int) -> osr.SpatialReference:
    reference = osr.SpatialReference()
    reference.ImportFromEPSG(epsg)
    reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return reference


def write_layer(
    dataset: ogr.DataSource,
    name: str,
    epsg: int,
    rows: list[tuple[ogr.Geometry, dict[str, str | float]]],
) -> None:
    layer = dataset.CreateLayer(name, crs(epsg), rows[0][0].GetGeometryType())
    for key, value in rows[0][1].items():
        layer.CreateField(ogr.FieldDefn(key, ogr.OFTString if isinstance(value, str) else ogr.OFTReal))
    for geometry, attributes in rows:
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(geometry)
        for key, value in attributes.items():
            feature.SetField(key, value)
        layer.CreateFeature(feature)


def create(path: Path, driver: str) -> ogr.DataSource:
    path.parent.mkdir(exist_ok=True)
    path.unlink(missing_ok=True)
    return ogr.GetDriverByName(driver).CreateDataSource(str(path))


def cut_dem(archive: str) -> NDArray[np.float32]:
    source = np.load(archive)
    rows, cols = source["elevation"].shape
    degrees = gdal.GetDriverByName("MEM").Create("", cols, rows, 1, gdal.GDT_Float32)
    # The archive's "ymin" is its northern edge.
    left, top, dx, dy = (float(source[key]) for key in ("xmin", "ymin", "dx", "dy"))
    degrees.SetGeoTransform([left, dx, 0, top, 0, -dy])
    degrees.SetSpatialRef(crs(4326))
    degrees.GetRasterBand(1).WriteArray(source["elevation"])
    (HERE / "terrain").mkdir(exist_ok=True)
    (HERE / "terrain/jacksboro.tif").unlink(missing_ok=True)
    dem = gdal.Warp(
        str(HERE / "terrain/jacksboro.tif"),
        degrees,
        dstSRS="EPSG:32616",
        outputBounds=(LEFT, TOP - NODES * CELL, LEFT + NODES * CELL, TOP),
        xRes=CELL,
        yRes=CELL,
        resampleAlg="cubic",
        creationOptions=["COMPRESS=DEFLATE", "PREDICTOR=3"],
    )
    heights: NDArray[np.float32] = dem.ReadAsArray()
    if heights.min() <= 0:
        sys.exit("the cut reaches outside the source DEM")
    return heights


def cut_terrain(archive: str) -> None:
    heights = cut_dem(archive)
    trace_cols, trace_rows = np.transpose(FAULT)

    def place(col: float, row: float) -> str:
        return f"{LEFT + (col + 0.5) * CELL} {TOP - (row + 0.5) * CELL}"

    def point(cell: int) -> tuple[ogr.Geometry, dict[str, str | float]]:
        row, col = divmod(cell, NODES)
        raised = THROW * (col < np.interp(row, trace_rows, trace_cols))
        height = round(float(heights[row, col] + raised), 1)
        return ogr.CreateGeometryFromWkt(f"POINT ({place(col, row)})"), {"elevation": height}

    cells = np.random.default_rng(1).permutation(NODES * NODES).tolist()
    trace = ogr.CreateGeometryFromWkt(f"LINESTRING ({', '.join(place(*vertex) for vertex in FAULT)})")
    layers: dict[str, list[tuple[ogr.Geometry, dict[str, str | float]]]] = {
        "points": [point(cell) for cell in cells[:SAMPLES]],
        "check": [point(cell) for cell in cells[SAMPLES : SAMPLES + CHECKS]],
        "fault": [(trace, {"throw": THROW})],
    }
    for name, rows in layers.items():
        write_layer(create(HERE / f"terrain/{name}.shp", "ESRI Shapefile"), name, 32616, rows)


def cut_values(shapefile: str) -> None:
    source = ogr.Open(shapefile)
    to_metres = osr.CoordinateTransformation(crs(4267), crs(26719))
    tracts = []
    for feature in source.GetLayer():
        outline = ogr.ForceToMultiPolygon(feature.GetGeometryRef().Clone())
        outline.Transform(to_metres)
        tracts.append((outline, {"town": feature["TOWN"], "value": round(feature["CMEDV"] * 1000, 0)}))
    package = create(HERE / "values/boston.gpkg", "GPKG")
    write_layer(package, "prices", 26719, [(outline.PointOnSurface(), row) for outline, row in tracts])
    write_layer(package, "tracts", 26719, tracts)


def cut_sales() -> None:
    """Every tenth sale, and some others with no price or date to stand for the houses to be valued."""
    script = """
    suppressMessages(library(sp)); data(house, package = "spData")
    at <- round(coordinates(house))
    all <- with(house@data, data.frame(
        x = at[, 1], y = at[, 2], price, sold = as.Date(as.character(sdate), "%y%m%d"),
        floor_area = TLA, lot_area = lotsize, built = yrbuilt, baths = baths + halfbaths / 2, wall, garage))
    write.csv(all[seq(1, nrow(all), 10), ], "lucas-sales.csv", row.names = FALSE, quote = FALSE)
    houses <- cbind(house = seq_len(nrow(all)), all[, -(3:4)])[seq(6, nrow(all), 50), ]
    write.csv(houses, "lucas-houses.csv", row.names = FALSE, quote = FALSE)
    """
    subprocess.run(["Rscript", "-e", "options(scipen = 9)", "-e", script], cwd=HERE / "values", check=True)


if __name__ == "__main__":
    gdal.UseExceptions()
    ogr.UseExceptions()
    cut_terrain(sys.argv[1])
    cut_values(sys.argv[2])
    cut_sales()
