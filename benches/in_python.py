"""Times the Python module beside SciPy and Verde, within one process: in_python.py TRUTH.npy COUNT"""

import sys
import time
from collections.abc import Callable

import numpy as np
import verde
from numpy.typing import NDArray
from scipy.interpolate import griddata

import fracdem

Floats = NDArray[np.float64]
# Verde's spline solves a dense system, and visits every sample for each cell.
MAX_PAIRS_FOR_VERDE = 6e9


def main(truth: Floats, count: int) -> None:
    side = len(truth)
    rows, cols = np.divmod(np.random.default_rng(0).choice(truth.size, count, replace=False), side)
    xy, z = np.c_[cols + 0.5, side - rows - 0.5], truth[rows, cols]
    cells = tuple(np.meshgrid(np.arange(side) + 0.5, side - np.arange(side) - 0.5))
    gridders: dict[str, Callable[[], Floats]] = {
        "fracdem": lambda: fracdem.Gridder(cell_size=1, extent=(0, 0, side, side)).fit(xy, z).grid().values,
        "griddata, linear": lambda: griddata(xy, z, cells, "linear"),
        "griddata, cubic": lambda: griddata(xy, z, cells, "cubic"),
    }
    if count * truth.size <= MAX_PAIRS_FOR_VERDE:
        gridders["Verde's spline"] = lambda: verde.Spline().fit(tuple(xy.T), z).predict(cells)
    times, errors = {}, {}
    for name, gridder in gridders.items():
        runs: list[float] = []
        while not runs or (len(runs) < 3 and runs[0] < 8):
            start, made = time.perf_counter(), gridder()
            runs.append(time.perf_counter() - start)
        times[name], errors[name] = min(runs), made - truth
    # `griddata` has no value outside the hull, so no gridder is scored there.
    inside = np.isfinite(sum(errors.values()))
    for name, seconds in times.items():
        label, rmse = f"{name}, {count} points, {side}² cells", np.sqrt(np.mean(errors[name][inside] ** 2))
        print(f"{label:46}{seconds:8.2f} s   RMSE {rmse:7.4f}   {seconds / times['fracdem']:5.2f} × fracdem")


if __name__ == "__main__":
    main(np.load(sys.argv[1]).astype(float), int(sys.argv[2]))
