"""Cut and fill."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingFeedback

from .. import styles
from ..call import is_empty
from ..options import (
    LINES,
    POLYGONS,
    Option,
    advanced,
    choice,
    features,
    file_instead,
    number,
    points_or_raster,
    raster_output,
    switch,
    table_output,
)
from ..translation import tr
from . import shared
from .command import Command


class Volume(Command):
    command = "volume"
    page = "docs/handover"
    job = "handover"

    def displayName(self) -> str:
        return tr("Volumes (cut and fill)")

    def tags(self) -> list[str]:
        return ["volume", "cut", "fill", "earthwork", "stockpile", "difference"]

    def shortHelpString(self) -> str:
        return tr(
            "Measures cut and fill between a surface and one base: another surface, a level, or for "
            "stockpiles, each polygon's own outline. Fill is above the base, and cut below.\n"
            "A surface is a DEM, surveyed points, or a LandXML or DXF file. From points, each volume "
            "has a standard error, in the column <b>deviation</b>. It does not cover a wrong datum."
        )

    def options(self) -> list[Option]:
        bases = {
            "": tr("None"),
            "outline": tr("A TIN of the outline"),
            "plane": tr("The outline's best plane"),
            "lowest": tr("The outline's lowest point"),
        }
        units = {"": tr("As the surface is: m³, or yd³ for feet"), "m3": "m³", "yd3": "yd³", "ft3": "ft³"}
        return [
            points_or_raster("INPUT", tr("Surface (a DEM or points)"), optional=True),
            file_instead("INPUT", tr("Or a surface in a file (LandXML, DXF, LAS or text)")),
            points_or_raster("AGAINST", tr("Base surface (a DEM or points)"), optional=True),
            file_instead("AGAINST", tr("Or a base surface in a file")),
            number("LEVEL", tr("Or a level")),
            choice("BASE", tr("Or a base from each polygon's outline"), bases),
            features("ZONES", tr("Polygons (empty: the whole surface)"), shared.OUTLINES),
            choice("VOLUME_UNIT", tr("Unit of the volumes"), units),
            *advanced(
                shared.value_field(),
                *shared.codes(),
                features(
                    "BREAKLINES", tr("Breaklines (3D lines that crease the surface)"), [LINES, POLYGONS]
                ),
                features("BOUNDARY", tr("Boundary (no data outside)"), shared.OUTLINES),
                shared.barriers(),
                shared.cell_size(),
                switch("ROBUST", tr("Weigh down suspected blunders")),
                *shared.refinements(),
                number("AGAINST_Z_FACTOR", tr("Multiply the base's heights by"), 0),
                shared.ground(),
                shared.source_crs(),
                shared.band(),
            ),
            table_output("OUTPUT", tr("Volumes")),
            raster_output("DIFFERENCE", tr("Cut and fill"), optional=True),
            shared.report(by_default=True),
        ]

    def checkParameterValues(self, parameters: dict[str, Any], context: QgsProcessingContext) -> Any:
        def given(*names: str) -> int:
            return sum(not is_empty(parameters.get(name)) for name in names)

        if given("INPUT", "INPUT_FILE") != 1:
            return False, tr("Choose one surface: a layer or a file.")
        has_outline = self.parameterAsEnum(parameters, "BASE", context) > 0
        if given("AGAINST", "AGAINST_FILE", "LEVEL") + has_outline != 1:
            return False, tr("Choose one base: a surface, a level or the polygons' outlines.")
        return super().checkParameterValues(parameters, context)

    def looks(self, answer: dict[str, Any]) -> dict[str, styles.Look]:
        return {"OUTPUT": styles.results("net"), "DIFFERENCE": styles.cut_and_fill()}

    def numbers(self) -> dict[str, tuple[str, str]]:
        return {
            "CUT": (tr("Cut"), "cut"),
            "FILL": (tr("Fill"), "fill"),
            "NET": (tr("Net volume"), "net"),
            "DEVIATION": (tr("Standard error of the net volume"), "deviation"),
            "COVERED": (tr("Share that is covered"), "covered"),
        }

    def tell(self, answer: dict[str, Any], feedback: QgsProcessingFeedback) -> None:
        feedback.pushInfo(tr("Volumes are in {unit}.").format(unit=answer["volume_unit"]))
