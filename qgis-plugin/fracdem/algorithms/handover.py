"""What goes to the client with a finished DEM."""

from __future__ import annotations

from typing import Any

from .. import styles
from ..options import LINES, Option, advanced, features, field, raster, table_output
from ..translation import tr
from . import cad, shared
from .command import Command
from .validate import Validate


class Contours(Command):
    command = "contours"
    page = "docs/handover"
    job = "handover"

    def displayName(self) -> str:
        return tr("Contours and TIN for CAD")

    def tags(self) -> list[str]:
        return ["contour", "dxf", "landxml", "tin", "cad", "machine control"]

    def shortHelpString(self) -> str:
        return tr(
            "Makes contour lines and a TIN from a finished DEM.\n"
            "Save the <b>contour lines</b> as DXF for a drawing with index and intermediate layers, labels "
            "and units.\n"
            "The <b>TIN</b> is LandXML or DXF faces, and lies within its tolerance of every cell that "
            "it covers."
        )

    def options(self) -> list[Option]:
        return [
            raster("INPUT", "DEM"),
            cad.contour_interval(),
            cad.index_interval(),
            cad.tin_tolerance(),
            shared.barriers(),
            features("BREAKLINES", tr("Breaklines (3D lines that the TIN follows)"), [LINES]),
            *advanced(shared.band(), *shared.heights()),
            cad.contour_output(by_default=True),
            cad.tin_output(),
        ]

    def looks(self, answer: dict[str, Any]) -> dict[str, styles.Look]:
        return cad.looks(answer)


class ValidateDem(Validate):
    """The same command, for the raster that is delivered."""

    page = "docs/handover"
    front = ()

    def name(self) -> str:
        return "validatedem"

    def displayName(self) -> str:
        return tr("Accuracy statement for a DEM")

    def shortDescription(self) -> str:
        return tr("Test a finished DEM at independent check points")

    def shortHelpString(self) -> str:
        return tr(
            "Tests the raster that you deliver at independent <b>check points</b>, and states the RMSE, "
            "mean, median, standard deviation and extremes, also for groups such as open and vegetated "
            "ground.\n"
            "Give the <b>samples</b> too, to find check points that are samples or lie outside the survey."
        )

    def options(self) -> list[Option]:
        dem, samples = raster("INPUT", "DEM"), features("SAMPLES", tr("Sample points"), shared.SAMPLES)
        dem.own_help = tr("The finished raster, which is read bilinearly.")
        samples.flag, samples.own_help = "INPUT", tr("The points that the DEM was made from.")
        return [
            dem,
            features("CHECK", tr("Check points"), shared.SAMPLES, optional=False),
            field("CHECK_FIELD", tr("Check points' value field"), "CHECK"),
            *self.statement(field("GROUP_BY", tr("Group the errors by this field"), "CHECK")),
            samples,
            *advanced(
                field("FIELD", tr("Value field (empty: Z, or the one height field)"), "SAMPLES"),
                shared.band(),
                *shared.heights(),
            ),
            shared.report(by_default=True),
            table_output("RESIDUALS", tr("Residuals")),
        ]

    def numbers(self) -> dict[str, tuple[str, str]]:
        numbers = super().numbers()
        return {name: numbers[name] for name in ("COUNT", "RMSE", "COMBINED_RMSE", "MAE", "BIAS", "P95")}
