"""Draw the manual's pictures from the example data.

usage: /usr/bin/python3 docs/figures.py PATH/TO/fracdem
Needs Debian's python3-gdal and python3-matplotlib.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import pyplot
from matplotlib.colors import LightSource
from numpy.typing import NDArray
from osgeo import gdal

DOCS = Path(__file__).resolve().parent
TERRAIN = DOCS.parent / "data" / "terrain"
Heights = NDArray[np.float64]


def run(*words: object) -> Any:
    command = [sys.argv[1], *map(str, words), "--json", "--quiet", "--overwrite"]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def read(path: Path) -> Heights:
    return np.asarray(gdal.Open(str(path)).ReadAsArray(), dtype=np.float64)


def draw(name: str, panels: dict[str, Heights], cell: float, columns: int) -> None:
    rows = len(panels) // columns
    height, width = next(iter(panels.values())).shape
    size = (11, rows * (11 / columns * height / width + 0.35))
    figure, axes = pyplot.subplots(rows, columns, figsize=size, layout="constrained")
    low, high = np.percentile(list(panels.values()), [0, 100])
    for axis, (title, heights) in zip(axes.flat, panels.items()):
        colours = pyplot.get_cmap("terrain")(0.3 + 0.65 * (heights - low) / (high - low))[..., :3]
        normals = np.gradient(heights, cell)
        light = LightSource().direction
        shade = (light[2] - light[0] * normals[1] + light[1] * normals[0]) / np.hypot(1, np.hypot(*normals))
        axis.imshow(np.clip((0.45 + 0.55 * colours) * 1.25 * shade[..., None], 0, 1))
        axis.set_title(title)
        axis.set_axis_off()
    figure.savefig(DOCS / "images" / name, dpi=100, pil_kwargs={"quality": 85})


def barriers(scratch: Path) -> None:
    out, panels = scratch / "dem.tif", {}
    fault = ["--barriers", TERRAIN / "fault.shp"]
    for title, flags in {"Without barriers": [], "With the fault as a barrier": fault}.items():
        run("grid", TERRAIN / "points.shp", "--cell-size", 20, "-o", out, *flags)
        panels[title] = read(out)[120:620, 320:920]
    draw("barriers.jpg", panels, 20, 2)


if __name__ == "__main__":
    gdal.UseExceptions()
    with tempfile.TemporaryDirectory() as folder:
        barriers(Path(folder))
