"""Simulated surveys of a square of real ground. Places are in the network's cells, x east and y south."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from osgeo import gdal, ogr
from scipy.ndimage import gaussian_filter, gaussian_filter1d, map_coordinates, maximum_filter

Floats = NDArray[np.float64]
Dice = np.random.Generator
# The side of the square. Its ground has two nodes to a cell: at the centres, and half a cell on.
SIDE = 128


@dataclass
class Survey:
    # x, y and height.
    points: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    contours: list[Floats] = field(default_factory=list)


def heights_at(ground: Floats, at: Floats) -> Floats:
    return np.asarray(map_coordinates(ground, 2 * at[:, ::-1].T - 1, mode="nearest"), dtype=np.float64)


def undulation(dice: Dice, over: float) -> Floats:
    """A smooth random field on the ground's nodes, with a standard deviation of 1."""
    waves = gaussian_filter(dice.normal(size=(2 * SIDE, 2 * SIDE)), 2 * over, mode="wrap")
    return np.asarray(waves / waves.std(), dtype=np.float64)


def measured(dice: Dice, ground: Floats, at: Floats, distance: float) -> Floats:
    """Often with noise, up to about the error between the points."""
    at = at[((at > 0.5) & (at < SIDE - 0.5)).all(1)]
    relief = np.std(ground - gaussian_filter(ground, 2 * distance))
    noise = relief * dice.choice([0, 0, 0.1, 0.3, 1]) * dice.uniform(0.5, 1.5)
    return np.asarray(np.c_[at, heights_at(ground, at) + dice.normal(0, noise, len(at))], dtype=np.float64)


def scattered(dice: Dice, ground: Floats, distance: float) -> Survey:
    """`distance` is the median from a cell to the data, here and below."""
    spacing, style = distance / 0.47, dice.random()
    if style < 0.15:
        steps = np.arange(-SIDE, SIDE, distance / 0.4)
        at: Floats = np.stack(np.meshgrid(steps, steps), -1).reshape(-1, 2)
        at = turned(dice, at + dice.normal(0, spacing * dice.choice([0.01, 0.15]), at.shape))
    elif style < 0.4:
        at = dice.uniform(0, SIDE, (int(2 * (SIDE / spacing) ** 2), 2))
        at = at[dice.random(len(at)) < 0.55 + 0.3 * heights_at(undulation(dice, dice.uniform(4, 12)), at)]
    else:
        at = dice.uniform(0, SIDE, (int((SIDE / spacing) ** 2), 2))
    return Survey(measured(dice, ground, at, distance))


def turned(dice: Dice, offsets: Floats) -> Floats:
    """About the square's middle, and often not at all."""
    angle = dice.uniform(0, np.pi) * (dice.random() < 0.75)
    cos, sin = np.cos(angle), np.sin(angle)
    return np.asarray(offsets @ [[cos, sin], [-sin, cos]] + SIDE / 2, dtype=np.float64)


def lines(dice: Dice, ground: Floats, distance: float) -> Survey:
    """Wavering tracks: one set, two that cross, or each in its own direction."""
    sets = int(dice.choice([1, 1, 1, 2, 12]))
    gap = {1: 4, 2: 6.8, 12: 35}[sets] * distance
    along = np.arange(-0.72 * SIDE, 0.72 * SIDE, dice.uniform(0.08, 0.2) * 4 * distance)
    waver, tracks = dice.uniform(0, 0.7) * distance, []
    for _ in range(sets):
        offsets = np.arange(-0.72 * SIDE - dice.uniform(0, gap), 0.72 * SIDE, gap)
        phases = along / dice.uniform(5, 20) + dice.uniform(0, 7, (len(offsets), 1))
        across = offsets[:, None] + waver * (np.sin(phases) + dice.normal(0, 0.5, (len(offsets), 1)))
        tracks.append(turned(dice, np.c_[np.tile(along, len(offsets)), across.ravel()]))
    return Survey(measured(dice, ground, np.vstack(tracks), distance))


def traced(ground: Floats, interval: float, base: float) -> list[ogr.Geometry]:
    raster = gdal.GetDriverByName("MEM").Create("", 2 * SIDE, 2 * SIDE, 1, gdal.GDT_Float64)
    raster.SetGeoTransform([0.25, 0.5, 0, 0.25, 0, 0.5])
    raster.GetRasterBand(1).WriteArray(ground)
    source = ogr.GetDriverByName("Memory").CreateDataSource("")
    layer = source.CreateLayer("contours", geom_type=ogr.wkbLineString25D)
    gdal.ContourGenerate(raster.GetRasterBand(1), interval, base, [], 0, 0, layer, -1, -1)
    return [feature.GetGeometryRef().Clone() for feature in layer]


def interval_for(ground: Floats, distance: float, median_distance: Callable[[Floats], float]) -> float:
    """The interval whose contours lie about that far from a cell."""
    interval = 8 * distance * float(np.hypot(*np.gradient(ground)).mean())
    for _ in range(3):
        bands = np.floor(ground / interval)
        rows, cols = np.nonzero((bands[1:, 1:] != bands[:-1, 1:]) | (bands[1:, 1:] != bands[1:, :-1]))
        if len(rows):
            interval *= np.clip(distance / median_distance(np.c_[cols, rows] / 2 + 0.75), 0.5, 2)
    return interval


def drawn(dice: Dice, exact: list[ogr.Geometry]) -> list[Floats]:
    """As on a map: smoothed, displaced, simplified, and without the smallest rings."""
    smoothing, shift, tolerance = dice.uniform(0.3, 2.5), dice.uniform(0, 0.45), dice.uniform(0.03, 0.3)
    reach = dice.uniform(1.5, 8)
    shifts, made = [shift * undulation(dice, reach) for _ in range(2)], []
    for line in exact:
        if line.Length() < 4 * smoothing:
            continue
        vertices = np.array(line.GetPoints())
        is_ring = bool((vertices[0] == vertices[-1]).all())
        at = gaussian_filter1d(vertices[:, :2], 2.5 * smoothing, 0, mode="wrap" if is_ring else "nearest")
        at += np.transpose(
            [map_coordinates(own, 2 * at[:, ::-1].T, order=1, mode="nearest") for own in shifts]
        )
        moved = ogr.Geometry(ogr.wkbLineString25D)
        for x, y in [*at, at[0]] if is_ring else at:
            moved.AddPoint(x, y, vertices[0, 2])
        made.append(np.array(moved.SimplifyPreserveTopology(tolerance).GetPoints()))
    return made


def contour_map(dice: Dice, ground: Floats, interval: float, is_drawn: bool) -> Survey:
    exact = traced(ground, interval, dice.uniform(0, interval))
    tolerance = dice.uniform(0.01, 0.1)
    contours = (
        drawn(dice, exact) if is_drawn else [np.array(own.Simplify(tolerance).GetPoints()) for own in exact]
    )
    rows, cols = np.nonzero(ground == maximum_filter(ground, int(dice.uniform(30, 90))))
    summits = dice.permutation(np.c_[cols, rows] / 2 + 0.5)[: dice.integers(0, 12)]
    spots = dice.uniform(1, SIDE - 1, (dice.choice([0, 0, 0, 0, 40, 150]), 2))
    at = np.vstack([summits, spots])
    return Survey(np.c_[at, heights_at(ground, at)], [line for line in contours if len(line) > 1])
