"""Times the plugin beside the command line, in the QGIS of this Python: in_qgis.py PROGRAM POINTS.shp"""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

from osgeo import gdal
from qgis.core import QgsApplication, QgsVectorLayer

program, points = sys.argv[1:]
os.environ.update(QT_QPA_PLATFORM="offscreen", QGIS_CUSTOM_CONFIG_PATH=os.getcwd())
os.environ["PATH"] = f"{Path(program).parent}{os.pathsep}{os.environ['PATH']}"
application = QgsApplication([], True)
application.initQgis()
sys.path += [str(Path(__file__).parents[1] / "qgis-plugin"), f"{application.pkgDataPath()}/python/plugins"]
plugin = __import__("fracdem").classFactory(None)
plugin.initProcessing()


def best_time(job: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def compare(name: str, path: str, layer: QgsVectorLayer) -> None:
    import processing

    plain = {key: value for key, value in os.environ.items() if not key.startswith(("GDAL", "PROJ"))}
    command = [program, "grid", path, "-o", "out.tif", "--overwrite"]
    alone = best_time(lambda: subprocess.run(command, env=plain, check=True, capture_output=True))
    inside = best_time(lambda: processing.run("fracdem:grid", {"INPUT": layer, "OUTPUT": "TEMPORARY_OUTPUT"}))
    print(f"{name:46}{inside:8.2f} s   {inside / alone:5.2f} × the command line", flush=True)


gdal.VectorTranslate("points.gpkg", points)
gdal.VectorTranslate("points.csv", points, layerCreationOptions=["GEOMETRY=AS_XY"])
compare("QGIS, a shapefile", points, QgsVectorLayer(points))
compare("QGIS, a GeoPackage", "points.gpkg", QgsVectorLayer("points.gpkg"))
table = Path("points.csv").resolve().as_uri()
compare(
    "QGIS, a CSV file",
    "points.csv",
    QgsVectorLayer(f"{table}?type=csv&xField=X&yField=Y", "", "delimitedtext"),
)
filtered = QgsVectorLayer(points)
filtered.setSubsetString("z IS NOT NULL")
compare("QGIS, a filtered layer, which is copied", points, filtered)
# QGIS may crash while Python takes its objects apart.
os._exit(0)
