"""Samples or contours to a raster."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from qgis.core import QgsProcessingContext

from .. import styles
from ..call import is_empty
from ..options import (
    LINES,
    POLYGONS,
    Option,
    advanced,
    count,
    crs,
    extent,
    features,
    file_output,
    number,
    raster,
    raster_output,
    switch,
    table_output,
    usual_features,
)
from ..translation import tr
from . import cad, shared
from .command import Command

# A field with such a name holds no heights, with or without logarithms.
MONEY = re.compile("price|preis|precio|land.?val|价|租|(?<![a-z])(cost|rent|prix)s?(?![a-z])", re.IGNORECASE)


class Grid(Command):
    command = "grid"
    page = "docs/dem"
    has_attributes = True
    front: Sequence[str] = (
        *("INPUT", "FIELD", "LOG", "BARRIERS", "BREAKLINES"),
        *("BOUNDARY", "COVARIATE", "CELL_SIZE", "CONTOUR_INTERVAL", "FRACTAL"),
    )

    def displayName(self) -> str:
        return tr("Grid points (DEM or price surface)")

    def tags(self) -> list[str]:
        return ["interpolate", "interpolation", "dem", "spline", "barrier", "fault", "contour", "breakline"]

    def shortHelpString(self) -> str:
        return tr(
            "Makes a DEM or a price grid from points. Choose the points and press Run: everything else is "
            "fitted to them. Point at any setting for its help.\n"
            "<b>Separating zones</b> are lines or polygons that values do not cross, such as faults, "
            "cliffs, rivers and railways. Ground that they close off with no sample in it stays empty.\n"
            "For prices, tick <b>Values are prices</b>.\n"
            "<b>Fractal detail</b> is plausible, not surveyed: leave it off for volumes and levels.\n"
            "With no points at all, use <i>Grid contours</i>."
        )

    def sources(self) -> list[Option]:
        return [
            usual_features("INPUT", tr("Sample points"), shared.SAMPLES),
            shared.value_field(),
            *advanced(*shared.codes(), *shared.contours()),
        ]

    def attributes(self) -> list[Option]:
        return [*shared.attributes(), *advanced(*shared.more_attributes())] if self.has_attributes else []

    def valuation_outputs(self) -> list[Option]:
        def if_graded(option: Option) -> Option:
            return Option(
                option.parameter, lambda call: option.apply(call) if call.is_set("GRADE_OUTPUT") else None
            )

        grading = [
            count("GRADES", tr("Number of grades (not set: 5)"), 2),
            features("GRADE_UNITS", tr("Blocks or parcels that the grades follow"), [POLYGONS]),
        ]
        outputs = [shared.effects(), table_output("GRADE_OUTPUT", tr("Grades"), POLYGONS, by_default=False)]
        return [*advanced(*map(if_graded, grading), shared.sales()), *outputs] if self.has_attributes else []

    def options(self) -> list[Option]:
        return [
            *self.sources(),
            *shared.decisions(),
            *self.attributes(),
            shared.cell_size(),
            cad.contour_interval(),
            switch("FRACTAL", tr("Add fractal detail")),
            *advanced(
                cad.index_interval(),
                cad.tin_tolerance(),
                number("MAX_DISTANCE", tr("No data farther than this from a sample"), 0),
                switch("HULL", tr("No data outside the samples' convex hull")),
                crs("CRS", tr("CRS of the result (empty: the points')")),
                extent("EXTENT", tr("Extent")),
                raster("LIKE", tr("Take cells, extent and CRS from this raster"), optional=True),
                *shared.refinements(),
                switch("OVERVIEWS", tr("Build overviews (for a large raster)")),
                switch("COG", tr("Cloud Optimized GeoTIFF (for the web)")),
                shared.detail(),
                *shared.randomness(),
                *shared.model(),
            ),
            raster_output("OUTPUT", tr("Surface")),
            cad.contour_output(by_default=False),
            raster_output("UNCERTAINTY", tr("Uncertainty"), optional=True),
            *self.valuation_outputs(),
            shared.report(by_default=False),
            *advanced(
                cad.tin_output(),
                table_output("STRING_OUTPUT", tr("Strings"), LINES, by_default=False),
                file_output("SAVE_MODEL", tr("Saved model"), "JSON (*.json)"),
            ),
        ]

    def checkParameterValues(self, parameters: dict[str, Any], context: QgsProcessingContext) -> Any:
        if all(is_empty(parameters.get(name)) for name in ("INPUT", "CONTOURS", "BREAKLINES")):
            return False, tr("Choose the sample points, or contours.")
        return super().checkParameterValues(parameters, context)

    def numbers(self) -> dict[str, tuple[str, str]]:
        return {
            "SAMPLES_USED": (tr("Samples used"), "samples.used"),
            "SAMPLES_SKIPPED": (tr("Samples skipped"), "samples.skipped"),
            "OUTPUT_CELL_SIZE": (tr("Cell size"), "cell_size"),
        }

    def looks(self, answer: dict[str, Any]) -> dict[str, styles.Look]:
        title, in_logs = answer["field"] or tr("Height"), answer["parameters"]["log"]
        is_terrain = not (in_logs or answer["parameters"].get("effects") or MONEY.search(title))
        return {
            "OUTPUT": styles.terrain(answer["min"], answer["max"], title)
            if is_terrain
            else styles.classes(title),
            "UNCERTAINTY": styles.doubt(tr("Typical error, as a share") if in_logs else tr("Typical error")),
            "GRADE_OUTPUT": styles.grades(),
            **cad.looks(answer),
            "STRING_OUTPUT": styles.strings(),
        }


class GridContours(Grid):
    """The same command, for a dialog that asks for contours instead of points."""

    has_attributes = False
    front = (
        *("CONTOURS", "CONTOUR_FIELD", "INPUT", "FIELD", "BARRIERS"),
        *("BREAKLINES", "STREAMS", "WATER", "BOUNDARY", "CELL_SIZE"),
    )

    def name(self) -> str:
        return "gridcontours"

    def displayName(self) -> str:
        return tr("Grid contours (DEM)")

    def shortDescription(self) -> str:
        return tr("Turn contour lines into a raster")

    def shortHelpString(self) -> str:
        return tr(
            "Makes a DEM from contour lines, whose heights are their Z or a field. Spot heights are "
            "optional, and help on summits and in hollows.\n"
            "<b>Separating zones</b> are lines or polygons that heights do not cross, such as faults and "
            "cliffs. <b>Breaklines</b> have heights of their own, and crease the surface."
        )

    def sources(self) -> list[Option]:
        return [
            *shared.contours(optional=False),
            features("INPUT", tr("Spot heights"), shared.SAMPLES),
            shared.value_field(),
            *advanced(*shared.codes()),
        ]


class GridFile(Grid):
    """The same command, for a file that QGIS cannot open as a layer."""

    has_attributes = False
    front = (
        *("INPUT", "FIELD", "COLUMNS", "SWAP_XY", "SOURCE_CRS"),
        *("CODES", "BREAKLINES", "BOUNDARY", "CELL_SIZE", "CONTOUR_INTERVAL"),
    )

    def name(self) -> str:
        return "gridfile"

    def displayName(self) -> str:
        return tr("Grid a survey file (DEM)")

    def shortDescription(self) -> str:
        return tr("Turn a file from a survey instrument or CAD into a raster")

    def shortHelpString(self) -> str:
        return tr(
            "Makes a DEM straight from a surveyor's file, which need not be a layer in QGIS. A "
            "triangulated surface in LandXML or DXF is rasterised as it stands.\n"
            "For one layer of several, add <b>|layername=NAME</b> to the path. <i>Inspect a survey file</i> "
            "lists them, and shows what is read."
        )

    def sources(self) -> list[Option]:
        return [*shared.survey_file(), *advanced(*shared.contours())]
