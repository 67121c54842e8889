"""An algorithm for each command."""

from .area import Area
from .fractal import FitIfs, Refine, Roughness
from .grid import Grid

ALGORITHMS = (Grid, Roughness, Refine, FitIfs, Area)
