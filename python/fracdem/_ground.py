"""The ground filter."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core, _shapes


def ground(
    points: Any, last_returns: Any = None, *, unit: float = 1.0, height_unit: float | None = None
) -> NDArray[np.uint8]:
    """The class of each row of x, y and z in a point cloud: 2 for ground, 7 for low noise and 1 for the rest.

    `last_returns` says whether each is the last of its pulse. `unit` is the metres in a unit of the
    coordinates, such as 0.3048 for feet, and `height_unit` in one of z, if that differs.
    """
    if _shapes.is_geographic(getattr(points, "crs", None)):
        raise ValueError("the points are in degrees; project them")
    are_last = None if last_returns is None else np.asarray(last_returns, dtype=bool).ravel()
    metres = (unit, unit if height_unit is None else height_unit)
    return _core.classify(_shapes.points(points, None), are_last, metres)
