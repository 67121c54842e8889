"""Runs algorithms and reads what they made."""

import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
from osgeo import gdal
from qgis.core import QgsApplication, QgsFeature, QgsGeometry, QgsProcessingFeedback, QgsVectorLayer

ROOT = Path(__file__).resolve().parents[2]
POINTS, FAULT, DEM, CHECK = (
    str(ROOT / "data/terrain" / name) for name in ("points.shp", "fault.shp", "jacksboro.tif", "check.shp")
)
PRICES, TRACTS = (f"{ROOT}/data/values/boston.gpkg|layername={name}" for name in ("prices", "tracts"))
TEMPORARY = "TEMPORARY_OUTPUT"


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.warnings, self.steps, self.commands, self.errors = [], [], [], []
        self.progressChanged.connect(self.steps.append)

    def pushWarning(self, warning):
        self.warnings.append(warning)

    def pushCommandInfo(self, command):
        self.commands.append(command)

    def pushConsoleInfo(self, text):
        self.console = text

    def reportError(self, error, fatalError=False):
        self.errors.append(error)


def algorithms():
    return QgsApplication.processingRegistry().providerById("fracdem").algorithms()


def program(*words):
    """Runs it without this QGIS's variables, as the plugin does."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("GDAL", "PROJ"))}
    return subprocess.check_output(["fracdem", *words], env=environment, text=True)


def qgis_process(folder, *words, **variables):
    """Runs this QGIS's own qgis_process, with its profiles in `folder`."""
    programs = str(Path(QgsApplication.prefixPath()) / "bin")
    # Debian's wrapper passes a flag that the program rejects.
    path = shutil.which("qgis_process.bin", path=programs) or shutil.which("qgis_process", path=programs)
    environment = {**os.environ, "QGIS_CUSTOM_CONFIG_PATH": str(folder), **variables}
    return subprocess.check_output([path, *words], env=environment, cwd=folder).decode()


def run(name, feedback=None, **parameters):
    import processing

    return processing.run(f"fracdem:{name}", parameters, feedback=feedback)


def grid(**parameters):
    return run("grid", **{"OUTPUT": TEMPORARY, "CELL_SIZE": 5, **parameters})


def cells(path):
    raster = gdal.Open(path)
    values = raster.ReadAsArray().astype(float)
    return np.where(values == raster.GetRasterBand(1).GetNoDataValue(), np.nan, values)


def levels(result):
    """The distinct values of a result that is level in each zone."""
    values = cells(result["OUTPUT"])
    return set(np.round(values[~np.isnan(values)], 2))


def memory_layer(definition, rows, name="survey"):
    """Each row is a geometry's WKT and then its attributes."""
    layer = QgsVectorLayer(definition, name, "memory")
    for wkt, *attributes in rows:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(wkt))
        feature.setAttributes(attributes)
        assert layer.dataProvider().addFeature(feature)
    return layer


def two_sides(crs="EPSG:32616"):
    """Four points at 100 west of x = 500050, and four at 200 east of it."""
    rows = [
        (f"POINT ({500000 + x} {4000000 + y})", 100 if x < 50 else 200)
        for x in (0, 30, 70, 100)
        for y in (0, 100)
    ]
    return memory_layer(f"Point?crs={crs}&field=z:double", rows)


def dividing_line():
    return memory_layer(
        "LineString?crs=EPSG:32616", [("LINESTRING (500050 3999000, 500050 4001000)",)], "fault"
    )
