"""The gridder, as a scikit-learn regressor."""

import warnings
from dataclasses import dataclass
from typing import Any, Literal, overload

import numpy as np

from . import _core, _shapes
from ._estimator import Estimator
from ._shapes import Floats, floats
from ._surface import Surface


class FracdemWarning(UserWarning):
    """A fit left something out, or doubts it."""


@dataclass(eq=False, repr=False, kw_only=True)
class Gridder(Estimator):
    """Fits a surface to sample points. Each option is the flag of that name in `fracdem grid --help`.

    Lines and polygons are a GeoDataFrame, anything with `__geo_interface__`, a list of vertices, or a list
    of any of those. A GeoDataFrame is moved into `crs`, which by default is that of the points. `degrees`
    says that coordinates without a CRS are longitude and latitude. `extent` is west, south, east and north.

    After `fit`, `parameters_` holds what was fitted, and `crs_` the CRS.
    """

    cell_size: float | None = None
    extent: Any = None
    crs: Any = None
    degrees: bool = False
    barriers: Any = None
    boundary: Any = None
    mask: Any = None
    breaklines: Any = None
    contours: Any = None
    contour_field: str | None = None
    streams: Any = None
    water: Any = None
    max_distance: float | None = None
    max_edge: float | Literal["auto", "none"] | None = None
    hull: bool = False
    method: Literal["auto", "pyramid", "classic", "tin"] = "auto"
    survey: Literal["auto", "scattered", "picked", "lines", "sections", "contours"] = "auto"
    prior: Literal["auto", "terrain", "none"] = "auto"
    log: bool = False
    back_transform: Literal["median", "mean"] = "median"
    robust: bool = False
    exact: bool = False
    min: float | None = None
    max: float | None = None
    tension: float | None = None
    reversion: float | None = None
    noise: float | None = None
    amplitude: float | None = None
    anisotropy: float | None = None
    azimuth: float = 0.0
    grain: float | None = None
    straightness: float | None = None
    fractal: bool = False
    detail: float = 1.0
    seed: int = 0
    threads: int | None = None

    def fit(self, X: Any = None, y: Any = None, sample_weight: Any = None, *, sigma: Any = None) -> "Gridder":
        """`X` has a row of x and y for each sample, or is a GeoDataFrame. Contours need none.

        `y` is the values, or the name of their column. Without it they are the Z, or a third column of `X`.
        `sample_weight` is relative, and 0 leaves a sample out. `sigma` is each one's own standard deviation.
        """
        layers = (X, self.contours, self.breaklines)
        known = [self.crs, *(getattr(layer, "crs", None) for layer in layers)]
        crs = next((own for own in known if own is not None), None)
        samples = np.empty((0, 3)) if X is None else _samples(X, y, crs)
        weights, sigmas = (None if own is None else floats(own).ravel() for own in (sample_weight, sigma))
        self._model, remarks = _core.fit(samples, weights, sigmas, self._settings(crs))
        self.crs_, self.parameters_, self.n_features_in_ = crs, dict(self._model.parameters()), 2
        for remark in remarks:
            warnings.warn(remark, FracdemWarning, stacklevel=2)
        return self

    def _settings(self, crs: Any) -> dict[str, Any]:
        if not self.fractal and self.detail != 1:
            raise ValueError("detail scales the fractal detail; add fractal=True")
        if self.anisotropy is None and self.azimuth:
            raise ValueError("azimuth is the direction of the anisotropy; give that too")
        if self.back_transform == "mean" and not self.log:
            raise ValueError("back_transform undoes logarithms; add log=True")
        return {
            **self.get_params(),
            "extent": None if self.extent is None else floats(self.extent).ravel().tolist(),
            "degrees": self.degrees or _shapes.is_geographic(crs),
            "barriers": _shapes.lines(self.barriers, "barriers", crs),
            "streams": _shapes.lines(self.streams, "streams", crs),
            "boundary": _shapes.polygons(self.boundary, "boundary", crs),
            "mask": _shapes.polygons(self.mask, "mask", crs),
            "breaklines": _shapes.breaklines(self.breaklines, crs),
            "contours": _shapes.contours(self.contours, self.contour_field, crs),
            "water": [(lake.in_plan(), lake.height()) for lake in _shapes.parts(self.water, "water", crs)],
        }

    def _fitted(self) -> _core.Model:
        if not hasattr(self, "_model"):
            raise self._not_fitted()
        return self._model

    @overload
    def predict(self, X: Any, return_std: Literal[False] = False) -> Floats: ...

    @overload
    def predict(self, X: Any, return_std: Literal[True]) -> tuple[Floats, Floats]: ...

    def predict(self, X: Any, return_std: bool = False) -> Floats | tuple[Floats, Floats]:
        """The values at some points, and NaN where there is none, as outside the boundary.

        `return_std` adds the standard error of a new observation, which with `log` is that of its logarithm.
        """
        model = self._fitted()
        places = _shapes.points(X, self.crs_)
        places = places[:, :2] if places.shape[1] == 3 else places
        return model.estimates(places) if return_std else model.values(places)

    def score(self, X: Any, y: Any = None, sample_weight: Any = None) -> float:
        """The coefficient of determination, R²."""
        predicted, observed = self.predict(X), _samples(X, y, self.crs_)[:, 2]
        around = observed - np.average(observed, weights=sample_weight)
        left, whole = (np.average(own**2, weights=sample_weight) for own in (observed - predicted, around))
        return float(1 - left / whole if whole else left == 0)

    def grid(self) -> Surface:
        """The values on the cells of `extent` and `cell_size`, which by default suit the samples."""
        return Surface(*self._fitted().surface(), self.crs_)

    def uncertainty(self) -> Surface:
        """The standard errors on those cells."""
        return Surface(*self._fitted().error_surface(), self.crs_)


def _samples(given: Any, values: Any, crs: Any) -> Floats:
    if isinstance(values, str):
        given, values = given.drop(columns=values), given[values]
    places = _shapes.points(given, crs)
    if values is None:
        if places.shape[1] != 3:
            raise ValueError("the points have no Z or third column; give their values as y")
        return places
    if places.shape[1] != 2 and not hasattr(given, "geometry"):
        raise ValueError(f"the points have {places.shape[1]} columns; give x and y alone")
    column = floats(values).ravel()
    if len(column) != len(places):
        raise ValueError(f"{len(places)} points have {len(column)} values; give one for each")
    return np.column_stack([places[:, :2], column])
