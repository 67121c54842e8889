"""Simulates surveys of real DEMs, grids each without the prior, and stores it beside the ground."""

import argparse
import json
import subprocess
import tempfile
from functools import partial
from multiprocessing import Pool
from pathlib import Path
from typing import NamedTuple

import numpy as np
import simulation
from osgeo import gdal
from scipy.ndimage import binary_dilation, distance_transform_edt, map_coordinates, spline_filter
from scipy.spatial import cKDTree
from simulation import SIDE, Dice, Floats, Survey

KINDS = {"scattered": 0.3, "lines": 0.17, "contours": 0.24, "drawn": 0.2, "refined": 0.09}
# Every sixth DEM is kept for testing.
TESTED = slice(1, None, 6)
CENTRES = np.stack(np.meshgrid(np.arange(SIDE), np.arange(SIDE)), -1).reshape(-1, 2) + 0.5


class Dem(NamedTuple):
    name: str
    # Of a cubic spline through its cells.
    coefficients: Floats
    is_void: Floats


def read_dem(path: Path) -> Dem:
    raster = gdal.Open(str(path))
    is_void = raster.GetRasterBand(1).GetMaskBand().ReadAsArray() == 0
    heights = raster.ReadAsArray().astype(float)
    is_void |= ~np.isfinite(heights)
    heights = heights[tuple(distance_transform_edt(is_void, return_distances=False, return_indices=True))]
    return Dem(path.stem, spline_filter(heights), binary_dilation(is_void, iterations=2).astype(float))


def square_of(dice: Dice, dem: Dem, least_cell: float) -> Floats:
    """The ground of a square at any place, size and bearing, in units that make its relief 100."""
    nodes = np.indices((2 * SIDE, 2 * SIDE)).reshape(2, -1) / 2 - SIDE / 2
    for _ in range(200):
        cell, angle = np.exp(dice.uniform(np.log(least_cell), np.log(4))), dice.uniform(0, 2 * np.pi)
        turn = cell * np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        at = turn @ nodes + dice.uniform(0, dem.is_void.shape)[:, None]
        if not map_coordinates(dem.is_void, at[:, ::17], order=0, cval=1).any():
            ground = map_coordinates(dem.coefficients, at, prefilter=False, mode="mirror").reshape(
                2 * SIDE, -1
            )
            # Lakes and seas teach nothing.
            if np.mean(np.abs(np.diff(ground)) < 1e-6 * ground.std()) < 0.2:
                return np.asarray(100 * (ground - ground.mean()) / ground.std(), dtype=np.float64)
    raise ValueError("no square fits")


def median_distance(places: Floats) -> float:
    return float(np.median(cKDTree(places).query(CENTRES[::7])[0]))


def surveyed(dice: Dice, kind: str, ground: Floats) -> Survey:
    if kind == "scattered":
        survey = simulation.scattered(dice, ground, dice.uniform(1.2, 2.2))
    elif kind == "lines":
        survey = simulation.lines(dice, ground, dice.uniform(1.4, 2.6))
    else:
        interval = simulation.interval_for(ground, dice.uniform(1.4, 2.6), median_distance)
        return simulation.contour_map(dice, ground, interval, kind == "drawn")
    if dice.random() < 0.25:
        cover = simulation.heights_at(simulation.undulation(dice, dice.uniform(3, 10)), survey.points[:, :2])
        survey.points = survey.points[cover < 1.1]
    return survey


def run(program: Path, folder: Path, command: str) -> tuple[Floats, dict[str, float]]:
    words = [
        str(program),
        *command.split(),
        *["--prior", "none", "-o", "out.tif", "--threads", "1", "--json"],
    ]
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise ValueError(done.stderr[-300:])
    cells = gdal.Open(str(folder / "out.tif")).ReadAsArray().astype(float)
    return cells[: 2 * SIDE, : 2 * SIDE], json.loads(done.stdout).get("parameters") or {}


def gridded(program: Path, folder: Path, survey: Survey) -> tuple[Floats, dict[str, float]]:
    # The offset keeps the coordinates from passing for degrees.
    north_up = np.array([1, -1, 1]), np.array([1000, 1000, 0])
    command = f"grid --cell-size 0.5 --extent 1000.25 {999.75 - SIDE} {1000.25 + SIDE} 999.75"
    if len(survey.points):
        points = survey.points * north_up[0] + north_up[1]
        np.savetxt(folder / "points.csv", points, "%.4f", ",", header="x,y,z", comments="")
        command = command.replace("grid", "grid points.csv")
    if survey.contours:
        rows = ["id,WKT"]
        for number, line in enumerate(survey.contours):
            vertices = ",".join(f"{x:.3f} {y:.3f} {z:.5f}" for x, y, z in line * north_up[0] + north_up[1])
            rows.append(f'{number},"LINESTRING Z ({vertices})"')
        (folder / "contours.csv").write_text("\n".join(rows) + "\n")
        command += " --contours contours.csv"
    return run(program, folder, command)


def refined(program: Path, folder: Path, ground: Floats) -> Floats:
    """From every fourth cell. The last few nodes lie beyond those cells, and repeat the edge."""
    coarse = gdal.GetDriverByName("GTiff").Create(
        str(folder / "in.tif"), SIDE // 4, SIDE // 4, 1, gdal.GDT_Float64
    )
    coarse.SetGeoTransform([1000, 4, 0, 1000, 0, -4])
    coarse.GetRasterBand(1).WriteArray(ground[::8, ::8])
    del coarse
    cells = run(program, folder, "refine in.tif --levels 3 --detail 0")[0]
    return np.pad(cells, (0, 2 * SIDE - len(cells)), constant_values=np.nan)


def along(line: Floats) -> Floats:
    """Places half a cell apart."""
    lengths = np.r_[0, np.cumsum(np.hypot(*np.diff(line[:, :2], axis=0).T))]
    steps = np.arange(0, lengths[-1] + 1e-9, 0.5)
    return np.transpose([np.interp(steps, lengths, line[:, axis]) for axis in (0, 1)])


def make_pair(options: argparse.Namespace, number: int) -> None:
    program, dice = options.program.resolve(), np.random.default_rng([options.seed, number])
    shares = np.array([KINDS[kind] for kind in options.kinds])
    kind = str(dice.choice(options.kinds, p=shares / shares.sum()))
    # A large DEM is surveyed more often, but not in proportion.
    sizes = np.array([(dem.is_void == 0).sum() ** 0.5 for dem in DEMS])
    index = int(dice.choice(len(DEMS), p=sizes / sizes.sum()))
    try:
        ground = square_of(dice, DEMS[index], 0.7 if kind == "refined" else 0.55)
        with tempfile.TemporaryDirectory() as folder:
            if kind == "refined":
                places, contours = CENTRES[(CENTRES % 4 == 0.5).all(1)], []
                surface, fitted = refined(program, Path(folder), ground), {"amplitude": 1e-6}
            else:
                survey = surveyed(dice, kind, ground)
                places, contours = survey.points[:, :2], survey.contours
                surface, fitted = gridded(program, Path(folder), survey)
    except ValueError as failure:
        print(f"pair {number}, {kind} on {DEMS[index].name}, is left out: {failure}", flush=True)
        return
    distance, nearest = cKDTree(np.vstack([places, *map(along, contours)])).query(CENTRES)
    settings = [fitted.get(name, 0) for name in ("amplitude", "noise", "tension", "grain", "straightness")]
    part = "test" if index in range(len(DEMS))[TESTED] else "train"
    np.savez(
        options.output / f"{part}-{kind}-{DEMS[index].name}-{options.seed}-{number}.npz",
        surface=surface.astype("f4"),
        ground=ground.astype("f4"),
        distance=distance.reshape(SIDE, SIDE).astype("f4"),
        is_contour=(nearest >= len(places)).reshape(SIDE, SIDE),
        settings=np.array([*settings, kind == "refined"], dtype="f4"),
    )


DEMS: list[Dem] = []


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("dems", type=Path, help="a folder of GeoTIFFs")
    parser.add_argument("output", type=Path, help="a folder")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=2000)
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=list(KINDS))
    options = parser.parse_args()
    gdal.UseExceptions()
    DEMS.extend(map(read_dem, sorted(options.dems.glob("*.tif"))))
    options.output.mkdir(parents=True, exist_ok=True)
    with Pool() as pool:
        pool.map(partial(make_pair, options), range(options.count), chunksize=4)


if __name__ == "__main__":
    main()
