"""scikit-learn's conventions, and good manners in an interpreter."""

import multiprocessing
import pickle
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
from conftest import ground
from sklearn.base import clone, is_regressor
from sklearn.exceptions import NotFittedError
from sklearn.metrics import r2_score
from sklearn.model_selection import GridSearchCV, cross_val_score

import fracdem
from fracdem import Gridder


def test_it_is_cloned_scored_and_searched(hills):
    model = Gridder(cell_size=2, barriers=[(120, 0), (120, 100)])
    assert is_regressor(model) and clone(model).get_params() == model.get_params()
    assert repr(model) == "Gridder(cell_size=2, barriers=<list>)"
    scores = cross_val_score(model, *hills, cv=3, params={"sample_weight": np.ones(300)})
    assert scores.min() > 0.99
    assert GridSearchCV(model, {"method": ["classic", "pyramid"]}, cv=2).fit(*hills).best_index_ == 1
    with pytest.raises(NotFittedError):
        model.predict(hills[0])
    rough = Gridder(method="classic").fit(hills[0][:30], hills[1][:30])
    assert rough.score(*hills) == pytest.approx(r2_score(hills[1], rough.predict(hills[0])))


def test_weights_are_relative_and_zero_leaves_a_sample_out(hills):
    (xy, z), weights = hills, np.ones(300)
    z[7] += 20

    def made(*data):
        return Gridder(cell_size=2).fit(*data).predict(xy)

    assert np.array_equal(made(xy, z, 5 * weights), made(xy, z))
    weights[7] = 0
    assert np.array_equal(made(xy, z, weights), made(np.delete(xy, 7, 0), np.delete(z, 7)))
    weights[7] = 1e-6
    assert abs(made(xy, z, weights)[7] - ground(xy)[7]) < 0.2 < abs(made(xy, z)[7] - ground(xy)[7])
    known = Gridder().fit(xy, z, sigma=np.where(weights < 1, 50, 0))
    assert abs(known.predict(xy)[7] - ground(xy)[7]) < 0.2


def test_a_pickle_gives_the_same_cells(hills):
    model = Gridder(cell_size=2, log=True, barriers=[(40, -9), (55, 70)]).fit(*hills)
    restored = pickle.loads(pickle.dumps(model))
    assert np.array_equal(restored.grid().values, model.grid().values)
    assert restored.parameters_ == model.parameters_ and model.parameters_["amplitude"] > 0


@pytest.mark.parametrize(
    ("column", "number", "options"), [(2, np.nan, {}), (0, np.inf, {}), (2, -1, {"log": True})]
)
def test_an_error_names_the_index(hills, column, number, options):
    samples = np.column_stack(hills)
    samples[17, column] = number
    with pytest.raises(ValueError, match="sample 17"):
        Gridder(**options).fit(samples)


def test_other_mistakes_are_explained(hills):
    xy, z = hills
    for call, text in [
        (lambda: Gridder().fit(xy, z).predict([[1, 1], [np.nan, 1]]), "place 1"),
        (lambda: Gridder().fit(xy, z, np.r_[np.ones(299), -1]), "sample 299"),
        (lambda: Gridder().fit(xy, np.ma.masked_equal(z, z[4])), "sample 4"),
        (lambda: Gridder().fit(xy, z[1:]), "299 values"),
        (lambda: Gridder().fit(np.c_[xy, xy], z), "4 columns"),
        (lambda: Gridder().fit(xy[:0], z[:0]), "must be a sample"),
        (lambda: Gridder(method="spline").fit(xy, z), "auto, pyramid"),
        (lambda: Gridder(cell_size=-1).fit(xy, z), "cell size"),
        (lambda: Gridder(cell_size=1e-9).fit(xy, z).grid(), "cells"),
        (lambda: Gridder(breaklines=[(0, 0), (9, 9)]).fit(xy, z), "breakline 0 has no Z"),
        (lambda: Gridder(barriers=[[(0, 0), (9, 9)], [(0, np.nan), (1, 1)]]).fit(xy, z), "barrier 1"),
        (lambda: Gridder().set_params(cellsize=1), "cellsize"),
    ]:
        with pytest.raises(ValueError, match=text):
            call()


def test_what_is_left_out_is_a_warning(hills):
    with pytest.warns(fracdem.FracdemWarning, match="outside the boundary"):
        model = Gridder(boundary=[(0, 0), (50, 0), (50, 100), (0, 100)]).fit(*hills)
    assert np.isnan(model.predict([[25, 50], [75, 50]])).tolist() == [False, True]


def test_another_thread_runs_during_a_fit_and_its_ctrl_c_ends_it():
    xy = np.random.default_rng(0).uniform(0, 1000, (1_000_000, 2))
    z, model, main = ground(xy), Gridder(threads=1), threading.get_ident()

    def interrupt():
        # The innermost frame is `fit` only briefly, except while it waits for the library.
        seen, pause = 0, threading.Event()
        while seen < 5 and not hasattr(model, "crs_"):
            seen = seen + 1 if sys._current_frames()[main].f_code.co_name == "fit" else 0
            pause.wait(0.01)
        signal.raise_signal(signal.SIGINT)

    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        model.fit(xy, z)
    assert not hasattr(model, "_model")


@pytest.mark.filterwarnings("ignore:.*fork")
def test_it_works_in_a_forked_child(hills):
    model = Gridder(cell_size=5).fit(*hills)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert np.array_equal(pool.apply_async(model.predict, hills[:1]).get(120), model.predict(hills[0]))


def test_only_numpy_is_needed():
    script = """
import sys
sys.modules.update(dict.fromkeys(["sklearn", "scipy", "pandas", "geopandas", "pyproj", "shapely", "xarray"]))
import fracdem
print(fracdem.Gridder(cell_size=1).fit([[0, 0], [9, 0], [0, 9]], [4, 4, 4]).grid().values.max().round(6))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "4.0"
