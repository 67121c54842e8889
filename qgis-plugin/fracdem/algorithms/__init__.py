"""An algorithm for each command."""

from .area import Area, Zones
from .fractal import FitIfs, Refine, Roughness
from .grid import Grid, GridContours
from .validate import Validate

ALGORITHMS = (Grid, GridContours, Validate, Zones, Roughness, Refine, FitIfs, Area)
