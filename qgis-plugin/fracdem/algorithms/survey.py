"""A surveyor's coded points to a DEM."""

from __future__ import annotations

from ..options import Option, arranged
from ..translation import tr
from .grid import Grid

# The parameters of Grid that this dialog has, in its order. Those in front fill one screen.
IN_FRONT = (
    *("INPUT", "CODE_FIELD", "CODES", "BREAKLINES", "BOUNDARY", "CELL_SIZE", "METHOD", "CONTOUR_INTERVAL"),
    *("OUTPUT", "CONTOUR_OUTPUT", "STRING_OUTPUT", "REPORT"),
)
ADVANCED = (
    *("FIELD", "ID_FIELD", "SIGMA_FIELD", "NODATA", "Z_FACTOR"),
    *("CONTOURS", "CONTOUR_FIELD", "BARRIERS", "SNAP", "STREAMS", "WATER", "MASK"),
    *("MAX_EDGE", "MAX_DISTANCE", "HULL", "EXACT", "ROBUST", "SURVEY", "PRIOR", "CRS", "EXTENT", "LIKE"),
    *("INDEX_INTERVAL", "TIN_TOLERANCE", "TIN_OUTPUT"),
)


class GridSurvey(Grid):
    """The same command, for a dialog with only what a site survey needs."""

    has_attributes = False
    front = IN_FRONT

    def name(self) -> str:
        return "gridsurvey"

    def displayName(self) -> str:
        return tr("DEM from a survey")

    def tags(self) -> list[str]:
        return ["dem", "dtm", "survey", "total station", "field codes", "strings", "breakline", "contour"]

    def shortDescription(self) -> str:
        return tr("Turn a total station's or a rover's coded points into a DEM")

    def shortHelpString(self) -> str:
        return tr(
            "Makes a DEM and its contours from surveyed points. Choose the points and press Run.\n"
            "<b>Field codes</b> with marks, such as TOE1 B and TOE1 E, become breaklines. Inverts, hydrants "
            "and the like are left out. A <b>code table</b> gives your office's own codes their roles.\n"
            "To check what was joined, ask for the <b>strings</b>, and read the log.\n"
            "For a file that is not a layer, such as GSI, use <i>Grid a survey file</i>."
        )

    def options(self) -> list[Option]:
        by_name = {option.parameter.name(): option for option in super().options()}
        by_name["CONTOUR_OUTPUT"].parameter.setCreateByDefault(True)
        return arranged(by_name, IN_FRONT, ADVANCED)
