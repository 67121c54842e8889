"""A valuer's sales to a price grid."""

from __future__ import annotations

from ..options import Option, arranged
from ..translation import tr
from .grid import Grid

# The parameters of Grid that this dialog has, in its order.
IN_FRONT = (
    *("INPUT", "FIELD", "COVARIATE", "DATE_FIELD", "AS_OF", "PER", "SUBTRACT", "SOFT_BARRIERS", "BOUNDARY"),
    *("CELL_SIZE", "OUTPUT", "GRADE_OUTPUT", "EFFECTS", "SALES_OUTPUT", "REPORT"),
)
ADVANCED = (
    *("LOG", "BACK_TRANSFORM", "CATEGORY", "STANDARD", "DATE_ORDER", "ID_FIELD", "DISTANCE_TO"),
    *("COVARIATE_RASTER", "BARRIERS", "MASK", "MAX_DISTANCE", "ROBUST", "GRADES", "GRADE_UNITS", "CRS"),
    *("EXTENT", "MODEL", "UNCERTAINTY", "SAVE_MODEL"),
)


class GridSales(Grid):
    """The same command, for a dialog with only what a valuation needs."""

    page = "docs/valuation"
    job = "valuation"
    front = IN_FRONT

    def name(self) -> str:
        return "gridsales"

    def displayName(self) -> str:
        return tr("Price grid from sales")

    def tags(self) -> list[str]:
        return ["price", "land value", "valuation", "appraisal", "sales", "grades", "hedonic"]

    def shortDescription(self) -> str:
        return tr("Turn a list of sales into a price grid for one date")

    def shortHelpString(self) -> str:
        return tr(
            "Makes a grid of the price of one standard lot on the valuation date. Choose the sales, their "
            "price, and the attributes that it depends on.\n"
            "Give rivers, railways and district borders as <b>soft barriers</b>: the sales decide how much "
            "each layer divides the market, and the log says what was found.\n"
            "The <b>table of sales</b> says of each whether it was used, and why not."
        )

    def options(self) -> list[Option]:
        options = {option.parameter.name(): option for option in super().options()}
        options["INPUT"].parameter.setDescription(tr("Sales"))
        options["FIELD"].parameter.setDescription(tr("Price field"))
        options["LOG"].parameter.setDefaultValue(True)
        return arranged(options, IN_FRONT, ADVANCED)
