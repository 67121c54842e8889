"""The Dask script on a real local cluster of two workers. The program under test is the first on PATH."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
from osgeo import gdal

ROOT = Path(__file__).resolve().parents[2]
JOB = [
    ROOT / "data/terrain/check.shp",
    "--barriers",
    ROOT / "data/terrain/fault.shp",
    "--cell-size",
    "100",
    "--fractal",
]


def test_a_failed_tile_is_reported_and_the_next_run_does_only_that_one(tmp_path):
    def run(*more):
        command = [
            sys.executable,
            ROOT / "scripts/grid_on_dask.py",
            "tiles",
            "--tile",
            "150",
            "--",
            *JOB,
            *more,
        ]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    blocked, mosaic = tmp_path / "tiles/tile-150-0.tif", tmp_path / "tiles/mosaic.vrt"
    blocked.mkdir(parents=True)
    first = run()
    assert first.returncode == 1 and "is a folder" in first.stderr and "1 of 4 tiles failed" in first.stderr
    assert not mosaic.exists()
    blocked.rmdir()
    finished = {path: path.stat().st_mtime_ns for path in mosaic.parent.iterdir()}
    assert len(finished) == 5 and run().returncode == 0
    assert finished == {path: path.stat().st_mtime_ns for path in finished}

    subprocess.run(["fracdem", "grid", *JOB, "-o", tmp_path / "whole.tif"], check=True)
    joined, whole = gdal.Open(str(mosaic)), gdal.Open(str(tmp_path / "whole.tif"))
    assert np.array_equal(joined.ReadAsArray(), whole.ReadAsArray())
    assert joined.GetGeoTransform() == whole.GetGeoTransform() and joined.GetSpatialRef().IsSame(
        whole.GetSpatialRef()
    )
    assert "another job" in run("--seed", "1").stderr


def test_tiles_of_a_large_survey_come_from_its_saved_coarse_levels_and_join_exactly(tmp_path):
    x, y = np.random.default_rng(1).uniform(0, 300, (2, 17_000))
    table = np.c_[x, y, np.sin(x / 9) * np.cos(y / 14) + x / 50]
    np.savetxt(tmp_path / "points.csv", table, "%.4f", ",", header="x,y,z", comments="")
    job = ["points.csv", "--cell-size", "1"]
    script = [sys.executable, ROOT / "scripts/grid_on_dask.py", "tiles", "--tile", "160", "--"]
    subprocess.run([*script, *job], cwd=tmp_path, check=True)
    subprocess.run(["fracdem", "grid", *job, "-o", "whole.tif"], cwd=tmp_path, check=True)

    assert "digest" in json.loads((tmp_path / "tiles/model.json").read_text())
    joined, whole = (gdal.Open(str(tmp_path / name)) for name in ("tiles/mosaic.vrt", "whole.tif"))
    assert np.array_equal(joined.ReadAsArray(), whole.ReadAsArray())


def test_a_folder_of_lidar_needs_no_model_and_its_windows_join_exactly(tmp_path):
    sys.path.insert(0, str(ROOT / "benches"))
    import jobs

    jobs.write_tiles(tmp_path / "lidar", np.add.outer(*[np.sin(np.arange(jobs.SIDE) / 300)] * 2), 2000, 2)
    job = ["lidar", "--cell-size", "16"]
    script = [sys.executable, ROOT / "scripts/grid_on_dask.py", "tiles", "--tile", "160", "--"]
    subprocess.run([*script, *job], cwd=tmp_path, check=True)
    subprocess.run(["fracdem", "grid", *job, "-o", "whole.tif"], cwd=tmp_path, check=True)
    joined, whole = (gdal.Open(str(tmp_path / name)) for name in ("tiles/mosaic.vrt", "whole.tif"))
    assert np.array_equal(joined.ReadAsArray(), whole.ReadAsArray())
    assert not (tmp_path / "tiles/model.json").exists()
