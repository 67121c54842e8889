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


def prior(scratch: Path) -> None:
    truth, lines, out, panels = TERRAIN / "jacksboro.tif", scratch / "contours.gpkg", scratch / "dem.tif", {}
    run("contours", truth, "--contour-interval", 80, "--contour-output", lines)
    part = np.s_[110:230, 40:160]
    for title, flag in {"From contours 80 m apart": "none", "With the terrain prior": "auto"}.items():
        run("grid", "--contours", lines, "--like", truth, "--prior", flag, "-o", out)
        print(f"--prior {flag}: RMSE {np.sqrt(np.mean((read(out) - read(truth)) ** 2)):.1f} m")
        panels[title] = read(out)[part]
    draw("prior.jpg", {**panels, "The real ground": read(truth)[part]}, 90, 3)


def refinements(scratch: Path) -> None:
    """Thins the real DEM to every fourth node, refines it back, and prints the table of docs/fractal.md."""
    truth, thin, out = TERRAIN / "jacksboro.tif", scratch / "thin.tif", scratch / "fine.tif"
    nodes = read(truth)[::4, ::4]
    raster = gdal.GetDriverByName("GTiff").Create(str(thin), *nodes.shape, 1, gdal.GDT_Float64)
    raster.SetGeoTransform([0, 360, 0, 0, 0, -360])
    raster.GetRasterBand(1).WriteArray(nodes)
    del raster
    methods = {
        "truth": "",
        "bilinear": "--method ifs --scaling 0",
        "terrain --detail 0": "--levels 2 --detail 0",
        "terrain": "--levels 2",
        "fbm": "--method fbm --levels 2",
        "midpoint": "--method midpoint --levels 2",
        "ifs": "--method ifs",
    }
    panels = {}
    for name, flags in methods.items():
        if flags:
            run("refine", thin, "-o", out, *flags.split())
        heights, law = (
            read(out if flags else truth),
            run("roughness", out if flags else truth, "--max-lag", 4),
        )
        slopes = np.degrees(np.arctan(np.hypot(*np.gradient(heights, 90))))
        steps = [np.abs(np.diff(heights, axis=axis)).mean() for axis in (1, 0)]
        figures = [
            *np.percentile(slopes, [10, 50, 90]),
            *steps,
            np.sqrt(np.mean((heights - read(truth)) ** 2)),
        ]
        print(f"| {name} |", *(f"{figure:.1f} |" for figure in figures), f"{law['all']['hurst']:.2f} |")
        panels[name] = heights[100:240, 40:180]
    titles = {"bilinear": "Every fourth node", "terrain": "Refined", "truth": "The real ground"}
    draw("detail.jpg", {title: panels[name] for name, title in titles.items()}, 90, 3)
    del panels["bilinear"]
    draw("refinements.jpg", panels, 90, 3)


if __name__ == "__main__":
    gdal.UseExceptions()
    with tempfile.TemporaryDirectory() as folder:
        barriers(Path(folder))
        prior(Path(folder))
        refinements(Path(folder))
