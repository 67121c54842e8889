"""The benchmark's inputs: real and fractal terrain, and samples, barriers and parcels on it."""

import struct
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from osgeo import gdal, ogr
from scipy.ndimage import map_coordinates, zoom
from scipy.spatial import KDTree

Floats = NDArray[np.float64]
SIDE = 4096
HURST = 0.8
REAL = Path(__file__).resolve().parents[1] / "data/terrain/jacksboro.tif"
# The real DEM's cells between samples. At that distance its ridges are worth following, which takes the
# longest.
CELLS_APART = 4


@lru_cache(maxsize=2)
def real_terrain(count: int) -> Floats:
    """The example DEM on unit cells, mirrored and enlarged to suit so many samples."""
    cells, heights = min(round(CELLS_APART * count**0.5), SIDE), gdal.Open(str(REAL)).ReadAsArray()
    mirrored = np.pad(heights.astype(float), (0, max(cells - len(heights), 0)), "reflect")[:cells, :cells]
    return np.asarray(zoom(mirrored, SIDE / cells, mode="mirror"), dtype=np.float64)


def fractal_terrain() -> Floats:
    """Heights on unit cells, by spectral synthesis, with a standard deviation of 100."""
    random = np.random.default_rng(1)
    frequency = np.hypot(np.fft.fftfreq(SIDE)[:, None], np.fft.rfftfreq(SIDE))
    frequency[0, 0] = np.inf
    spectrum = np.fft.rfft2(random.normal(size=(SIDE, SIDE))) / frequency ** (HURST + 1)
    heights = np.fft.irfft2(spectrum)
    return np.asarray(500 + 100 * heights / heights.std(), dtype=np.float64)


def places(count: int, layout: str) -> Floats:
    random = np.random.default_rng(count)
    if layout == "clusters":
        centres = random.uniform(0.1, 0.9, (40, 2))
        spots = centres[random.integers(40, size=count)] + random.normal(0, 0.015, (count, 2))
    elif layout == "lines":
        spots = np.c_[random.uniform(size=count), (random.integers(60, size=count) + 0.5) / 60]
        spots[:, 1] += 0.003 * np.sin(40 * spots[:, 0])
    else:
        spots = random.uniform(size=(count, 2))
    return np.asarray(SIDE * np.clip(spots, 0, 1), dtype=np.float64)


def heights_at(heights: Floats, at: Floats) -> Floats:
    rows_and_cols = [SIDE - 0.5 - at[:, 1], at[:, 0] - 0.5]
    return np.asarray(map_coordinates(heights, rows_and_cols, order=1, mode="nearest"), dtype=np.float64)


def write_triples(path: Path, heights: Floats, count: int) -> None:
    at = places(count, "scattered")
    np.c_[at, heights_at(heights, at).round(4)].tofile(path)


def write_samples(path: Path, heights: Floats, count: int, layout: str) -> None:
    """A shapefile with the field z, written as arrays because a feature loop would take minutes."""
    at = places(count, layout)
    values = heights_at(heights, at)

    def header(record_bytes: int) -> bytes:
        words = np.array([9994, 0, 0, 0, 0, 0, 50 + count * record_bytes // 2], ">i4")
        box = np.array([*at.min(0), *at.max(0), 0, 0, 0, 0], "<f8")
        return words.tobytes() + np.array([1000, 1], "<i4").tobytes() + box.tobytes()

    shapes = np.zeros(count, [("number", ">i4"), ("words", ">i4"), ("kind", "<i4"), ("at", "<f8", 2)])
    shapes["number"], shapes["words"], shapes["kind"], shapes["at"] = np.arange(count) + 1, 10, 1, at
    path.write_bytes(header(28) + shapes.tobytes())
    index = np.c_[50 + 14 * np.arange(count), np.full(count, 10)].astype(">i4")
    path.with_suffix(".shx").write_bytes(header(8) + index.tobytes())
    table = b"\x03\x7e\x01\x01" + count.to_bytes(4, "little") + b"\x41\0\x0d\0" + bytes(20)
    field = b"z".ljust(11, b"\0") + b"N" + bytes(4) + b"\x0c\x04" + bytes(14) + b"\r"
    path.with_suffix(".dbf").write_bytes(table + field + b"".join(b" %12.4f" % z for z in values.tolist()))


def write_shapes(path: Path, texts: list[str]) -> None:
    dataset = ogr.GetDriverByName("ESRI Shapefile").CreateDataSource(str(path))
    layer = dataset.CreateLayer("shapes")
    for text in texts:
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkt(text))
        layer.CreateFeature(feature)


def write_barriers(path: Path, segments: int, seed: int = 2) -> None:
    """Fifty winding faults, each a quarter of the map long, with so many segments in all."""
    random, steps, lines = np.random.default_rng(seed), np.linspace(0, 1, segments // 50 + 1), []
    for _ in range(50):
        heading = random.uniform(0, 2 * np.pi) + 0.4 * np.sin(
            np.outer([7, 31, 170], steps) + random.uniform(0, 7, (3, 1))
        ).sum(0)
        path_steps = np.c_[np.cos(heading), np.sin(heading)] * SIDE / 4 / len(steps)
        vertices = random.uniform(0.1, 0.9, 2) * SIDE + path_steps.cumsum(0)
        lines.append("LINESTRING ({})".format(",".join(f"{x} {y}" for x, y in vertices)))
    write_shapes(path, lines)


def write_crossing_faults(path: Path, seed: int) -> None:
    """Fifty rough faults of any length up to half the map's, in sixty steps each."""
    random = np.random.default_rng(seed)
    drifts = random.normal(0, SIDE / 340, (50, 1, 2))
    walks = random.uniform(0, SIDE, (50, 1, 2)) + (
        drifts + random.normal(0, SIDE / 1000, (50, 60, 2))
    ).cumsum(1)
    write_shapes(path, ["LINESTRING ({})".format(",".join(f"{x} {y}" for x, y in walk)) for walk in walks])


def write_cadastre(path: Path, along: int, seed: int) -> None:
    """Uneven quadrilaterals that share their sides and fill the map."""
    steps = np.linspace(0, SIDE, along + 1)
    shifts = np.random.default_rng(seed).uniform(-0.18, 0.18, (along + 1, along + 1, 2)) * SIDE / along
    corners, ring = np.stack(np.meshgrid(steps, steps), -1) + shifts, [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]
    texts = (
        ",".join("{} {}".format(*corners[row + down, col + across]) for down, across in ring)
        for row in range(along)
        for col in range(along)
    )
    write_shapes(path, [f"POLYGON (({text}))" for text in texts])


def write_parcels(path: Path, along: int) -> None:
    side = SIDE / along
    corners = [(col * side, row * side) for row in range(along) for col in range(along)]
    ring = [(0, 0), (1, 0.1), (1, 1), (0.1, 0.9), (0, 0)]
    write_shapes(
        path,
        [
            "POLYGON (({}))".format(",".join(f"{x + a * side} {y + b * side}" for a, b in ring))
            for x, y in corners
        ],
    )


def write_raster(path: Path, heights: Floats, options: list[str]) -> None:
    rows, cols = heights.shape
    raster = gdal.GetDriverByName("GTiff").Create(str(path), cols, rows, 1, gdal.GDT_Float32, options)
    raster.SetGeoTransform([0, 1, 0, rows, 0, -1])
    raster.GetRasterBand(1).WriteArray(heights)


def write_sales(path: Path, heights: Floats, count: int) -> None:
    """Prices from the place, ten attributes of which three have a curved effect, and noise of 15%."""
    at = places(count, "scattered")
    attributes = np.random.default_rng(count + 1).normal(size=(count, 11))
    effects = attributes[:, :10] @ np.linspace(0.2, 0.02, 10) + 0.05 * np.sin(2 * attributes[:, :3]).sum(1)
    prices = np.exp(10 + heights_at(heights, at) / 250 + effects + 0.15 * attributes[:, 10])
    header = "x,y,price," + ",".join(f"a{i}" for i in range(10))
    np.savetxt(path, np.c_[at, prices, attributes[:, :10]], "%.4f", ",", header=header, comments="")


def cover(at: Floats, random: np.random.Generator) -> Floats:
    """How far returns lie above the ground: on sheds and in woods, or below it as noise."""
    x, y = at.T
    is_wood = np.sin(x / 47) * np.cos(y / 61) > 0.3
    is_shed = (x % 80 < 24) & (y % 60 < 14) & ~is_wood
    luck = random.uniform(size=len(at))
    trees = np.where(is_wood & (luck < 0.7), random.uniform(2, 20, len(at)), 0)
    return np.asarray(np.where(luck > 0.9995, -5, trees + 6 * is_shed), dtype=np.float64)


def write_tiles(folder: Path, heights: Floats, count: int, along: int, raw_side: int = 0) -> None:
    """Returns to the millimetre with 3 cm of noise, in rows as a scanner leaves them, as LAS tiles.

    They are ground, unless they are to be a raw cloud of a square with some side.
    """
    folder.mkdir()
    side, each = (raw_side or SIDE) / along, count // along**2
    for tile in range(along**2):
        random = np.random.default_rng(tile)
        at = side * (random.uniform(size=(each, 2)) + divmod(tile, along))
        at = at[np.argsort(np.floor(at[:, 1]) * SIDE + at[:, 0])]
        points = np.c_[at, heights_at(heights, at) + random.normal(0, 0.03, each)]
        points[:, 2] += cover(at, random) if raw_side else 0
        records = np.zeros(each, [("at", "<i4", 3), ("before", "u1", 3), ("class", "u1"), ("after", "u1", 4)])
        records["at"], records["before"] = (points * 1000).round(), (0, 0, 9)
        records["class"] = 0 if raw_side else 2
        edges = np.c_[points.max(0), points.min(0)].round(3).ravel()
        sizes = struct.pack("<HIIBHI5I", 227, 227, 0, 0, 20, each, each, 0, 0, 0, 0)
        scales = struct.pack("<12d", 0.001, 0.001, 0.001, 0, 0, 0, *edges)
        header = b"LASF" + bytes(20) + b"\1\2" + bytes(68) + sizes + scales
        (folder / f"{tile}.las").write_bytes(header + records.tobytes())


def write_site(coded: Path, shots: Path, strings: Path, heights: Floats) -> None:
    """5,000 shots on 512 m square: roads with kerbs in cross-sections, round piles, and spot heights.

    They are written with their codes, and again without, beside their strings.
    """
    random, lines = np.random.default_rng(3), []

    def on_ground(at: Floats, rise: float) -> Floats:
        return np.asarray(np.c_[at, heights_at(heights, at * SIDE / 512) / 20 + rise], dtype=np.float64)

    section = {3.5: 0.9, 3.54: 1.05, 5.5: 1.1}
    along = np.arange(10, 500, 10.0)
    for middle in np.arange(6) * 80 + 56:
        crown = on_ground(np.c_[along, middle + 6 * np.sin(along / 60 + middle)], 1)
        for side in (-1, 1):
            lines += [crown + np.array([0, side * offset, rise - 1]) for offset, rise in section.items()]
            lines.append(on_ground(crown[:, :2] + [0, side * 9], 0))
        lines.append(crown)
    turns = np.exp(2j * np.pi * np.append(np.arange(12), 0) / 12).view(float).reshape(-1, 2)
    piles = [(x, y) for x in (100, 250, 400) for y in np.arange(5) * 80 + 96]
    lines += [on_ground(pile + radius * turns, rise) for pile in piles for radius, rise in ((10, 0), (3, 3))]
    lines = [line.round(3) for line in lines]

    rows = []
    for number, line in enumerate(lines):
        is_closed = (line[0] == line[-1]).all()
        marks = [" B", *[""] * (len(line) - 2 - is_closed), " CLS" if is_closed else " E"]
        rows += [(*shot, f"S{number}{mark}") for shot, mark in zip(line, marks)]
    spots = random.uniform(0, 512, (5000, 2))
    spots = spots[KDTree(np.vstack(lines)[:, :2]).query(spots)[0] > 7.5][: 5000 - len(rows)]
    rows += [(*shot, "GS") for shot in on_ground(spots, 0)]
    coded.write_text("x,y,z,code\n" + "".join("{:.3f},{:.3f},{:.3f},{}\n".format(*row) for row in rows))
    shots.write_text("x,y,z\n" + "".join("{:.3f},{:.3f},{:.3f}\n".format(*row) for row in rows))
    texts = (",".join("{} {} {}".format(*vertex) for vertex in line) for line in lines)
    write_shapes(strings, [f"LINESTRING Z ({text})" for text in texts])
