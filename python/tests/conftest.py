from pathlib import Path

import geopandas
import numpy as np
import pytest

DATA = Path(__file__).resolve().parents[2] / "data"


def ground(xy):
    return 50 + 10 * np.sin(xy[:, 0] / 13) * np.cos(xy[:, 1] / 17)


@pytest.fixture
def hills():
    xy = np.random.default_rng(0).uniform(0, 100, (300, 2))
    return xy, ground(xy)


@pytest.fixture(scope="session")
def terrain():
    return [geopandas.read_file(DATA / f"terrain/{name}.shp") for name in ("points", "fault")]
