"""How results look when they load."""

from __future__ import annotations

import math

from qgis.core import (
    QgsColorRampShader,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsRasterLayer,
    QgsRasterShader,
    QgsSingleBandPseudoColorRenderer,
)
from qgis.PyQt.QtGui import QColor

TERRAIN = ("#3f8f6b", "#a9cc7e", "#f2e8a6", "#c49a62", "#8a5f48", "#f4f1ee")
VALUES = ("#440154", "#3b528b", "#21918c", "#5ec962", "#fde725")


class Style(QgsProcessingLayerPostProcessorInterface):
    # QGIS keeps only the C++ half of a post-processor, so the Python half waits here.
    waiting: list[Style] = []

    def __init__(self, colours: tuple[str, ...]) -> None:
        super().__init__()
        self.colours = colours
        self.waiting.append(self)

    def postProcessLayer(
        self, layer: QgsMapLayer, _: QgsProcessingContext, __: QgsProcessingFeedback
    ) -> None:
        if isinstance(layer, QgsRasterLayer):
            colour_raster(layer, self.colours)
        layer.triggerRepaint()


def colour_raster(layer: QgsRasterLayer, colours: tuple[str, ...]) -> None:
    low, high = layer.dataProvider().cumulativeCut(1, 0.005, 0.995, layer.extent(), 250_000)
    if high > low:
        # Round ends make a legend that can be read.
        digits = 2 - math.floor(math.log10(high - low))
        low, high = round(low, digits), round(high, digits)
    ramp = QgsColorRampShader(low, high)
    stops = [low + (high - low) * step / (len(colours) - 1) for step in range(len(colours))]
    ramp.setColorRampItemList(
        [
            QgsColorRampShader.ColorRampItem(stop, QColor(colour), f"{stop:.6g}")
            for stop, colour in zip(stops, colours)
        ]
    )
    shader = QgsRasterShader(low, high)
    shader.setRasterShaderFunction(ramp)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
    renderer.setClassificationMin(low)
    renderer.setClassificationMax(high)
    layer.setRenderer(renderer)
