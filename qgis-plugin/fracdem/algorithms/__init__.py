"""An algorithm for each command."""

from .area import Area, Zones
from .clouds import GridTiles, Ground
from .fractal import FitIfs, Refine, Roughness
from .grid import Grid, GridContours, GridFile
from .handover import Contours, ValidateDem
from .inspect import Inspect
from .predict import Predict
from .sales import GridSales
from .survey import GridSurvey
from .validate import Validate
from .volume import Volume

ALGORITHMS = (
    GridSurvey,
    Grid,
    GridContours,
    GridFile,
    GridTiles,
    Ground,
    Inspect,
    Validate,
    ValidateDem,
    Contours,
    Volume,
    GridSales,
    Predict,
    Zones,
    Roughness,
    Refine,
    FitIfs,
    Area,
)
