"""How results look when they load."""

from __future__ import annotations

import math

from qgis.core import (
    QgsColorRampShader,
    QgsGraduatedSymbolRenderer,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsRasterLayer,
    QgsRasterShader,
    QgsRendererRange,
    QgsSingleBandPseudoColorRenderer,
    QgsSymbol,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

TERRAIN = ("#3f8f6b", "#a9cc7e", "#f2e8a6", "#c49a62", "#8a5f48", "#f4f1ee")
VALUES = ("#440154", "#3b528b", "#21918c", "#5ec962", "#fde725")
DOUBT = ("#fffae6", "#fdcc8a", "#f08250", "#96285a")
ERRORS = ("#2166ac", "#92c5de", "#ebebeb", "#f4a582", "#b2182b")
# The field that a table of results is coloured by.
SHOWN_FIELDS = {"residual": ERRORS, "mean": VALUES, "ratio": DOUBT}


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
        elif layer.isSpatial():
            colour_features(layer)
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


def colour_features(layer: QgsVectorLayer) -> None:
    # The results are the last fields, after any attributes of the same names.
    name = next(name for name in reversed(layer.fields().names()) if name in SHOWN_FIELDS)
    values = sorted(feature[name] for feature in layer.getFeatures() if isinstance(feature[name], float))
    if not values or QgsSymbol.defaultSymbol(layer.geometryType()) is None:
        return
    colours = SHOWN_FIELDS[name]
    edges = [values[(len(values) - 1) * step // len(colours)] for step in range(len(colours) + 1)]
    if name == "residual":
        typical, worst = sum(map(abs, values)) / len(values), max(-values[0], values[-1])
        edges = [
            -max(worst, 2 * typical),
            *(times * typical for times in (-2, -0.5, 0.5, 2)),
            max(worst, 2 * typical),
        ]
    classes = []
    for low, high, colour in zip(edges, edges[1:], colours):
        symbol = QgsSymbol.defaultSymbol(layer.geometryType())
        symbol.setColor(QColor(colour))
        classes.append(QgsRendererRange(low, high, symbol, f"{low:.5g} – {high:.5g}"))
    layer.setRenderer(QgsGraduatedSymbolRenderer(name, classes))
