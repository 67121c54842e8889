"""Point clouds to bare earth."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingException, QgsProcessingParameterPointCloudLayer

from .. import styles
from ..call import Call, crs_text, is_empty
from ..clouds import files_of
from ..options import Option, advanced, file_instead, file_output, folder, folder_output, number
from ..translation import tr
from . import shared
from .command import Command
from .grid import Grid


def cloud_sources() -> list[Option]:
    def add_layer(call: Call) -> None:
        layer = call.get("PointCloudLayer", "INPUT_LAYER")
        if layer is None:
            raise QgsProcessingException(tr("Choose one point cloud: a layer, a file or a folder."))
        for path in files_of(layer):
            call.add_layer("INPUT", path, layer.name(), layer.crs())
        if layer.crs().isValid() and not call.is_set("SOURCE_CRS"):
            call.add("SOURCE_CRS", crs_text(layer.crs()))

    parameter = QgsProcessingParameterPointCloudLayer("INPUT_LAYER", tr("Point cloud"), optional=True)
    return [
        Option(parameter, add_layer, "INPUT", tr("A layer of LAS or LAZ files, or a virtual point cloud.")),
        file_instead("INPUT", tr("Or a LAS or LAZ file")),
        folder(
            "INPUT",
            tr("Or a folder of LAS or LAZ tiles"),
            tr("Every LAS and LAZ file in this folder is read."),
        ),
    ]


def check_sources(parameters: dict[str, Any]) -> tuple[bool, str]:
    given = sum(not is_empty(parameters.get(name)) for name in ("INPUT", "INPUT_FILE", "INPUT_LAYER"))
    return (True, "") if given == 1 else (False, tr("Choose one point cloud: a layer, a file or a folder."))


class GridTiles(Grid):
    """The same command, for a point cloud."""

    page = "docs/clouds"
    has_attributes = False
    front = (
        *("INPUT_LAYER", "INPUT_FILE", "INPUT", "GROUND", "SOURCE_CRS"),
        *("BREAKLINES", "WATER", "BOUNDARY", "CELL_SIZE", "CONTOUR_INTERVAL"),
    )

    def name(self) -> str:
        return "gridtiles"

    def displayName(self) -> str:
        return tr("DEM from a point cloud")

    def tags(self) -> list[str]:
        return ["lidar", "las", "laz", "point cloud", "dem", "dtm", "drone", "bare earth", "tiles"]

    def shortDescription(self) -> str:
        return tr("Turn the ground of a point cloud into one raster")

    def shortHelpString(self) -> str:
        return tr(
            "Makes one seamless DEM from the ground of a point cloud. A cloud without classes, as from a "
            "drone, is first cleared of vegetation, buildings, vehicles and low noise.\n"
            "It works through a large cloud in blocks, so that need not fit in memory. Fractal detail and "
            "the classic method each need all points in memory at once."
        )

    def sources(self) -> list[Option]:
        return [*cloud_sources(), shared.ground(), shared.classes(), shared.source_crs()]

    def options(self) -> list[Option]:
        return [option for option in super().options() if option.parameter.name() != "STRING_OUTPUT"]

    def checkParameterValues(self, parameters: dict[str, Any], context: QgsProcessingContext) -> Any:
        checked = check_sources(parameters)
        return Command.checkParameterValues(self, parameters, context) if checked[0] else checked


class Ground(Command):
    command = "ground"
    page = "docs/clouds"

    def displayName(self) -> str:
        return tr("Classify the ground in a point cloud")

    def tags(self) -> list[str]:
        return ["lidar", "las", "laz", "point cloud", "drone", "bare earth", "ground filter"]

    def shortHelpString(self) -> str:
        return tr(
            "Writes a copy of a point cloud with class 2 for the ground, 7 for low noise and 1 for the rest. "
            "It keeps every point, attribute and CRS record, and has nothing to tune.\n"
            "For several tiles, choose a folder as the output. <i>DEM from a point cloud</i> does not need "
            "this step."
        )

    def options(self) -> list[Option]:
        return [
            *cloud_sources(),
            shared.source_crs(),
            *advanced(number("Z_FACTOR", tr("Metres in a unit of height (0.3048 for feet)"), 0)),
            file_output("OUTPUT", tr("Classified cloud"), "LAZ (*.laz);;LAS (*.las)", by_default=True),
            folder_output("OUTPUT", tr("Or a folder of classified tiles")),
        ]

    def checkParameterValues(self, parameters: dict[str, Any], context: QgsProcessingContext) -> Any:
        checked = check_sources(parameters)
        if is_empty(parameters.get("OUTPUT")) == is_empty(parameters.get("OUTPUT_FOLDER")):
            return False, tr("Choose one output, a file or a folder, and skip the other.")
        return super().checkParameterValues(parameters, context) if checked[0] else checked

    def numbers(self) -> dict[str, tuple[str, str]]:
        return {"POINTS": (tr("Points"), "points"), "GROUND_POINTS": (tr("Ground points"), "ground")}

    def looks(self, answer: dict[str, Any]) -> dict[str, styles.Look]:
        return {}
