"""The module gives what the program does, from the inputs that analysts have."""

import re
import subprocess

import geopandas
import numpy as np
import pytest
import rioxarray
import shapely
from conftest import DATA, ground

import fracdem
from fracdem import Gridder, Surface


def program(folder, *words):
    subprocess.run(["fracdem", *map(str, words), "-o", "out.tif", "--quiet"], cwd=folder, check=True)
    return rioxarray.open_rasterio(folder / "out.tif", masked=True)[0]


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", {}),
        ("--cell-size 90 --fractal --seed 3", {"cell_size": 90, "fractal": True, "seed": 3}),
        ("--cell-size 90 --method tin", {"cell_size": 90, "method": "tin"}),
        (
            "--cell-size 90 --log --robust --hull",
            {"cell_size": 90, "log": True, "robust": True, "hull": True},
        ),
    ],
)
def test_the_cells_and_their_place_are_the_programs(terrain, tmp_path, flags, options):
    points, fault = terrain
    inputs = [DATA / "terrain/points.shp", "--barriers", DATA / "terrain/fault.shp"]
    expected = program(tmp_path, "grid", *inputs, *flags.split(), "--uncertainty", "sd.tif")
    model = Gridder(barriers=fault, **options).fit(points, "elevation")
    made = model.grid().to_xarray()
    assert np.array_equal(made.astype("f4"), expected, equal_nan=True)
    assert made.rio.crs == expected.rio.crs and made.rio.transform().almost_equals(expected.rio.transform())
    assert np.allclose(made.x, expected.x, 0, 1e-6) and np.allclose(made.y, expected.y, 0, 1e-6)
    errors = rioxarray.open_rasterio(tmp_path / "sd.tif", masked=True)[0]
    assert np.array_equal(model.uncertainty().values.astype("f4"), errors, equal_nan=True)


def test_layers_in_another_crs_are_moved_and_the_band_holds(terrain):
    points, fault = terrain
    check = geopandas.read_file(DATA / "terrain/check.shp")
    model = Gridder(barriers=fault.to_crs(4326)).fit(points, "elevation")
    values, errors = model.predict(check.to_crs(4326), return_std=True)
    assert np.allclose(values, Gridder(barriers=fault).fit(points, "elevation").predict(check), 0, 0.05)
    assert 0.9 < np.mean(np.abs(values - check.elevation) < 1.96 * errors) < 0.98


def test_a_barrier_may_be_given_in_any_form():
    line = shapely.LineString([(50, -1), (50, 101)])
    frame = geopandas.GeoDataFrame(geometry=[line, None])
    forms = [line, [line], frame, frame.geometry, line.__geo_interface__, np.array(line.coords)]
    forms += [
        shapely.MultiLineString([line]),
        shapely.GeometryCollection([line]),
        shapely.box(50, -1, 101, 101),
    ]
    for form in forms:
        model = Gridder(barriers=form).fit([[10, 20], [30, 80], [70, 30], [90, 70]], [100, 100, 200, 200])
        assert model.predict([[49.5, 50], [50.5, 50]]).round().tolist() == [100, 200]


def test_contours_need_no_points_and_lakes_take_their_z():
    rings = [shapely.Point(0, 0).buffer(radius).exterior for radius in (10, 20, 30, 40)]
    contours = geopandas.GeoDataFrame({"height": [40, 30, 20, 10]}, geometry=rings)
    lake = shapely.force_3d(shapely.box(32, -2, 36, 2), 12)
    model = Gridder(contours=contours, contour_field="height", water=lake).fit()
    assert model.predict([[0, 25], [34, 0]]) == pytest.approx([25, 12], abs=0.5)
    with pytest.raises(ValueError, match="contour_field"):
        Gridder(contours=contours).fit()


def test_volumes_against_each_kind_of_base(hills):
    xy, z = hills
    zones = [shapely.box(10, 10, 50, 50), shapely.box(50, 20, 80, 60)]
    before, after = (Gridder(cell_size=1).fit(xy, z + rise) for rise in (0, 2))
    for against in (before, before.grid()):
        found = fracdem.volume(after, against=against, zones=zones)
        assert [zone.net for zone in found.zones] == pytest.approx([3200, 2400], rel=1e-3)
        assert found.fill == pytest.approx(5600, rel=1e-3) and found.deviation > 0
    ramp = Surface(np.tile(np.arange(100) + 0.5, (100, 1)), (0, 0, 100, 100))
    assert fracdem.volume(ramp, level=0).net == pytest.approx(500_000, rel=1e-3)
    lowest = fracdem.volume(ramp, base="lowest", zones=zones[0])
    assert lowest.net == pytest.approx(32_000, rel=1e-2) and lowest.deviation is None
    with pytest.raises(ValueError, match="one of"):
        fracdem.volume(ramp)


def test_the_ground_filter_removes_a_roof():
    xy = np.random.default_rng(0).uniform(0, 100, (30_000, 2))
    is_roof = (np.abs(xy - 50) < 8).all(1)
    classes = fracdem.ground(np.c_[xy, np.where(is_roof, 20, ground(xy) / 5)])
    assert (classes[is_roof] == 1).all() and (classes[~is_roof] == 2).mean() > 0.99


def test_refinement_is_the_programs(terrain, tmp_path):
    coarse = Gridder(cell_size=400).fit(terrain[0], "elevation").grid()
    coarse.to_xarray().rio.to_raster(tmp_path / "coarse.tif")
    expected = program(tmp_path, "refine", "coarse.tif", "--levels", 2, "--seed", 5)
    made = coarse.refine(2, seed=5).to_xarray()
    assert np.array_equal(made.astype("f4"), expected) and np.allclose(made.x, expected.x, 0, 1e-6)


def test_the_manuals_examples_run(tmp_path, monkeypatch):
    (tmp_path / "data").symlink_to(DATA)
    monkeypatch.chdir(tmp_path)
    exec("".join(re.findall(r"```python\n(.*?)```", (DATA.parent / "docs/python.md").read_text(), re.S)), {})
    assert (tmp_path / "dem.tif").stat().st_size > 1000
