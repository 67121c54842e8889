"""Styles a run's results as QGIS loads them, and stacks them so that none hides a more useful one."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from qgis.core import (
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
)
from qgis.PyQt.QtCore import QTimer


class Look(NamedTuple):
    # Styles the layer, and may return another to lie right above it.
    dress: Callable[[QgsMapLayer], QgsMapLayer | None]
    # Higher ones lie above.
    height: int = 0
    # Replaces a raster's "Band 1 (Gray)".
    legend_title: str = ""


class Stack:
    """The layers of one run. They arrive in no set order."""

    def __init__(self) -> None:
        self.layers: list[tuple[float, str]] = []

    def add(self, project: QgsProject, layer: QgsMapLayer, height: float) -> None:
        root = project.layerTreeRoot()
        placed = [(other, root.findLayer(name)) for other, name in sorted(self.layers)]
        self.layers.append((height, layer.id()))
        below = [node for other, node in placed if node is not None and other <= height]
        above = [node for other, node in placed if node is not None and other > height]
        if not below and not above:
            return
        neighbour, arrived = (below[-1] if below else above[0]), root.findLayer(layer.id())
        group = neighbour.parent()
        # A layer leaves the project with its last node, so the new one comes first.
        group.insertLayer(group.children().index(neighbour) + (not below), layer)
        if arrived is not None:
            arrived.parent().removeChildNode(arrived)


class Style(QgsProcessingLayerPostProcessorInterface):
    # QGIS keeps only the C++ half of a post-processor, so the Python half waits here.
    waiting: list[Style] = []

    def __init__(self, look: Look, stack: Stack) -> None:
        super().__init__()
        self.look, self.stack = look, stack
        self.waiting.append(self)

    def postProcessLayer(
        self, layer: QgsMapLayer, _: QgsProcessingContext, __: QgsProcessingFeedback
    ) -> None:
        overlay, project = self.look.dress(layer), layer.project()
        layer.triggerRepaint()
        if project is None or project.layerTreeRoot().findLayer(layer.id()) is None:
            return
        self.stack.add(project, layer, self.look.height)
        if self.look.legend_title:
            node = project.layerTreeRoot().findLayer(layer.id())
            QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, 0, self.look.legend_title)
            layer.legend().itemsChanged.emit()
        if overlay is not None:
            self.stack.add(project, project.addMapLayer(overlay, False), self.look.height + 0.5)
            remove_with(project, layer.id(), overlay.id())


def remove_with(project: QgsProject, layer: str, overlay: str) -> None:
    """An overlay that stayed would keep the file open, so that Windows could not replace it."""

    def removed(name: str) -> None:
        if name == layer:
            project.layerRemoved.disconnect(removed)
            # The project may be in the middle of removing both.
            QTimer.singleShot(0, lambda: project.removeMapLayer(overlay))

    project.layerRemoved.connect(removed)
