"""Samples to a raster."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingContext

from ..call import Call
from ..options import Option, advanced, crs, extent, file_output, number, raster, raster_output, switch
from ..styles import DOUBT, TERRAIN, VALUES
from ..translation import tr
from . import shared
from .command import Command


class Grid(Command):
    command = "grid"

    def displayName(self) -> str:
        return tr("Grid points (DEM or price surface)")

    def tags(self) -> list[str]:
        return ["interpolate", "interpolation", "dem", "spline", "barrier", "fault", "contour", "breakline"]

    def shortHelpString(self) -> str:
        return tr(
            "Makes a DEM or a price grid from points. Choose the points and press Run: everything else is "
            "fitted to them. Polygons, such as parcels with prices, count as one point each.\n"
            "<b>Separating zones</b> are lines or polygons that values do not cross, such as faults, "
            "cliffs, rivers and railways. A zone that they close off with no sample in it stays empty.\n"
            "<b>Cell size</b> is in the units of the points' CRS.\n"
            "<b>Fractal detail</b> makes the ground between the samples as rough as the samples are. It is "
            "plausible, not surveyed: leave it off for volumes and levels.\n"
            "For prices, tick <b>Work in logarithms</b> under Advanced. Breaklines and contours are there "
            "too, and need no points."
        )

    def options(self) -> list[Option]:
        return [
            *shared.survey(points_optional=True),
            shared.cell_size(),
            switch("FRACTAL", tr("Add fractal detail")),
            *advanced(
                *shared.lines_and_method(),
                number("MAX_DISTANCE", tr("No data farther than this from a sample"), 0),
                switch("HULL", tr("No data outside the samples' convex hull")),
                crs("CRS", tr("CRS of the result (empty: the points')")),
                extent("EXTENT", tr("Extent")),
                raster("LIKE", tr("Take cells, extent and CRS from this raster"), optional=True),
                switch("OVERVIEWS", tr("Build overviews (for a large raster)")),
                *shared.randomness(),
                *shared.model(),
            ),
            raster_output("OUTPUT", tr("Surface")),
            *advanced(
                raster_output("UNCERTAINTY", tr("Uncertainty"), optional=True),
                shared.report(by_default=False),
                file_output("SAVE_MODEL", tr("Saved model"), "JSON (*.json)"),
            ),
        ]

    def checkParameterValues(self, parameters: dict[str, Any], context: QgsProcessingContext) -> Any:
        if not any(parameters.get(name) is not None for name in ("INPUT", "CONTOURS", "BREAKLINES")):
            return False, tr("Choose the sample points, or contours under Advanced.")
        return super().checkParameterValues(parameters, context)

    def numbers(self) -> dict[str, tuple[str, str]]:
        return {
            "SAMPLES_USED": (tr("Samples used"), "samples.used"),
            "SAMPLES_SKIPPED": (tr("Samples skipped"), "samples.skipped"),
            "OUTPUT_CELL_SIZE": (tr("Cell size"), "cell_size"),
        }

    def colours(self, output: str, call: Call) -> tuple[str, ...]:
        return DOUBT if output == "UNCERTAINTY" else VALUES if "--log" in call.words else TERRAIN
