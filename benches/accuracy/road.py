"""An invented road on a circular curve over the terrain, for surveys that need sharp creases."""

import numpy as np
from terrain import Floats, Square, Terrain

SQUARE = Square(left=12_000, bottom=12_000, cell_size=1, cells=320)
CENTRE = np.array([SQUARE.left, SQUARE.bottom])
RADIUS = 280
LENGTH = RADIUS * np.pi / 2
# The cross-section in metres: toe, shoulder, crown, shoulder and toe, and their heights above the terrain.
CREASES = (-11, -5, 0, 5, 11)
FILL = (0, 3, 3.15, 3, 0)
HALF_WIDTH = 20


def places(chainages: Floats, offsets: Floats) -> Floats:
    """x and y at each offset of each chainage."""
    angles, radii = (
        part.ravel() for part in np.meshgrid(chainages / RADIUS, RADIUS + offsets, indexing="ij")
    )
    return np.asarray(CENTRE + radii[:, None] * np.c_[np.cos(angles), np.sin(angles)], dtype=np.float64)


def offsets(at: Floats) -> Floats:
    return np.asarray(np.hypot(*(at - CENTRE).T) - RADIUS, dtype=np.float64)


def heights(terrain: Terrain, at: Floats) -> Floats:
    return np.asarray(terrain(at) + np.interp(offsets(at), CREASES, FILL), dtype=np.float64)


def corridor_heights(terrain: Terrain) -> Floats:
    """The true cells of SQUARE, which are NaN beyond the corridor."""
    centres = SQUARE.centres()
    return np.where(np.abs(offsets(centres)) < HALF_WIDTH, heights(terrain, centres), np.nan)
